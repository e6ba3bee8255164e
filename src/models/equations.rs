//! What the rest of the program asks of a model's settings, with or without a run of their case.

use glam::DVec3;

use super::{EmField, Finding, Gauge, Row, Solver, State};
use crate::case::Case;
use crate::error::Result;
use crate::parallel::{Slab, World};
use crate::stepping::TimeScheme;

pub trait Equations: Costs + Review {
    /// Refuses what shows only once the case's formulas are evaluated.
    fn check(&self, world: &World, case: &Case) -> Result<()>;

    /// Readies new `fields` for a `state`. The field of its particles is taken out of `E`, and that of any charge
    /// that its conductors hold is kept. Unless one `is_trusted`, an `E` or a `B` with any other divergence is refused.
    fn admit_fields(
        &self,
        _case: &Case,
        _state: &State,
        _fields: &mut [EmField],
        _is_trusted: [bool; 2],
    ) -> Result<()> {
        Ok(())
    }

    /// It must [`Solver::adopt`] the scales of the state before anything else.
    fn solver(&self, world: &World, case: &Case, state: State) -> Box<dyn Solver>;

    /// The value from which the size of an unknown is measured, if not from zero.
    fn level(&self, _gauge: &mut Gauge, _unknown: &Slab) -> Option<f64> {
        None
    }

    /// The size of an unknown between these bounds.
    fn size(&self, low: f64, high: f64) -> f64;

    /// The most radians of the state's own frequency that a step of a scheme may take.
    fn stable_phase(&self, scheme: TimeScheme) -> f64;

    /// If the state oscillates: the names of its frequency, and of what makes it gyrate.
    fn oscillations(&self) -> Option<[&'static str; 2]> {
        None
    }

    /// The largest speeds in cells a unit of time, summed over the axes swept first and over those
    /// swept second. Times a sub-interval, they are the two parts of the CFL number.
    fn cell_speeds(&self, field_peaks: &[f64]) -> [f64; 2];
}

pub struct SubSteps {
    /// In a unit of time, and the points that each works on.
    pub rate: f64,
    pub points: usize,
    /// The key that sets it, and what they are for.
    pub key: &'static str,
    pub reason: &'static str,
}

pub trait Costs {
    /// The numbers that one of `ranks` ranks holds at its peak, beyond the workspace of its threads.
    fn memory(&self, case: &Case, ranks: usize) -> f64;

    /// How many steps of a composition cost as much as one of IDC3J3.
    fn compositions_an_idc_step(&self) -> f64;

    /// If a step takes the more sub-steps the longer it is.
    fn sub_steps(&self) -> Option<SubSteps> {
        None
    }

    /// Changes a case so that a state of zeros is moved as far as by a field of these peaks.
    fn imitate(&self, _case: &mut Case, _field_peaks: &[f64]) {}
}

/// What may be wrong with a state.
pub trait Review {
    /// If an initial state is unlikely to be what was meant.
    fn review_start(&self, _state: &State) -> Option<Finding> {
        None
    }

    /// What the grid of `case` will get wrong, from a state on the grid of `sample` in a field of these peaks.
    fn review_grid(
        &self,
        _case: &Case,
        _sample: &Case,
        _state: &State,
        _field_peaks: &[f64],
    ) -> Vec<Finding> {
        Vec::new()
    }

    /// If the state is significant at an edge of the grid that stands for infinity, or so near one
    /// that it may have leapt that with the last `impulse`.
    fn review_edges(
        &self,
        _case: &Case,
        _state: &State,
        _scales: &[f64],
        _impulse: DVec3,
    ) -> Option<Finding> {
        None
    }

    /// If it is significant at speeds for which the model does not hold.
    fn review_speeds(&self, _state: &State, _scales: &[f64]) -> Option<Finding> {
        None
    }

    /// If something has left through such an edge between two rows, as one long step can make it do
    /// unseen.
    fn review_losses(&self, _first: Row, _last: Row) -> Option<Finding> {
        None
    }

    /// When the grid makes a damped wave reappear.
    fn recurrence_time(&self) -> Option<f64> {
        None
    }
}
