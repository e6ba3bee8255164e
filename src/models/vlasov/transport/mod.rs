//! What moves `f`: free streaming along the rows, and forces along the columns.

pub mod acceleration;
pub mod gyration;
pub mod motion;
pub mod stream;
pub mod streaming;
pub mod walls;
