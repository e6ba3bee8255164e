//! Ranks and threads. This is the only module that names MPI.
//!
//! The state is a matrix. Each rank keeps some whole rows of it, a [`Slab`]. Whole columns exist only inside a
//! pass of [`Columns`], which fetches them, lends them to a job and sends them home. Neither type hands out a
//! part of a line, so a sweep along a split axis cannot be written.

mod buffer;
mod bundles;
mod columns;
mod halo;
mod launcher;
mod operand;
mod panels;
mod slab;
pub mod team;
#[cfg(test)]
pub mod testing;
mod totals;
mod transposes;
mod world;

pub use columns::{Columns, Exchange, Extent};
pub use launcher::{is_launched, isolate_lone_processes};
pub use operand::Operand;
pub use slab::{Partition, Slab};
pub use totals::RowTotals;
pub use world::{Counts, World, message_limit, traffic};
