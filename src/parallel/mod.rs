//! Ranks and threads. This is the only module that names MPI.
//!
//! The state is a matrix. Each rank keeps some whole rows of it, a [`Slab`]. Whole columns exist
//! only inside a pass of [`Columns`], which fetches them, or the rows within a job's reach, and
//! sends the results home.

mod columns;
mod ranks;
mod rows;
#[cfg(test)]
pub mod testing;
mod threads;

pub use columns::access::{Access, Extent};
pub use columns::operand::{Operand, Operands, Resident};
pub use columns::passes::{Columns, Exchange};
pub use ranks::launcher::{configure_mpi, follower_rank, is_launched};
pub use ranks::ledger::Phase;
pub use ranks::messages::Traffic;
pub use ranks::shares::Counts;
use ranks::shares::Reduction;
pub use ranks::work::Work;
pub use ranks::world::{World, message_limit};
pub use rows::partition::Partition;
pub use rows::slab::{BATCH, Batch, Slab};
pub use rows::totals::RowTotals;
pub use threads::cores::default_threads;
