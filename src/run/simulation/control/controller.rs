//! The length of step that meets a tolerance: `h ← h·SAFETY·ratio^(-1/(order + 1))`, where the ratio is
//! the error of a step over its goal (Hairer, Nørsett and Wanner, *Solving ODEs I*, II.4).

use serde::{Deserialize, Serialize};

const SAFETY: f64 = 0.85;
const LEAST_FACTOR: f64 = 0.2;
const MOST_GROWTH: f64 = 4.0;
const MOST_RATIO: f64 = 2.0;
/// Each change of step disturbs a wave, so a smaller gain is left.
const LEAST_GAIN: f64 = 1.25;
/// Factors lie on a ladder with so many rungs to a doubling. The last bits of an error, which differ
/// between units and processors, then seldom reach a step.
const RUNGS: f64 = 8.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Controller {
    pub length: f64,
    /// What the last estimate allowed. The error of a wave passes through zero, so a step grows only as
    /// far as two agree.
    allowed: f64,
}

impl Controller {
    pub fn new(length: f64) -> Self {
        Self {
            length,
            allowed: f64::MAX,
        }
    }

    /// The error ratio at which a step just keeps its length.
    pub fn steady_ratio(order: usize) -> f64 {
        (0.99 * SAFETY).powi(order as i32 + 1)
    }

    /// Sets the length from the error `ratio` of a step that was `tried`, and gives whether to accept that.
    pub fn judge(&mut self, tried: f64, ratio: f64, order: usize) -> bool {
        let exact = SAFETY * ratio.powf(-1.0 / (order + 1) as f64);
        let factor = ((RUNGS * exact.log2()).floor() / RUNGS).exp2();
        let allowed = (tried * factor.max(LEAST_FACTOR)).min(f64::MAX);
        let agreed = std::mem::replace(&mut self.allowed, allowed).max(self.length);
        let length = allowed
            .min(agreed)
            .min(self.length.max(MOST_GROWTH * tried));
        let is_settled = tried == self.length && ratio <= MOST_RATIO && length < LEAST_GAIN * tried;
        self.length = if is_settled { tried } else { length };
        ratio <= MOST_RATIO
    }
}

/// Whether shorter steps are of no use: from the `first` try to the `last`, each a length and an error
/// ratio, the error of a unit of time has stayed. Before the fastest `relaxation` is resolved, that
/// may be just the hump in the error of a stiff term.
pub fn is_stalled(first: [f64; 2], last: [f64; 2], relaxation: f64) -> bool {
    let shrink = first[0] / last[0];
    shrink >= 16.0 && last[1] * shrink > 0.5 * first[1] && last[0] * relaxation < 0.1
}
