//! The field of the particles, and what is applied from outside.

pub mod applied;
pub mod bias;
pub mod field;
