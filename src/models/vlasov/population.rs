//! One species in a run.

use super::growth::headroom;
use super::terms::stiff::Terms;
use super::transport::{Acceleration, Stream, Walls};
use crate::case::{Case, Plasma, Species};
use crate::parallel::{RowTotals, World};

/// All that belongs to a species, but for its `f`, which is in the state.
pub struct Population {
    pub given: Species,
    pub stream: Stream,
    pub acceleration: Acceleration,
    pub terms: Terms,
    /// A bound of `|f|` for exact sums.
    pub bound: f64,
    pub totals: RowTotals<8, 2>,
}

impl Population {
    /// `peak` is the largest magnitude of the initial data.
    pub fn new(world: &World, case: &Case, plasma: &Plasma, given: &Species, peak: f64) -> Self {
        let walls = Walls::of(world, case, plasma, given);
        Self {
            given: given.clone(),
            stream: Stream::new(&case.space, given, case.epsilon.at(peak), walls),
            acceleration: Acceleration::new(world, case, plasma, given, peak),
            terms: Terms::new(world, case, given),
            bound: headroom(plasma, given) * peak,
            totals: RowTotals::new(world, given.velocity().points(), case.space.points()),
        }
    }
}
