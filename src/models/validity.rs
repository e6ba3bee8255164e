//! A look at a formula over a whole run, before it starts.

use crate::case::Case;
use crate::error::Result;
use crate::figures::exact;
use crate::formula::frequency::scattered;

/// The moments between the start and the end at which a formula that changes is looked at.
const MOMENTS: usize = 24;

/// A formula on a grid.
pub trait Surveyed {
    fn changes(&self) -> bool;

    /// The least and the greatest value, over all ranks. A NaN counts as infinite.
    fn bounds(&mut self, time: f64) -> [f64; 2];

    /// A point at which it is not finite, if that is easily told.
    fn place_of_gap(&mut self, _time: f64) -> Option<String> {
        None
    }

    /// Some times of a run to `end`, from 0 on.
    fn moments(&self, end: f64) -> Vec<f64> {
        let later = (0..MOMENTS)
            .map(|moment| end * scattered(moment, 0))
            .chain([end]);
        [0.0]
            .into_iter()
            .chain(later.filter(|_| self.changes()))
            .collect()
    }

    /// A time at which the formula has its usual size, and that size. It is the start if that will
    /// do, so that it seldom depends on the `end`.
    fn typical(&mut self, end: f64) -> (f64, f64) {
        let moments = self.moments(end);
        let size = |time| {
            let [low, high] = self.bounds(time);
            (time, high.max(-low))
        };
        let sizes: Vec<_> = moments.into_iter().map(size).collect();
        let largest = sizes.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
        largest
            .filter(|largest| sizes[0].1 < 0.01 * largest.1)
            .unwrap_or(sizes[0])
    }

    fn check_finite(&mut self, case: &Case, key: &str) -> Result<()> {
        self.check_above(case, key, f64::NEG_INFINITY)
    }

    /// Refuses a formula that is not finite, or is below `least`, at one of the moments.
    fn check_above(&mut self, case: &Case, key: &str, least: f64) -> Result<()> {
        for time in self.moments(case.end) {
            let ([low, high], when) = (self.bounds(time), exact(time));
            if !(low.is_finite() && high.is_finite()) {
                let place = self
                    .place_of_gap(time)
                    .unwrap_or("on some of the grid".into());
                let what = format!("the formula is not finite at t = {when}, {place}");
                return Err(case.error_at(key, what, "guard the point with if(condition, a, b)"));
            }
            if low < least {
                let what = format!("it is negative, down to {low:.3e} at t = {when}");
                return Err(case.error_at(key, what, "keep it at 0 or more, as with max(0, ...)"));
            }
        }
        Ok(())
    }
}
