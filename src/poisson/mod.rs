//! `Δφ = source` on a periodic block of one, two or three axes, by a distributed FFT. The mean is
//! dropped.
//!
//! The block is a matrix: transform its rows, then its columns, divide by `-k²`, and go back. The
//! transforms depend on the grid alone, so the bits do not depend on the number of ranks.

pub mod bounded;
mod folded;
mod output;
pub mod replicated;
mod separable;
pub mod vector;

pub use output::Output;
pub use separable::Poisson;
