//! `Δφ = source` on a block of one, two or three axes, by a distributed FFT. In a periodic one the mean
//! is dropped, and an isolated one is padded with zeros.
//!
//! The block is a matrix: transform its rows, then its columns, divide by `-k²`, and go back. The
//! transforms depend on the grid alone, so the bits do not depend on the number of ranks.

pub mod boltzmann;
pub mod bounded;
mod folded;
mod green;
mod images;
mod output;
pub mod replicated;
mod separable;
mod surroundings;
pub mod vector;

pub use output::Output;
pub use separable::Poisson;
pub use surroundings::Surroundings;
