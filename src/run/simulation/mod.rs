//! A case in progress. It prints nothing, and writes no file.

pub mod control;
pub mod footprint;
#[cfg(feature = "python")]
mod in_memory;
pub mod initial;
mod resample;
pub mod schedule;
mod state;
pub mod stored;
#[cfg(test)]
mod tests;
pub mod watchdog;

pub use state::Simulation;
