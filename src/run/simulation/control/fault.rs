//! What can be wrong with a step. `run/review/wording.rs` puts it into words.

use super::limits::{self, Limit};
use crate::case::Case;
use crate::models::Rates;

/// Of a step of this length, at this time.
pub struct Fault(pub Cause, pub f64, pub f64);

pub enum Cause {
    Beyond(Limit),
    /// A step that would do.
    Inaccurate(f64),
    Misfit,
    /// The error that is put up with.
    Stalled(f64),
    /// Each in the formula of a key; the second with a step that would do.
    Switch(String),
    Pulse(String, f64),
}

impl Fault {
    /// If a step that the user chose is well beyond [`limits::of_rates`].
    pub fn of_excess(case: &Case, rates: Rates, step: f64, time: f64) -> Option<Self> {
        let limit = limits::of_rates(case, rates);
        (step > 1.5 * limit.length).then_some(Self(Cause::Beyond(limit), step, time))
    }
}
