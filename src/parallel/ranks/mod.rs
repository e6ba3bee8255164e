//! The ranks of a run, and what they tell one another.

pub mod agreement;
pub mod collectives;
pub mod launcher;
pub mod ledger;
#[cfg_attr(not(feature = "mpi"), path = "no_link.rs")]
pub mod link;
pub mod messages;
pub mod shares;
pub mod work;
pub mod world;
