//! The stiff terms.

pub mod collisions;
pub mod feedback;
pub mod inputs;
mod newton;
pub mod pairs;
pub mod shapes;
pub mod source;
pub mod stiff;
