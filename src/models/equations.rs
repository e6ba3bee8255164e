//! What the rest of the program asks of a model.

use super::{Gauge, Light, Row, State};
use crate::case::{Case, MeshKind};
use crate::error::Result;
use crate::grid::PerAxis;
use crate::kernels::sweep::AxisMethods;
use crate::mesh::Mesh;
use crate::parallel::{Slab, World};
use crate::stepping::{Advance, Span, TimeScheme};

/// The sizes of three parts of an unknown, in one unit: its waves in space, its mean over space, and
/// its shape in velocity.
pub type Parts = [f64; 3];

/// What a model's settings know of their case, with or without a run of it.
pub trait Equations {
    /// Refuses what shows only once the case's formulas are evaluated.
    fn check(&self, world: &World, case: &Case) -> Result<()>;

    /// Takes any divergence out of an initial `E` and `B`. Unless it `is_trusted`, one that has more than
    /// a trace of that is refused.
    fn admit_fields(
        &self,
        _case: &Case,
        _fields: &mut [Light],
        _is_trusted: [bool; 2],
    ) -> Result<()> {
        Ok(())
    }

    /// A warning if an initial state is unlikely to be what was meant.
    fn start_warning(&self, _state: &State) -> Option<String> {
        None
    }

    /// The value from which the size of an unknown is measured, if not from zero.
    fn level(&self, _gauge: &mut Gauge, _unknown: &Slab) -> Option<f64> {
        None
    }

    /// The most radians of [`Solver::frequency`] that a step of a scheme may take.
    fn stable_phase(&self, scheme: TimeScheme) -> f64;

    /// It must [`Solver::adopt`] the scales of the state before anything else.
    fn solver(&self, world: &World, case: &Case, state: State) -> Box<dyn Solver>;

    /// The size of an unknown between these bounds.
    fn size(&self, low: f64, high: f64) -> f64;

    /// The largest speeds in cells a unit of time, summed over the axes swept first and over those
    /// swept second. Times a sub-interval, they are the two parts of the CFL number.
    fn cell_speeds(&self, field_peaks: &[f64]) -> [f64; 2];

    /// The numbers that one of `ranks` ranks holds at its peak, beyond the scratch space of its
    /// threads.
    fn memory(&self, case: &Case, ranks: usize) -> f64;

    /// Changes a case so that a state of zeros is moved as far as by a field of these peaks.
    fn imitate(&self, _case: &mut Case, _field_peaks: &[f64]) {}

    /// A warning if the state is significant at an edge of the grid that stands for infinity.
    fn edge_warning(&self, _case: &Case, _state: &State, _scales: &[f64]) -> Option<String> {
        None
    }

    /// A warning if the state is significant at speeds for which the model does not hold.
    fn speed_warning(&self, _state: &State, _scales: &[f64]) -> Option<String> {
        None
    }

    /// A warning if something has left through such an edge between two rows, as one long step can
    /// make it do unseen.
    fn loss_warning(&self, _first: Row, _last: Row) -> Option<String> {
        None
    }

    /// When the grid makes a damped wave reappear.
    fn recurrence_time(&self) -> Option<f64> {
        None
    }
}

/// A model's state, with the scheme that advances it.
pub trait Solver: Advance<State> {
    /// For each of its axes, the largest magnitude of the field that moves the state: `E + E_ext`,
    /// or `u`.
    fn field_peaks(&mut self, time: f64) -> PerAxis<f64>;

    /// The fastest oscillation that the CFL number does not bound, as an angular frequency. Any
    /// bound that is `harmless` may stand for it.
    fn frequency(&mut self, harmless: f64) -> f64;

    /// The highest frequency at which a magnetic field turns the velocities.
    fn gyration(&self) -> f64 {
        0.0
    }

    /// The largest value that sources, inflows or a forcing can bring to an unknown in a `span`.
    /// Zero may stand for anything `harmless`.
    fn influx(&mut self, unknown: usize, span: Span, harmless: f64) -> f64;

    /// Refuses a formula that reads the state, if it is now negative or not finite.
    fn check_formulas(&mut self, _case: &Case, _time: f64) -> Result<()> {
        Ok(())
    }

    /// Sets the size that the exact sums expect of an unknown, and how it is swept.
    fn adopt(&mut self, unknown: usize, scale: f64, methods: AxisMethods);

    /// Gets ready for digests of states like the present one.
    fn begin_digests(&mut self) {}

    /// Keeps, in one of two slots, what users look at in the present state.
    fn digest(&mut self, slot: usize);

    /// The sizes of a weighted sum of the two digests of an unknown.
    fn digest_sizes(&mut self, unknown: usize, weights: [f64; 2]) -> Parts;

    /// Frees the memory of digests, if that is of any size.
    fn drop_digests(&mut self) {}

    /// Lines on what the model assumes, for the start of a run.
    fn notes(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// A line on the result, for the end of a job.
    fn closing_note(&mut self, _time: f64) -> Option<String> {
        None
    }

    /// The names of the history's columns after `step`, `time` and `dt`.
    fn column_names(&self) -> Vec<String>;

    /// Appends one value for each of those columns to `row`.
    fn measure(&mut self, time: f64, row: &mut Vec<f64>);

    /// The meshes of any kind but [`MeshKind::State`].
    fn derived_meshes(&mut self, kind: MeshKind, time: f64) -> Vec<Mesh>;
}
