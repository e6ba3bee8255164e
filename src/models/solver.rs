//! What a run asks of a model that holds a state.

use super::{Finding, HistoryRow, State};
use crate::case::{Case, MeshKind};
use crate::error::Result;
use crate::grid::PerAxis;
use crate::kernels::sweep::AxisMethods;
use crate::mesh::Mesh;
use crate::stepping::{Advance, Correctable, Span, Stepper};

/// The sizes of three parts of an unknown, in one unit: its waves in space, its mean over space, and
/// its shape in velocity.
pub type Parts = [f64; 3];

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

    fn adopt(&mut self, unknown: usize, tuning: Tuning);
}

/// How fast the present state changes.
pub trait Timescales {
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
