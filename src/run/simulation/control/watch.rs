//! A step that the user chose. It is watched, and warned of.

use super::Control;
use super::estimate::NOTICEABLE;
use super::fault::{Cause, Fault};
use super::formulas::Stride;
use crate::case::{Case, StepSize};
use crate::error::Result;
use crate::run::simulation::context::StepContext;
use crate::run::simulation::schedule;
use crate::storage::Clock;

/// The most between two estimates.
const STEPS_UNWATCHED: u64 = 400;

impl Control {
    pub(super) fn chosen(&mut self, now: &mut StepContext, cap: f64) -> Result<Stride> {
        let (case, clock, rates) = (now.case, now.clock, self.rates);
        let is_fixed = matches!(case.numerics.step, StepSize::Fixed(_));
        let stride = if is_fixed {
            Stride::whole(cap)
        } else {
            self.within_formulas(now, cap)?
        };
        let next = schedule::advanced(case, clock, stride.length, stride.switch);
        if is_fixed && !self.formulas.are_steady() {
            self.formulas.update_inputs(now.solver);
            self.warn(|own| own.formulas.oversight(clock.time, next.last_step));
        }
        if !case.numerics.is_monitored {
            return Ok(stride);
        }
        self.warn(|_| Fault::of_excess(case, rates, next.last_step, clock.time));
        let [is_due, is_last] = self.turn(now, stride, STEPS_UNWATCHED);
        if is_due || is_last {
            let tested = self.estimate(now, stride);
            self.record(now, stride, is_due);
            if is_due {
                self.state
                    .cadence
                    .done(clock.step, STEPS_UNWATCHED, rates, tested);
            }
            if !self.is_at_edge && (is_last || clock.step > 0) {
                self.rates = now.solver.rates(self.formulas.just_after(clock.time), 0.0);
                self.warn(|own| own.verdict(case, next, tested));
            }
        }
        Ok(stride)
    }

    /// If steps of this `length` have left too large an error.
    fn verdict(&self, case: &Case, clock: Clock, length: f64) -> Option<Fault> {
        let by_the_end = self.state.latest().of_long_steps(clock.step)? * case.end / clock.time;
        let factor = (0.1 * NOTICEABLE / by_the_end).powf(1.0 / case.numerics.order as f64);
        Some(Fault(
            Cause::Inaccurate(factor * length),
            length,
            clock.time,
        ))
    }
}
