//! The stiff terms.

pub mod collisions;
pub mod inputs;
pub mod pairs;
pub mod source;
pub mod stiff;
