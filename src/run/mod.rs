//! A run: a simulation, the loop that advances it, and what watches and records it.

mod checksum;
mod drift;
mod footprint;
mod initial;
mod interrupts;
mod job;
mod plan;
mod recorder;
mod resolution;
mod restart;
mod scaling;
mod schedule;
mod seams;
mod simulation;
mod step_size;
mod warnings;
mod watchdog;

pub use interrupts::Signals;
pub use job::{Options, Start, run};
pub use plan::Plan;
pub use scaling::Prediction;
pub use simulation::Simulation;

use crate::storage::Clock;

/// Where a run sends what it has to say while it works.
pub trait Reporter {
    fn note(&mut self, message: &str);

    fn warn(&mut self, message: &str);

    /// Called at the start, and after every step.
    fn progress(&mut self, clock: Clock, end: f64);
}
