//! A case in progress. It prints nothing, and writes no file.

mod context;
pub mod control;
mod diagnostics;
pub mod footprint;
#[cfg(feature = "python")]
mod in_memory;
pub mod initial;
mod measures;
pub mod migration;
mod resample;
mod scales;
pub mod schedule;
mod state;
pub mod stored;
#[cfg(test)]
mod tests;
mod vigil;
pub mod watchdog;

pub use state::Simulation;
