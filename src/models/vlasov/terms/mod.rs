//! The stiff terms.

pub mod source;
pub mod stiff;
