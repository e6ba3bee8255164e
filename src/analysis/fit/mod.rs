//! The growth rate and the frequency of a column of the history.

mod amplitude;
mod least_squares;
mod swing;

pub use amplitude::Fit;
