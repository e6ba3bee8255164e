//! The search for the step that meets a tolerance, over the tries of one probe.

use super::errors::NOTICEABLE;
use super::probe::Findings;
use crate::case::Case;

const SAFETY: f64 = 0.85;
const MOST_GROWTH: f64 = 8.0;
const LEAST_FACTOR: f64 = 0.2;
/// Factors lie on a ladder with so many rungs to a doubling. The last bits of an error, which differ
/// between units and processors, then seldom reach a step.
const RUNGS: f64 = 8.0;

pub struct Search {
    /// The best guess so far.
    pub length: f64,
    /// How many times as long the last try would have allowed it to be.
    pub headroom: f64,
    /// Until a try has failed.
    pub may_grow: bool,
    order: usize,
    tolerance: f64,
    first: f64,
    /// The headroom of the probe before, unless the run has just begun or a formula has upset it.
    earlier: Option<f64>,
    /// The last try that failed by an error that was small, and that error.
    failed: Option<[f64; 2]>,
    /// The try before that, if the last has gained nothing on it.
    unimproved: Option<f64>,
}

impl Search {
    pub fn new(case: &Case, tolerance: f64, length: f64, earlier: Option<f64>) -> Self {
        Self {
            length,
            headroom: 1.0,
            may_grow: true,
            order: case.numerics.order,
            tolerance,
            first: length,
            earlier,
            failed: None,
            unimproved: None,
        }
    }

    /// Takes the step whose error is `room` times that of the one `probed`.
    fn aim(&mut self, probed: f64, room: f64) {
        let exact = SAFETY * room.powf(1.0 / (self.order + 1) as f64);
        let allowed = probed
            * ((RUNGS * exact.log2()).floor() / RUNGS)
                .exp2()
                .max(LEAST_FACTOR);
        let known = if self.first.is_finite() {
            self.first
        } else {
            0.0
        };
        self.length = allowed.min(known.max(MOST_GROWTH * probed));
        // The error of a wave passes through zero, and each change of step disturbs the wave. So a
        // step that has settled grows only as far as two probes agree, and stays while it nearly fits.
        if let Some(earlier) = self.earlier {
            self.length = self.length.min(earlier.max(1.0) * self.first);
            if probed == self.first && room > 0.5 && self.length < 1.25 * probed {
                self.length = probed;
            }
        }
        self.headroom = allowed / self.length;
    }

    /// Goes by the error of time alone, which is cheaper to find. `sizes` are those that the parts
    /// have had.
    pub fn grow(&mut self, probed: f64, found: &Findings, sizes: &[f64]) {
        self.aim(probed, found.room(self.tolerance, sizes));
    }

    /// Goes by the floor too. It gives whether the search is over.
    pub fn settle(
        &mut self,
        probed: f64,
        found: &Findings,
        sizes: &[f64],
        may_be_undefined: bool,
    ) -> bool {
        // An error as large as the solution is no floor to rest on.
        let goal = self
            .tolerance
            .max((2.0 * found.relative_floor(sizes)).min(NOTICEABLE));
        let room = found.room(goal, sizes);
        let error = goal / room;
        // Near a vacuum an error may be noise, which a shorter step only makes more often. Unless
        // the grid errs alike, it takes two such tries to tell that from the hump in the error of a stiff
        // relaxation.
        let futile = self
            .failed
            .filter(|[longer, before]| room < 1.0 && error / probed > 0.8 * before / longer);
        let is_noisy = found.relative_floor(sizes) > 0.01 * error;
        if let Some(longer) =
            futile.and_then(|[longer, _]| self.unimproved.or(is_noisy.then_some(longer)))
        {
            self.length = longer;
            return true;
        }
        self.unimproved = futile.map(|[longer, _]| longer);
        if room == 0.0 && may_be_undefined {
            self.length = self.first;
            return true;
        }
        self.aim(probed, room);
        (self.may_grow, self.failed) = (false, (error < NOTICEABLE).then_some([probed, error]));
        room > 0.5
    }
}
