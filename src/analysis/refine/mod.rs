//! Refines a case until its measured error is small enough, and leaves the best run in a folder.

mod rounds;
mod settings;

pub use rounds::{Refinement, refine};
