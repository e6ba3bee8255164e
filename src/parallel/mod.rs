//! Ranks and threads. This is the only module that names MPI.
//!
//! The state is a matrix. Each rank keeps some whole rows of it, a [`Slab`]. Whole columns exist
//! only inside a pass of [`Columns`], which fetches them, or the rows within a job's reach, and
//! sends the results home.

mod agreement;
mod bands;
mod buffer;
mod bundles;
mod collectives;
mod columns;
mod cores;
mod halo;
mod launcher;
mod ledger;
#[cfg_attr(not(feature = "mpi"), path = "no_link.rs")]
mod link;
mod messages;
mod operand;
mod panels;
mod partition;
mod shares;
mod slab;
mod team;
#[cfg(test)]
pub mod testing;
mod totals;
mod transposes;
mod world;

pub use columns::{Columns, Exchange};
pub use cores::default_threads;
pub use launcher::{announced_rank, is_launched, isolate_lone_processes};
pub use ledger::Phase;
pub use messages::Traffic;
pub use operand::{Access, Extent, Operand, Operands, Resident};
pub use partition::Partition;
pub use shares::Counts;
use shares::Reduction;
pub use slab::{BATCH, Batch, Slab};
pub use totals::RowTotals;
pub use world::{World, message_limit};
