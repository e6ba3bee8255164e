//! Estimates the error of one step, by taking it in several ways on a copy of the state.

use crate::case::Methods;
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::models::{FLUX, PARTS, Parts, Tuning};
use crate::run::simulation::context::StepContext;
use crate::run::simulation::scales::tuning;
use crate::stepping::Span;

/// A result is wrong once its errors pass this.
pub const NOTICEABLE: f64 = 1e-2;
/// Of the largest part of an unknown: a difference that may be round-off, and the least size that each
/// part is taken to have. A uniform plasma has nothing in its waves.
const ROUND_OFF: f64 = 100.0 * f64::EPSILON;
const LEAST_SIZES: Parts = [1e-12, 1e-12, 1e-12, 1e-6];

/// Squares of less lose their digits, as in the far tail of a pulse that fills an empty box.
const UNDERFLOW: f64 = 1e-140;
/// With an error of the grid this large in one step, filaments have filled the spectrum.
const FLAT_SPECTRUM: f64 = 1e-3;

pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    let known = |value: f64| if value.is_nan() { f64::INFINITY } else { value };
    values.into_iter().map(known).fold(0.0, f64::max)
}

pub fn share(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}

/// Of one part of an unknown.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub size: f64,
    pub round_off: f64,
    /// One step less two half steps. Both have linear weights, since others are not smooth in the step.
    pub time: f64,
    /// That one step less one of the reference scheme. Shorter steps cannot help below this.
    pub floor: f64,
    /// One step as the run takes it, less one of the reference scheme.
    pub space: f64,
    /// That step less its start.
    pub change: f64,
}

/// The error of time over what a `tolerance`, or else the grid, allows; and the goal that was. Each part
/// is judged against its size, or a `share_kept` of its earlier `sizes`.
pub fn error_ratio(parts: &[Estimate], sizes: &[f64], share_kept: f64, tolerance: f64) -> [f64; 2] {
    let size = |index: usize| parts[index].size.max(share_kept * sizes[index]);
    // An error as large as the solution is no floor to rest on, and a weak current none for the others.
    let floor = |index: usize| (2.0 * share(parts[index].floor, size(index))).min(NOTICEABLE);
    let shared = (0..parts.len()).filter(|index| index % PARTS != FLUX);
    let goal = worst(shared.map(floor)).max(tolerance);
    let ratio = |(index, part): (usize, &Estimate)| {
        share(
            part.time,
            part.round_off.max(goal.max(floor(index)) * size(index)),
        )
    };
    [worst(parts.iter().enumerate().map(ratio)), goal]
}

pub struct Estimator {
    scales: Vec<f64>,
    tunings: Vec<Tuning>,
    span: Span,
    /// Those of every unknown, end to end.
    pub parts: Vec<Estimate>,
}

impl Estimator {
    pub fn new(unknowns: usize) -> Self {
        Self {
            scales: vec![0.0; unknowns],
            tunings: Vec::with_capacity(unknowns),
            span: Span::new(0.0, 0.0),
            parts: vec![Estimate::default(); unknowns * PARTS],
        }
    }

    /// Takes the step in so many `pieces`, with the method that `along` gives for each axis.
    fn trial(
        &mut self,
        now: &mut StepContext,
        slot: usize,
        pieces: usize,
        along: impl Fn(usize) -> Methods,
    ) {
        let tunings = self.scales.iter().map(|&one| tuning(now.case, one, &along));
        self.tunings.clear();
        self.tunings.extend(tunings);
        now.solver
            .try_step(&mut self.tunings, self.span, pieces, slot);
    }

    /// Gives each part the difference of the two slots, but for a few roundings.
    fn compare(&mut self, now: &mut StepContext, set: fn(&mut Estimate, f64)) {
        for (unknown, parts) in self.parts.chunks_mut(PARTS).enumerate() {
            let errors = now.solver.moments().sizes(unknown, [1.0, -1.0]);
            for (part, error) in parts.iter_mut().zip(errors) {
                let is_rounding = error <= 0.05 * part.round_off && error.is_finite();
                set(part, if is_rounding { 0.0 } else { error });
            }
        }
    }

    /// Begins an estimate, with all that [`error_ratio`] needs.
    pub fn begin(&mut self, now: &mut StepContext, scales: &[f64], span: Span) {
        self.span = span;
        self.scales.copy_from_slice(scales);
        now.raise_scales(&mut self.scales, span);
        now.solver.begin_trials();
        let own = now.case.numerics.methods;
        self.trial(now, 0, 2, |_| own.map(SweepMethod::linearised));
        self.trial(now, 1, 1, |_| own.map(SweepMethod::linearised));
        for (unknown, parts) in self.parts.chunks_mut(PARTS).enumerate() {
            let mut sizes = now.solver.moments().sizes(unknown, [1.0, 0.0]);
            sizes[FLUX] = sizes[FLUX].max(sizes[0]);
            for ((part, size), least) in parts.iter_mut().zip(sizes).zip(LEAST_SIZES) {
                part.size = size.max(least * worst(sizes));
                part.round_off = (ROUND_OFF * worst(sizes)).max(UNDERFLOW);
            }
        }

        self.compare(now, |part, error| part.time = error);
        self.trial(now, 0, 1, |_| own.map(SweepMethod::reference));
        self.compare(now, |part, error| (part.floor, part.space) = (error, error));
        if own.sweeps() == [Reconstruction::Fourier; 2] {
            // That is the error of the reference, in waves of three cells or so. Fourier sweeps err in those
            // of two, where a spectrum that decays exponentially has about its square.
            for part in &mut self.parts {
                part.floor *= (share(part.floor, part.size) / FLAT_SPECTRUM).min(1.0);
            }
        }
    }

    pub fn complete(&mut self, now: &mut StepContext) {
        let own = now.case.numerics.methods;
        if own != own.map(SweepMethod::linearised) {
            self.trial(now, 1, 1, |_| own);
            self.compare(now, |part, error| part.space = error);
        }
        self.trial(now, 0, 0, |_| own);
        self.compare(now, |part, error| part.change = error);
        for (unknown, waves) in self.parts.iter_mut().step_by(PARTS).enumerate() {
            waves.space *= (waves.size / now.solver.moments().negligible_waves(unknown)).min(1.0);
        }
    }

    /// The unknown of a `part`, and the axis that gives the most of its error of space.
    pub fn coarsest_axis(&mut self, now: &mut StepContext, part: usize) -> [usize; 2] {
        let (own, unknown) = (now.case.numerics.methods, now.case.first_unknown());
        let reference = own.map(SweepMethod::reference);
        self.trial(now, 0, 1, |_| reference);
        let axes = 0..unknown.rows.dimensions() + unknown.columns.dimensions();
        let errors = axes.map(|only| {
            self.trial(now, 1, 1, |axis| if axis == only { own } else { reference });
            self.compare(now, |part, error| part.space = error);
            (only, self.parts[part].space)
        });
        let coarsest = errors.max_by(|a, b| a.1.total_cmp(&b.1));
        [part / PARTS, coarsest.map_or(0, |(axis, _)| axis)]
    }
}
