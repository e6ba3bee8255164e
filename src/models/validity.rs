//! Refuses a formula whose values are not allowed, before a run comes to them.

use crate::case::{Case, Coefficient};
use crate::error::Result;
use crate::figures::exact;
use crate::hash::scattered;

/// The moments between the start and the end at which a formula that changes is looked at.
const MOMENTS: usize = 24;

/// The lowest value that a coefficient may take.
pub fn least(case: &Case, given: &Coefficient) -> f64 {
    let is_free = given.is_gain && !case.numerics.methods.space.positive;
    if is_free { f64::NEG_INFINITY } else { 0.0 }
}

/// A formula on a grid.
pub trait Checked {
    fn changes(&self) -> bool;

    /// The least and the greatest value, over all ranks. A NaN counts as infinite.
    fn bounds(&mut self, time: f64) -> [f64; 2];

    /// See [`crate::formula::Table::read`].
    fn read(&mut self, input: usize, values: &[f64]);

    /// A point at which it is not finite, if that is easily told.
    fn place_of_gap(&mut self, _time: f64) -> Option<String> {
        None
    }

    fn check_finite(&mut self, case: &Case, key: &str) -> Result<()> {
        self.check_above(case, key, f64::NEG_INFINITY)
    }

    /// Refuses a formula that is not finite, or is below `least`, at one of the moments.
    fn check_above(&mut self, case: &Case, key: &str, least: f64) -> Result<()> {
        let later = (0..MOMENTS)
            .map(|moment| case.end * scattered(moment, 0))
            .chain([case.end]);
        let changes = self.changes();
        let mut times = [0.0].into_iter().chain(later.filter(|_| changes));
        times.try_for_each(|time| self.check_at(case, key, least, time))
    }

    /// The same at one time.
    fn check_at(&mut self, case: &Case, key: &str, least: f64, time: f64) -> Result<()> {
        let [low, high] = self.bounds(time);
        if !(low.is_finite() && high.is_finite()) {
            let place = self
                .place_of_gap(time)
                .unwrap_or("on some of the grid".into());
            let what = format!("the formula is not finite at t = {}, {place}", exact(time));
            return Err(case.error_at(key, what, "guard the point with if(condition, a, b)"));
        }
        if low < least {
            let what = format!("it is negative, down to {low:.3e} at t = {}", exact(time));
            return Err(case.error_at(key, what, "keep it at 0 or more, as with max(0, ...)"));
        }
        Ok(())
    }
}
