//! The stiff terms.

pub mod collisions;
pub mod pairs;
pub mod readings;
pub mod source;
pub mod stiff;
