//! What a case will cost, and what looks wrong with it, before it runs.

mod plan;
mod resolution;
mod scaling;
mod seams;
pub mod warnings;
pub mod wording;

pub use plan::Plan;
pub use scaling::{Machine, Prediction};
