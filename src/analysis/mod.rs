//! What is done with results: differences, convergence, fits and plots.

pub mod converge;
pub mod diff;
pub mod fit;
pub mod plot;
pub mod results;
