//! The field of the particles, and what is applied from outside.

mod applied;
mod bias;
mod electrons;
mod field;

pub use applied::AppliedField;
pub use field::{Components, Field, FieldSolver, vector_at};
