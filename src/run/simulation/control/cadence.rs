//! When the error is estimated anew.

use serde::{Deserialize, Serialize};

use crate::models::Rates;

/// An estimate holds for steps of up to so many times the length that it tested, and until a rate has
/// grown by the second factor.
const STRETCH: f64 = 1.5;
const GROWTH: f64 = 1.6;
/// The error of the grid is watched too, and grows however short the steps are.
const MOST_HEADROOM: f64 = 2.5;
/// Nor does it hold once a rate that mattered at all has fallen to this share, as after a pulse.
const SUBSIDED: f64 = 1e-3;
/// A rate that does less than this in a step leaves the problem linear.
const NEGLIGIBLE: f64 = 1e-3;
/// The estimates that switches and pulses can call for at once, if they have been rare.
const BURST: u64 = 4;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cadence {
    next: u64,
    /// The length that was last tested, and the rates by then.
    tested: f64,
    rates: [f64; 3],
    /// Whether a formula has switched or cut a step since, or the state has changed in size.
    pub is_stale: bool,
    /// In steps: what estimates for that reason have cost, less what has been earned since.
    debt: u64,
}

fn watched(rates: Rates) -> [f64; 3] {
    [rates.stirring, rates.oscillation.powi(2), rates.relaxation]
}

impl Cadence {
    /// Whether a step of this `length` is beyond what the last estimate speaks for. An error depends on a
    /// rate times the step, so a rate may grow further in steps that are shorter than it `allowed`.
    pub fn is_outgrown(&self, rates: Rates, length: f64, allowed: f64) -> bool {
        let (now, weights) = (watched(rates), [length, length * length, length]);
        let growth = GROWTH * (allowed / length).clamp(1.0, MOST_HEADROOM);
        let has_grown =
            |i: usize| now[i] > growth * self.rates[i] && now[i] * weights[i] > NEGLIGIBLE;
        let has_subsided = |i: usize| {
            now[i] < SUBSIDED * self.rates[i] && self.rates[i] * weights[i] > NEGLIGIBLE.powi(2)
        };
        length > STRETCH * self.tested || (0..3).any(|i| has_grown(i) || has_subsided(i))
    }

    /// Whether it is the turn of a `step`, if there is to be an estimate in every `interval`.
    pub fn is_due(&mut self, step: u64, interval: u64) -> bool {
        let is_called_for = self.is_stale && self.debt <= (BURST - 1) * interval;
        self.debt = self.debt.saturating_sub(1) + u64::from(is_called_for) * interval;
        is_called_for || step >= self.next
    }

    /// Notes an estimate. Early in a run the next comes sooner than the `interval`.
    pub fn done(&mut self, step: u64, interval: u64, rates: Rates, tested: f64) {
        self.next = step + (2 * step).clamp(interval.min(8), interval);
        (self.tested, self.is_stale) = (tested, false);
        // A field that passes through zero has not gone.
        for (kept, now) in self.rates.iter_mut().zip(watched(rates)) {
            *kept = now
                .max((*kept / GROWTH.sqrt()).min(now / SUBSIDED.sqrt()))
                .min(f64::MAX);
        }
    }
}
