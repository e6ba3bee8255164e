//! The Vlasov-Poisson system, for any number of species in one, two or three dimensions:
//! `f_t + v·∇_x f + (q/m)(E + E_ext)·∇_v f = 0`, with `∇·E = ρ - mean(ρ)` and `ρ = Σ q ∫ f dv`.
//!
//! A row of the state is all of space at one velocity, and a column all of velocity at one point of
//! space.

mod acceleration;
mod applied;
mod bias;
mod correction;
mod diagnostics;
mod edges;
mod equations;
mod field;
mod growth;
mod gyration;
mod moments;
mod motion;
mod rates;
mod solver;
mod source;
mod streaming;
mod system;
mod terms;
mod walls;
mod workload;

pub use equations::VlasovPoisson;
