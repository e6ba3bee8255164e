//! Where the numbers of a line or a column lie, and copies between layouts.

pub(super) mod aligned;
pub mod bundle;
pub mod lines;
pub mod matrix;
pub(crate) mod tiles;
pub mod transpose;
