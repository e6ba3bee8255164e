//! How a run speaks.

use crate::storage::Clock;

/// Where a run sends what it has to say while it works.
pub trait Reporter {
    fn note(&mut self, message: &str);

    fn warn(&mut self, message: &str);

    /// Called at the start, and after every step.
    fn progress(&mut self, clock: Clock, end: f64);
}
