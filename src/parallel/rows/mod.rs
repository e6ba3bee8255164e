//! A rank's rows of a matrix.

pub mod buffer;
pub mod partition;
pub mod slab;
pub mod totals;
