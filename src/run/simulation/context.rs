//! A run at the start of a step.

use crate::case::Case;
use crate::models::Solver;
use crate::parallel::World;
use crate::storage::Clock;

pub struct StepContext<'a> {
    pub world: &'a World,
    pub case: &'a Case,
    pub solver: &'a mut dyn Solver,
    pub clock: Clock,
}
