//! Sums what the probes find over the steps of a run.

use serde::{Deserialize, Serialize};

use super::probe::{Findings, share, worst};
use crate::case::Case;
use crate::storage::{Accuracy, Causes, Clock};

/// A run is resolved, and its steps are short enough, until their errors pass this.
pub const NOTICEABLE: f64 = 1e-2;

/// The errors of the step and of the grid, and the square of what a shorter step would cure.
const TIME: usize = 0;
const SPACE: usize = 1;
const CURABLE: usize = 2;

/// The yardstick has an error too. This is the usual allowance for that (Roache 1998).
const SAFETY: f64 = 1.25;

/// The errors of one part of an unknown, each over its size.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Part {
    size: f64,
    /// What the step that was last probed has added, and all steps up to it.
    latest: [f64; 3],
    sums: [f64; 3],
}

#[derive(Serialize, Deserialize)]
pub struct Errors {
    parts: Vec<Part>,
    /// The step after the last probe, and its time.
    probed: Option<(u64, f64)>,
    largest: Causes,
    resolved_until: Option<f64>,
    /// An unknown, and one of its axes.
    pub coarsest_axis: Option<[usize; 2]>,
}

impl Errors {
    pub fn new(parts: usize) -> Self {
        Self {
            parts: vec![Part::default(); parts],
            probed: None,
            largest: Causes::default(),
            resolved_until: None,
            coarsest_axis: None,
        }
    }

    /// Books a probe of the step from `before` to `after`. That step is so many times as long as
    /// the probe.
    pub fn record(
        &mut self,
        case: &Case,
        found: &Findings,
        [before, after]: [Clock; 2],
        stretch: f64,
    ) {
        let (step, time) = self.probed.unwrap_or((before.step, before.time));
        let (steps, order) = ((after.step - step) as f64, case.numerics.order as i32);
        let resolved = self.sum(SPACE, step);
        for (index, part) in self.parts.iter_mut().enumerate() {
            let size = part.size.max(found.sizes[index]);
            // An error grows with the wave that carries it, but not with what is driven in later.
            let kept = if case.drivers.is_empty() {
                1.0
            } else {
                share(part.size, size)
            };
            // Two half steps still have some of the error of one.
            let of_time =
                |error: f64| error.max(0.0) * stretch.powi(order + 1) / (1.0 - 0.5f64.powi(order));
            let (time, floor) = (found.time[index], found.floor[index]);
            let errors = [
                of_time(time),
                SAFETY * found.space[index] * stretch,
                of_time(time - 2.0 * floor),
            ]
            .map(|error| share((error - found.round_off(index)).max(0.0), size));
            // Near a steady state errors no longer add up: none grows faster than the solution changes.
            let mut latest =
                errors.map(|error| error.min(share(found.change[index] * stretch, size)));
            latest[CURABLE] *= latest[CURABLE];
            let kept = [kept, kept, kept * kept];
            let earlier = if self.probed.is_some() {
                part.latest
            } else {
                latest
            };
            let sums = std::array::from_fn(|kind| {
                kept[kind] * part.sums[kind]
                    + steps * 0.5 * (kept[kind] * earlier[kind] + latest[kind])
            });
            *part = Part { size, latest, sums };
            self.largest = Causes {
                time: self.largest.time.max(errors[TIME]),
                space: self.largest.space.max(errors[SPACE]),
            };
        }
        self.probed = Some((after.step, after.time));
        let summed = self.sum(SPACE, after.step);
        if summed <= NOTICEABLE {
            // What was driven in since has outgrown an early error.
            (self.resolved_until, self.coarsest_axis) = (None, None);
        } else if self.resolved_until.is_none() {
            self.resolved_until =
                Some(time + (after.time - time) * (NOTICEABLE - resolved) / (summed - resolved));
        }
    }

    /// Whether the grid has just failed, and it is not yet known along which axis.
    pub fn lacks_axis(&self) -> bool {
        self.resolved_until.is_some() && self.coarsest_axis.is_none()
    }

    /// The part with the largest error of space.
    pub fn least_resolved_part(&self) -> usize {
        let sums = self.parts.iter().map(|part| part.sums[SPACE]).enumerate();
        sums.max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(part, _)| part)
    }

    /// Up to a `step`, of the worst part.
    fn sum(&self, kind: usize, step: u64) -> f64 {
        let later = self
            .probed
            .map_or(0, |(probed, _)| step.saturating_sub(probed)) as f64;
        worst(
            self.parts
                .iter()
                .map(|part| part.sums[kind] + later * part.latest[kind]),
        )
    }

    /// If the steps are too long, their summed error. Errors of single steps mostly cancel, so it is
    /// their root sum of squares that tells.
    pub fn of_long_steps(&self, step: u64) -> Option<f64> {
        (self.sum(CURABLE, step).sqrt() > NOTICEABLE).then(|| self.sum(TIME, step))
    }

    pub fn accuracy(&self, case: &Case, step: u64) -> Accuracy {
        let key = |[unknown, axis]: [usize; 2]| {
            let unknown = case.unknowns().nth(unknown)?;
            Some(unknown.axis_key(&unknown.axes()[axis]))
        };
        Accuracy {
            step_error: self.probed.map(|_| self.largest),
            estimated_error: self.probed.map(|_| Causes {
                time: self.sum(TIME, step),
                space: self.sum(SPACE, step),
            }),
            resolved_until: self.resolved_until,
            coarsest_axis: self.coarsest_axis.and_then(key),
        }
    }
}
