//! What a run asks of a model that holds a state.

use glam::DVec3;

use super::{Finding, HistoryRow, State};
use crate::case::{Case, Input, MeshKind};
use crate::error::Result;
use crate::formula::Interval;
use crate::grid::PerAxis;
use crate::kernels::sweep::AxisMethods;
use crate::mesh::Mesh;
use crate::stepping::{Advance, Correctable, Span, Stepper};

/// The sizes of the parts of an unknown, in one unit: its waves in space, its mean over space, its shape
/// in velocity, and its mean flux.
pub type Parts = [f64; PARTS];
pub const PARTS: usize = 4;
pub const FLUX: usize = 3;

/// How fast a state changes, each in a unit of time.
#[derive(Clone, Copy, Default)]
pub struct Rates {
    /// The fastest oscillation that the CFL number does not bound, and the fastest gyration, in radians.
    pub oscillation: f64,
    pub gyration: f64,
    /// The highest collision frequency, if anything moves that collisions could balance.
    pub collisions: f64,
    /// About the highest rate of any stiff term.
    pub relaxation: f64,
    /// The largest electric force, and the part of a velocity axis that it moves a particle by.
    pub force: DVec3,
    pub kick: f64,
    /// The part of the grid that the state's field moves it by. It grows as a problem turns nonlinear.
    pub stirring: f64,
    /// The frequency of a laser whose force oscillates.
    pub light: f64,
}

/// The numerics of one unknown that may change during a run.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// The size that the exact sums expect.
    pub scale: f64,
    pub methods: AxisMethods,
}

pub trait Solver: Advance<State> + Timescales + Trials + Measures {
    /// The largest value that sources, inflows or a forcing can bring to an unknown in a `span`.
    /// Zero may stand for anything `harmless`.
    fn influx(&mut self, unknown: usize, span: Span, harmless: f64) -> f64;

    /// Refuses a formula that reads the state, if it is now negative or not finite.
    fn check_formulas(&mut self, _case: &Case, _time: f64) -> Result<()> {
        Ok(())
    }

    /// Fails if any solve for the field has. If it `is_due`, that of the present state counts too.
    fn check_field(&mut self, _case: &Case, _is_due: bool) -> Result<()> {
        Ok(())
    }

    fn adopt(&mut self, unknown: usize, tuning: Tuning);
}

pub type InputRanges<'a> = &'a dyn Fn(Input) -> Interval;

/// How fast the present state changes.
pub trait Timescales {
    /// For each of its axes, the largest magnitude of the field that moves the state: `E + E_ext`,
    /// or `u`.
    fn field_peaks(&mut self, time: f64) -> PerAxis<f64>;

    /// With the formulas at a `time`. Any bound that is `harmless` may stand for the oscillation.
    fn rates(&mut self, time: f64, harmless: f64) -> Rates;

    /// Lends `visit` the range over space of all that formulas read of the state.
    fn with_inputs(&mut self, _visit: &mut dyn FnMut(InputRanges)) {}
}

pub trait Measures {
    /// Appends the history's columns after `step`, `time` and `dt`.
    fn measure(&mut self, time: f64, columns: &mut HistoryRow);

    /// The meshes of any kind but [`MeshKind::State`].
    fn derived_meshes(&mut self, kind: MeshKind, time: f64) -> Vec<Mesh>;

    /// What the model assumes, for the start of a run.
    fn assumption(&mut self) -> Option<Finding> {
        None
    }

    /// What the run was for, for the end of a job.
    fn outcome(&mut self, _time: f64) -> Option<Finding> {
        None
    }
}

/// Steps on a copy of the state, which leave the run as it was.
pub trait Trials {
    /// Takes a `span` in so many `pieces`, with other `tunings`. It keeps the moments of the result in
    /// one of two slots.
    fn try_step(&mut self, tunings: &mut [Tuning], span: Span, pieces: usize, slot: usize);

    fn moments(&mut self) -> &mut dyn Moments;

    /// Gets ready for results like the present state.
    fn begin_trials(&mut self);

    fn free_trials(&mut self);
}

/// What users look at in a state, kept to compare two results.
pub trait Moments {
    /// Gets ready for states `like` this one.
    fn set_frame(&mut self, _like: &State) {}

    fn keep(&mut self, slot: usize, state: &State);

    /// The sizes of a weighted sum of the two slots of an unknown.
    fn sizes(&mut self, unknown: usize, weights: [f64; 2]) -> Parts;

    /// The size of waves in an unknown below which the grid's error in them is of no account.
    fn negligible_waves(&self, _unknown: usize) -> f64 {
        0.0
    }

    /// Frees their memory, if that is of any size.
    fn free(&mut self) {}
}

pub trait Tunable {
    /// Takes a `tuning`, and leaves the one that it had in its place.
    fn swap_tuning(&mut self, unknown: usize, tuning: &mut Tuning);
}

impl<M: Correctable<State = State> + Moments + Tunable> Trials for Stepper<M> {
    fn try_step(&mut self, tunings: &mut [Tuning], span: Span, pieces: usize, slot: usize) {
        let mut swap = |model: &mut M| {
            (0..)
                .zip(&mut *tunings)
                .for_each(|(unknown, tuning)| model.swap_tuning(unknown, tuning))
        };
        swap(self.parts().0);
        let (model, result) = self.step_copy(span, pieces);
        model.keep(slot, result);
        swap(model);
    }

    fn moments(&mut self) -> &mut dyn Moments {
        self.parts().0
    }

    fn begin_trials(&mut self) {
        let (model, state) = self.parts();
        model.set_frame(state);
    }

    fn free_trials(&mut self) {
        self.free_copy();
        self.parts().0.free();
    }
}
