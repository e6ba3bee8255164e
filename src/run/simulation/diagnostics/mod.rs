//! What a case measures by formulas of its own, and its means over time.

mod columns;
mod integrands;
mod means;

pub use columns::OwnColumns;
pub use means::Means;
