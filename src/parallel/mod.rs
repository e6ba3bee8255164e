//! Ranks and threads. This is the only module that names MPI.
//!
//! The state is a matrix. Each rank keeps some whole rows of it, a [`Slab`]. Whole columns exist only inside a
//! pass of [`Columns`], which fetches them, or the rows within a job's reach, and sends the results home.

mod bands;
mod buffer;
mod bundles;
mod columns;
mod halo;
mod inboxes;
mod launcher;
mod messages;
mod operand;
mod panels;
mod slab;
pub mod team;
#[cfg(test)]
pub mod testing;
mod totals;
mod transposes;
mod world;

pub use columns::{Columns, Exchange, avoidable_seconds};
pub use launcher::{announced_rank, is_launched, isolate_lone_processes};
pub use messages::{Traffic, traffic};
pub use operand::{Access, Extent, Operand, Operands, Resident};
pub use slab::{BATCH, Batch, Partition, Slab};
pub use totals::RowTotals;
pub use world::{Counts, World, message_limit};
