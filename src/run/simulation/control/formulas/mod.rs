//! What the formulas of a case allow of the coming step: it ends on a switch, and misses no pulse.

mod resolution;
mod stride;
mod switches;
mod term;

pub use stride::{Formulas, Stride};
