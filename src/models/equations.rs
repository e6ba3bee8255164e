//! What the rest of the program asks of a model.

use super::{Row, State};
use crate::case::{Case, MeshKind};
use crate::error::Result;
use crate::grid::PerAxis;
use crate::mesh::Mesh;
use crate::parallel::{Slab, World};
use crate::stepping::Advance;

/// What a model's settings know of their case, with or without a run of it.
pub trait Equations {
    /// Refuses what shows only once the case's formulas are evaluated.
    fn check(&self, world: &World, case: &Case) -> Result<()>;

    /// The size of each unknown, which at time 0 sets the scale of WENO's `ε`, of exact sums and of
    /// the watchdog.
    fn amplitudes(&self, world: &World, case: &Case, state: &[Slab]) -> Vec<f64>;

    fn solver(
        &self,
        world: &World,
        case: &Case,
        state: State,
        initial_amplitudes: &[f64],
    ) -> Box<dyn Solver>;

    /// The size that the watchdog holds against the initial amplitude, for an unknown between these
    /// bounds.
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
    fn edge_warning(&self, _case: &Case, _state: &[Slab], _amplitudes: &[f64]) -> Option<String> {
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

    /// The fastest oscillation that the CFL number does not bound, as an angular frequency; or
    /// zero.
    fn natural_frequency(&mut self) -> f64 {
        0.0
    }

    /// The highest that this frequency is likely to be in a run to `end`.
    fn frequency_by(&mut self, _end: f64) -> f64 {
        self.natural_frequency()
    }

    /// The rate at which the stiff term changes the bulk of the state in such a run; or zero.
    fn damping_rate(&mut self, _end: f64) -> f64 {
        0.0
    }

    /// The most that sources and the like can have made of an unknown of this `size` in a
    /// `duration`. Transport alone never raises a peak.
    fn reachable_size(&self, _unknown: usize, size: f64, _duration: f64) -> f64 {
        size
    }

    /// Lines on what the model assumes, for the start of a run.
    fn notes(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// The names of the history's columns after `step`, `time` and `dt`.
    fn column_names(&self) -> Vec<String>;

    /// Appends one value for each of those columns to `row`.
    fn measure(&mut self, time: f64, row: &mut Vec<f64>);

    /// The meshes of any kind but [`MeshKind::State`].
    fn derived_meshes(&mut self, kind: MeshKind, time: f64) -> Vec<Mesh>;
}
