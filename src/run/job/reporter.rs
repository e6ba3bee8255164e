//! How a run speaks.

use crate::run::simulation::Simulation;
use crate::storage::Clock;

/// Where a run sends what it has to say while it works.
pub trait Reporter {
    fn note(&mut self, message: &str);

    fn warn(&mut self, message: &str);

    /// Called at the start, and after every step.
    fn progress(&mut self, clock: Clock, end: f64);

    /// Likewise, on every rank. It gives whether to go on, which a job decides for itself.
    fn look(&mut self, _simulation: &mut Simulation) -> bool {
        true
    }
}
