//! Chooses each step and takes it.

use super::cadence::Cadence;
use super::controller::{Controller, is_stalled};
use super::estimate::{Estimator, NOTICEABLE, error_ratio};
use super::fault::{Cause, Fault};
use super::formulas::{Formulas, Stride};
use super::limits::{self, Limit};
use super::stored::ControlState;
use crate::case::{Case, StepSize};
use crate::error::Result;

use crate::models::{self, Rates};
use crate::run::simulation::context::StepContext;
use crate::run::simulation::scales::following;
use crate::run::simulation::schedule;
use crate::storage::{Accuracy, Clock};

/// The first step has at most this CFL number, and this part of the fastest relaxation.
const FIRST_CFL: f64 = 4.0;
const FIRST_RELAXATION: f64 = 0.1;
/// A time that is so many times as long as the run sets no scale.
const FAR: f64 = 1024.0;
const MOST_TRIES: usize = 40;
const ROUGH: f64 = 0.3;
/// A step does not grow just because the solution has faded, until that is this share of what it was.
const FADED: f64 = 0.01;
/// See [`crate::stepping::Model::take_misfit`].
const MOST_MISFIT: f64 = 1e-3;
/// For a step that the user chose.
const STEPS_BETWEEN_RATES: u64 = 16;

pub struct Control {
    pub(super) state: ControlState,
    pub(super) formulas: Formulas,
    estimator: Estimator,
    stable_phase: f64,
    /// As they were last found.
    pub rates: Rates,
    /// The one warning of a job about its step, until it is taken.
    pub warning: Option<Fault>,
    pub has_warned: bool,
    /// Whether `f` has reached an edge of velocity, where its moments mean little.
    pub is_at_edge: bool,
    /// The first time in this job at which the grid's error was far above the tolerance.
    pub floored_since: Option<f64>,
}

impl Control {
    /// It goes on from a `stored` state, or else starts afresh at these `scales`.
    pub fn new(now: &mut StepContext, scales: &[f64], stored: &str) -> Result<Self> {
        let (case, rule) = (now.case, now.case.numerics.step);
        let mut state = match stored {
            "" => ControlState::new(rule, scales),
            text => ControlState::read(text, scales.len())?,
        };
        if state.rule != rule {
            (state.rule, state.controller, state.cadence) = (rule, None, Cadence::default());
        }
        now.adopt_own(&state.scales);
        let formulas = Formulas::new(case);
        Ok(Self {
            state,
            rates: now.solver.rates(formulas.just_after(now.clock.time), 0.0),
            formulas,
            estimator: Estimator::new(scales.len()),
            stable_phase: models::of(case).stable_phase(case.numerics.scheme),
            warning: None,
            has_warned: false,
            is_at_edge: false,
            floored_since: None,
        })
    }

    pub fn stored(&self) -> String {
        serde_json::to_string(&self.state).expect("plain data")
    }

    pub fn scales(&self) -> &[f64] {
        &self.state.scales
    }

    /// Brings the scales up to date with unknowns of these `sizes`.
    pub fn follow(&mut self, now: &mut StepContext, sizes: &[f64]) {
        for (scale, &size) in self.state.scales.iter_mut().zip(sizes) {
            let before = std::mem::replace(scale, following(*scale, size));
            self.state.cadence.is_stale |= *scale != before;
        }
        now.adopt_own(&self.state.scales);
    }

    /// What the estimates have learnt may no longer hold.
    #[cfg(feature = "python")]
    pub fn doubt(&mut self) {
        self.state.cadence = Cadence::default();
    }

    pub fn accuracy(&self, case: &Case, clock: Clock) -> Accuracy {
        self.state.latest().accuracy(case, clock.step)
    }

    pub(super) fn warn(&mut self, warning: impl FnOnce(&mut Self) -> Option<Fault>) {
        if !self.has_warned {
            self.warning = warning(self);
            self.has_warned = self.warning.is_some();
        }
    }

    /// The longest step that the keys, and for a measured step the rates, allow now.
    pub fn limit(&mut self, now: &mut StepContext) -> Limit {
        let (limit, rates) = self.limit_at(now, self.formulas.just_after(now.clock.time));
        self.rates = rates.unwrap_or(self.rates);
        limit
    }

    /// The same with the formulas at another `time`, and the rates if it has looked at them.
    fn limit_at(&self, now: &mut StepContext, time: f64) -> (Limit, Option<Rates>) {
        let (case, step) = (now.case, now.case.numerics.step);
        // Only a CFL number needs a field solve.
        let peaks = step.cfl().map(|_| now.solver.field_peaks(time));
        let peaks = peaks.unwrap_or_default();
        let cap = limits::cap(case, &peaks);
        if !step.is_measured() {
            let is_turn = now.clock.step.is_multiple_of(STEPS_BETWEEN_RATES);
            let looks = case.numerics.is_monitored && (is_turn || !self.formulas.are_steady());
            return (cap, looks.then(|| now.solver.rates(time, 0.1 / cap.length)));
        }
        let phase = self.stable_phase.min(step.phase().unwrap_or(f64::MAX));
        let rates = now.solver.rates(time, 0.7 * phase / cap.length);
        let limit = limits::all(case, self.stable_phase, rates, &peaks);
        (limit, Some(rates))
    }

    /// Takes a step of at most `cap`, and gives the clock after it.
    pub fn step(&mut self, now: &mut StepContext, cap: f64) -> Result<Clock> {
        let case = now.case;
        self.state.closing = None;
        let mut stride = match case.numerics.step {
            StepSize::Measured { tolerance, .. } => self.measured(now, cap, tolerance)?,
            _ => self.chosen(now, cap)?,
        };
        for tries in 1.. {
            let next = schedule::advanced(case, now.clock, stride.length, stride.switch);

            let may_retry = case.numerics.step.is_measured() && tries < MOST_TRIES / 2;
            let misfit = self.take(now, next, may_retry.then_some(MOST_MISFIT));
            if !may_retry || misfit <= MOST_MISFIT {
                self.state.cadence.is_stale |= stride.is_cut;
                let fault = Fault(Cause::Misfit, next.last_step, next.time);
                self.warn(|_| (misfit > NOTICEABLE).then_some(fault));
                return Ok(next);
            }
            stride = self.within_formulas(now, 0.25 * next.last_step)?;
            self.state.controller = Some(Controller::new(stride.length));
        }
        unreachable!("the last try is kept")
    }

    /// Takes the step to the `next` clock and gives its misfit, but undoes it if that is above the `most`.
    pub fn take(&mut self, now: &mut StepContext, next: Clock, most: Option<f64>) -> f64 {
        let span = self
            .formulas
            .span(now.clock.time, next.last_step)
            .until(next.time);
        now.raise_scales(&mut self.state.scales, span);
        now.adopt_own(&self.state.scales);
        now.solver.attempt(span, most)
    }

    /// The step of at most `length` that the formulas allow.
    pub(super) fn within_formulas(
        &mut self,
        now: &mut StepContext,
        mut length: f64,
    ) -> Result<Stride> {
        let (case, time, last_step) = (now.case, now.clock.time, now.clock.last_step);
        let to_landing = schedule::next_landing(case, time, 0.0) - time;
        if length.is_infinite() {
            // A power of two keeps the halves of the step apart from the end.
            length = to_landing.log2().ceil().exp2();
        }
        while !self.formulas.are_steady() {
            while length > FAR * to_landing {
                length *= 0.5;
            }
            self.formulas.update_inputs(now.solver);
            let stride = self.formulas.stride(case, time, length, to_landing)?;
            // A force or a rate that is only now setting in has not yet shown in the limits.
            let taken = stride.length.min(to_landing);
            let end = self.formulas.span(time, taken).until(case.end).at(1.0);
            let mut limit = || self.limit_at(now, end).0.length;
            if taken <= 2.0 * last_step || !(f64::MIN_POSITIVE..0.5 * taken).contains(&limit()) {
                return Ok(stride);
            }
            while length > 0.75 * taken {
                length *= 0.5;
            }
        }
        Ok(Stride::whole(length))
    }

    /// Begins an estimate of a `stride`, and gives the length that it tests. No formula need hold
    /// beyond the end, and a run may end at any landing.
    pub(super) fn estimate(&mut self, now: &mut StepContext, stride: Stride) -> f64 {
        let (start, length) = (now.clock.time, self.trial_length(now, stride));
        let mut span = self.formulas.span(start, length);
        if !self.formulas.are_steady() {
            span = span.until(now.case.end);
        }
        now.world
            .aside(|| self.estimator.begin(now, &self.state.scales, span));
        length
    }

    fn trial_length(&self, now: &StepContext, stride: Stride) -> f64 {
        let usual = schedule::usual_step(now.case, stride.length);
        let next = schedule::advanced(now.case, now.clock, stride.length, stride.switch);
        if self.formulas.are_steady() {
            usual
        } else {
            usual.min(next.last_step)
        }
    }

    /// Completes an estimate and books it, unless it `is_due` only because the run ends.
    pub(super) fn record(&mut self, now: &mut StepContext, stride: Stride, is_due: bool) {
        let (case, state, estimator) = (now.case, &mut self.state, &mut self.estimator);
        let next = schedule::advanced(case, now.clock, stride.length, stride.switch);
        let monitor = if is_due {
            &mut state.monitor
        } else {
            state.closing.insert(state.monitor.clone())
        };
        now.world.aside(|| {
            estimator.complete(now);
            let mut all = estimator.parts.iter();
            if all.all(|part| (part.size + part.time + part.space).is_finite()) {
                let (order, is_driven) = (case.numerics.order, !case.drivers.is_empty());
                monitor.record(&estimator.parts, [now.clock, next], order, is_driven);
            }
            if let Some(part) = monitor.unexplained_part() {
                monitor.coarsest_axis = Some(estimator.coarsest_axis(now, part));
            }
        });
    }

    /// Whether to estimate a step in its turn, and whether to do so as the last of the run. One that a
    /// landing has cut short says little.
    pub(super) fn turn(&mut self, now: &StepContext, stride: Stride, interval: u64) -> [bool; 2] {
        let next = schedule::advanced(now.case, now.clock, stride.length, stride.switch);
        let usual = schedule::usual_step(now.case, stride.length);
        let is_telling = now.clock.step == 0 || self.trial_length(now, stride) > 0.5 * usual;
        let is_due = is_telling && self.state.cadence.is_due(now.clock.step, interval);
        [is_due, is_telling && schedule::is_finished(now.case, next)]
    }

    /// A step that meets a tolerance.
    fn measured(&mut self, now: &mut StepContext, cap: f64, mut tolerance: f64) -> Result<Stride> {
        let (case, clock, rates) = (now.case, now.clock, self.rates);
        let first = || Controller::new(self.first_length(now, cap));
        let mut controller = self.state.controller.unwrap_or_else(first);
        let mut stride = self.within_formulas(now, controller.length.min(cap))?;
        // The long steps of a composition are few, and each is dear beside the sums of an estimate. Far
        // below the tolerance, estimates only watch the grid.
        let is_composition = case.numerics.order > 2 && case.numerics.scheme.corrections == 0;
        let interval = if is_composition { 20 } else { 36 }
            * if controller.length >= 2.0 * cap { 4 } else { 1 };
        let [is_due, is_last] = self.turn(now, stride, interval);
        let length = self.trial_length(now, stride);
        let cadence = self.state.cadence;
        if !is_due && !cadence.is_outgrown(rates, length, controller.length) {
            if is_last {
                self.estimate(now, stride);
                self.record(now, stride, false);
            }
            return Ok(stride);
        }
        if self.state.cadence.is_stale {
            controller = Controller::new(controller.length);
        }
        let (mut first, mut tried) = (None, 0.0);
        for _ in 0..MOST_TRIES {
            tried = self.estimate(now, stride);
            let [[ratio, goal], [faded, _]] = [1.0, FADED]
                .map(|kept| error_ratio(&self.estimator.parts, &self.state.sizes, kept, tolerance));
            let ratio = ratio.max(faded.min(Controller::steady_ratio(case.numerics.order)));
            // What grows from nothing is judged against the size that even a rough, longer try gives it.
            if ratio * goal < ROUGH {
                for (size, part) in self.state.sizes.iter_mut().zip(&self.estimator.parts) {
                    *size = size.max(part.size);
                }
            }
            if controller.judge(tried, ratio, case.numerics.order) {
                if ratio * goal > 10.0 * tolerance {
                    self.floored_since.get_or_insert(clock.time);
                }
                break;
            }
            // A large error is never put up with.
            first = first.or((ratio * goal < NOTICEABLE).then_some([tried, ratio]));
            if let Some([length, ratio]) =
                first.take_if(|first| is_stalled(*first, [tried, ratio], rates.relaxation))
            {
                (controller, tolerance) = (Controller::new(length), ratio * goal);
                self.warn(|_| Some(Fault(Cause::Stalled(tolerance), length, clock.time)));
            }
            stride = self.within_formulas(now, controller.length.min(cap))?;
        }

        for (part, size) in self.estimator.parts.iter_mut().zip(&self.state.sizes) {
            part.size = part.size.max(*size);
        }
        self.state.controller = Some(controller);
        // Initial data are often an equilibrium of some term, whose error shows only after a step.
        let interval = if clock.step == 0 { 1 } else { interval };
        self.state.cadence.done(clock.step, interval, rates, tried);
        self.record(now, stride, true);
        Ok(stride)
    }

    /// Short, since one step and two halves may agree on a leap over what happens first.
    fn first_length(&self, now: &mut StepContext, cap: f64) -> f64 {
        let time = now.clock.time;
        let peaks = now.solver.field_peaks(self.formulas.just_after(time));
        let length = limits::cfl_step(now.case, FIRST_CFL, &peaks)
            .min(FIRST_RELAXATION / self.rates.relaxation);
        let to_landing = schedule::next_landing(now.case, time, 0.0) - time;
        let otherwise = (to_landing / FAR).log2().floor().exp2();
        cap.min(if length < FAR * to_landing {
            length
        } else {
            otherwise
        })
    }
}
