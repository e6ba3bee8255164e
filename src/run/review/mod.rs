//! What a case will cost, and what looks wrong with it, before it runs.

mod machine;
mod plan;
mod resolution;
mod scaling;
mod seams;
pub mod warnings;
pub mod wording;

pub use machine::{Layout, Machine};
pub use plan::Plan;
pub use scaling::{Fastest, Prediction, Scaling};
