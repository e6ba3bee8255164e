//! Sums what the estimates find over the steps of a run.

use serde::{Deserialize, Serialize};

use super::estimate::{Estimate, NOTICEABLE, share, worst};
use crate::case::Case;
use crate::storage::{Accuracy, Causes, Clock};

/// The errors of the step and of the grid, and the square of what a shorter step would cure.
const TIME: usize = 0;
const SPACE: usize = 1;
const CURABLE: usize = 2;

/// The reference scheme has an error too. This is the usual allowance for that (Roache 1998).
const SAFETY: f64 = 1.25;

/// The errors of one part of an unknown, each over its size.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Part {
    size: f64,
    /// What the step that was last estimated has added, and all steps up to it.
    latest: [f64; 3],
    sums: [f64; 3],
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Monitor {
    parts: Vec<Part>,
    /// The step after the last estimate, and its time.
    estimated: Option<(u64, f64)>,
    largest: Causes,
    resolved_until: Option<f64>,
    /// An unknown, and one of its axes.
    pub coarsest_axis: Option<[usize; 2]>,
}

impl Monitor {
    pub fn new(parts: usize) -> Self {
        Self {
            parts: vec![Part::default(); parts],
            estimated: None,
            largest: Causes::default(),
            resolved_until: None,
            coarsest_axis: None,
        }
    }

    /// Books an estimate of the step from `before` to `after`. In a case that `is_driven`, an error does not
    /// grow with what comes in later. Otherwise it grows with the wave that carries it.
    pub fn record(
        &mut self,
        found: &[Estimate],
        [before, after]: [Clock; 2],
        order: usize,
        is_driven: bool,
    ) {
        let (step, time) = self.estimated.unwrap_or((before.step, before.time));
        let steps = (after.step - step) as f64;
        let resolved = self.sum(SPACE, step);
        for (part, found) in self.parts.iter_mut().zip(found) {
            let size = part.size.max(found.size);
            let kept = if is_driven {
                share(part.size, size)
            } else {
                1.0
            };
            // Two half steps still have some of the error of one.
            let [whole, curable] = [found.time, found.time - 2.0 * found.floor]
                .map(|error| error / (1.0 - 0.5f64.powi(order as i32)));
            let relative = |error: f64| share((error - found.round_off).max(0.0), size).min(1.0);
            let errors = [whole, SAFETY * found.space, curable].map(relative);
            // Near a steady state errors no longer add up: none grows faster than the solution changes.
            let mut latest = errors.map(|error| error.min(share(found.change, size)));
            latest[CURABLE] *= latest[CURABLE];
            let kept = [kept, kept, kept * kept];
            let earlier = self.estimated.map_or(latest, |_| part.latest);
            let mean = |kind: usize| 0.5 * (kept[kind] * earlier[kind] + latest[kind]);
            let sums =
                std::array::from_fn(|kind| kept[kind] * part.sums[kind] + steps * mean(kind));
            *part = Part { size, latest, sums };
            self.largest = Causes {
                time: self.largest.time.max(errors[TIME]),
                space: self.largest.space.max(errors[SPACE]),
            };
        }
        self.estimated = Some((after.step, after.time));
        let summed = self.sum(SPACE, after.step);
        if summed <= NOTICEABLE {
            // What was driven in since has outgrown an early error.
            (self.resolved_until, self.coarsest_axis) = (None, None);
        } else if self.resolved_until.is_none() {
            self.resolved_until =
                Some(time + (after.time - time) * (NOTICEABLE - resolved) / (summed - resolved));
        }
    }

    /// If the grid has just failed, along an axis that is not yet known: the part with the largest error.
    pub fn unexplained_part(&self) -> Option<usize> {
        self.resolved_until
            .filter(|_| self.coarsest_axis.is_none())?;
        let sums = self.parts.iter().map(|part| part.sums[SPACE]).enumerate();
        sums.max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(part, _)| part)
    }

    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    /// Up to a `step`, of the worst part.
    fn sum(&self, kind: usize, step: u64) -> f64 {
        let later = step.saturating_sub(self.estimated.map_or(step, |(last, _)| last)) as f64;
        let of_part = |part: &Part| part.sums[kind] + later * part.latest[kind];
        worst(self.parts.iter().map(of_part))
    }

    /// If the steps are too long, their summed error. Errors of single steps mostly cancel, so it is
    /// their root sum of squares that tells.
    pub fn of_long_steps(&self, step: u64) -> Option<f64> {
        (self.sum(CURABLE, step).sqrt() > NOTICEABLE).then(|| self.sum(TIME, step))
    }

    pub fn accuracy(&self, case: &Case, step: u64) -> Accuracy {
        let key = |[unknown, axis]: [usize; 2]| {
            let unknown = case.unknowns().nth(unknown)?;
            Some(unknown.axis_key(unknown.axes().get(axis)?))
        };
        Accuracy {
            step_error: self.estimated.map(|_| self.largest),
            estimated_error: self.estimated.map(|_| Causes {
                time: self.sum(TIME, step),
                space: self.sum(SPACE, step),
            }),
            resolved_until: self.resolved_until,
            coarsest_axis: self.coarsest_axis.and_then(key),
        }
    }
}
