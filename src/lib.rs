//! A Vlasov solver.

mod error;
mod grid;
mod kernels;
mod timing;
mod parallel;
mod poisson;
