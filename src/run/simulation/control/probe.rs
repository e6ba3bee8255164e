//! Measures the error of one step, by taking it in several ways on a copy of the state.

use super::limits::Now;
use super::scales::tuning;
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::models::{Parts, Tuning};
use crate::stepping::Span;

/// Of the largest part of an unknown: a difference that may be round-off, and the least size that a
/// part is taken to have. A uniform plasma has nothing in its waves.
const ROUND_OFF: f64 = 100.0 * f64::EPSILON;
const LEAST_SIZE: f64 = 1e-12;

pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |worst, value| {
        if value.is_nan() {
            f64::INFINITY
        } else {
            worst.max(value)
        }
    })
}

/// What a probe has found, each for the parts of every unknown, end to end.
pub struct Findings {
    pub sizes: Vec<f64>,
    /// One step less two half steps. Both have linear weights, since others are not smooth in the step.
    pub time: Vec<f64>,
    /// That one step less one with the yardstick. Shorter steps cannot help below this.
    pub floor: Vec<f64>,
    /// One step as the run takes it, less one with the yardstick.
    pub space: Vec<f64>,
    /// That step less its start.
    pub change: Vec<f64>,
}

impl Findings {
    /// The size of each part, or an earlier one that was larger.
    fn largest(&self, earlier_sizes: &[f64]) -> impl Iterator<Item = f64> {
        self.sizes
            .iter()
            .zip(earlier_sizes)
            .map(|(now, earlier)| now.max(*earlier))
    }

    /// What round-off may have made of the differences of a part.
    pub fn round_off(&self, part: usize) -> f64 {
        ROUND_OFF * worst(self.sizes.as_chunks::<3>().0[part / 3])
    }

    /// How many times as large the error of time could be, and still meet a relative `goal`.
    pub fn room(&self, goal: f64, earlier_sizes: &[f64]) -> f64 {
        let of_part = |(part, size): (usize, f64)| {
            share(self.time[part], self.round_off(part).max(goal * size))
        };
        1.0 / worst(self.largest(earlier_sizes).enumerate().map(of_part))
    }

    pub fn relative_floor(&self, earlier_sizes: &[f64]) -> f64 {
        worst(
            self.floor
                .iter()
                .zip(self.largest(earlier_sizes))
                .map(|(&error, size)| share(error, size)),
        )
    }
}

pub fn share(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}

pub struct Probe {
    tunings: Vec<Tuning>,
    scales: Vec<f64>,
    span: Span,
    pub found: Findings,
}

impl Probe {
    pub fn new(unknowns: usize) -> Self {
        let zeros = || vec![0.0; unknowns * size_of::<Parts>() / size_of::<f64>()];
        Self {
            tunings: Vec::with_capacity(unknowns),
            scales: vec![0.0; unknowns],
            span: Span::new(0.0, 0.0),
            found: Findings {
                sizes: zeros(),
                time: zeros(),
                floor: zeros(),
                space: zeros(),
                change: zeros(),
            },
        }
    }

    /// Takes the step in so many `pieces`, and keeps a digest of the result.
    fn trial(
        &mut self,
        now: &mut Now,
        slot: usize,
        pieces: usize,
        along: impl Fn(usize) -> SweepMethod,
    ) {
        self.tunings.clear();
        let tunings = self
            .scales
            .iter()
            .map(|&scale| tuning(now.case, scale, &along));
        self.tunings.extend(tunings);
        now.solver
            .try_step(&mut self.tunings, self.span, pieces, slot);
    }

    /// The difference of the two digests, but for a few roundings.
    fn compare(now: &mut Now, sizes: &[f64], errors: &mut [f64]) {
        let all = errors
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(sizes.as_chunks::<3>().0);
        for (unknown, (errors, sizes)) in all.enumerate() {
            let beyond = |error: f64| {
                if error <= 0.05 * ROUND_OFF * worst(*sizes) && error.is_finite() {
                    0.0
                } else {
                    error
                }
            };
            *errors = now.solver.moments().sizes(unknown, [1.0, -1.0]).map(beyond);
        }
    }

    /// Begins a probe of a step, with the sizes and the error of time.
    pub fn measure_time(&mut self, now: &mut Now, scales: &[f64], span: Span) {
        self.span = span;
        self.scales.copy_from_slice(scales);
        now.make_room(&mut self.scales, span);
        now.solver.begin_trials();
        let linear = now.case.numerics.method.linearised();
        self.trial(now, 0, 2, |_| linear);
        self.trial(now, 1, 1, |_| linear);
        for (unknown, sizes) in self.found.sizes.as_chunks_mut().0.iter_mut().enumerate() {
            let parts = now.solver.moments().sizes(unknown, [1.0, 0.0]);
            *sizes = parts.map(|size| size.max(LEAST_SIZE * worst(parts)));
        }
        Self::compare(now, &self.found.sizes, &mut self.found.time);
    }

    /// Goes on to the floor, and to the error of space for a method with linear weights.
    pub fn measure_floor(&mut self, now: &mut Now) {
        let own = now.case.numerics.method;
        self.trial(now, 0, 1, |_| own.reference());
        Self::compare(now, &self.found.sizes, &mut self.found.space);
        if own.sweep != Reconstruction::Fourier {
            self.found.floor.copy_from_slice(&self.found.space);
        }
    }

    /// Completes the findings.
    pub fn measure_space(&mut self, now: &mut Now) {
        let own = now.case.numerics.method;
        if own != own.linearised() {
            self.trial(now, 1, 1, |_| own);
            Self::compare(now, &self.found.sizes, &mut self.found.space);
        }
        self.trial(now, 0, 0, |_| own);
        Self::compare(now, &self.found.sizes, &mut self.found.change);
    }

    /// The axis that gives the most of the error of space in one `part`.
    pub fn coarsest_axis(&mut self, now: &mut Now, part: usize) -> usize {
        let (own, unknown) = (now.case.numerics.method, now.case.first_unknown());
        self.trial(now, 0, 1, |_| own.reference());
        let along = (0..unknown.rows.dimensions() + unknown.columns.dimensions()).map(|only| {
            self.trial(
                now,
                1,
                1,
                |axis| if axis == only { own } else { own.reference() },
            );
            Self::compare(now, &self.found.sizes, &mut self.found.space);
            (only, self.found.space[part])
        });
        along
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(axis, _)| axis)
    }
}
