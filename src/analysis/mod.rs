//! What is done with results: differences, convergence, measured errors, fits and plots.

pub mod converge;
pub mod diff;
pub mod fit;
pub mod plot;
pub mod refine;
pub mod results;
pub mod trace;
mod variants;
pub mod verify;
