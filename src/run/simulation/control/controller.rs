//! Chooses each step, and says when a step that the user chose is too long.

use super::search::Search;
use serde::{Deserialize, Serialize};

use super::errors::{Errors, NOTICEABLE};
use super::formulas::{Formulas, Stride};
use super::limits::{Now, cfl_step};
use super::probe::Probe;
use super::scales::following;
use crate::case::{Case, Features, StepSize};
use crate::error::Result;
use crate::figures::significant;
use crate::models;
use crate::run::simulation::schedule;
use crate::stepping::Span;
use crate::storage::{Accuracy, Clock};

/// The first probe has this CFL number.
const FIRST_CFL: f64 = 0.6;
const MOST_TRIES: usize = 60;
/// The probes that switches and pulses can call for at once, if they have been rare.
const BURST: u64 = 4;
/// The most steps between two probes of a step that the user chose.
const MOST_STEPS_UNWATCHED: u64 = 400;

/// All that the controller has learnt. It is stored with the state, so that a resumed run takes
/// the same steps.
#[derive(Serialize, Deserialize)]
struct Memory {
    scales: Vec<f64>,
    /// What the case asked for when this was learnt.
    rule: StepSize,
    /// The length that the tolerance allows.
    length: Option<f64>,
    /// How many times as long the last probe would have allowed it to be.
    headroom: Option<f64>,
    /// The largest that each part of each unknown has been.
    sizes: Vec<f64>,
    next_probe: u64,
    /// Whether a formula has switched or cut a step since the last probe.
    is_stale: bool,
    /// In steps: what such probes have cost, less what has been earned since.
    debt: u64,
    errors: Errors,
}

pub struct Controller {
    memory: Memory,
    formulas: Formulas,
    probe: Probe,
    /// The most radians of the state's own frequency in a measured step.
    phase: f64,
    /// The one warning of a job about its step, until it is taken.
    pub warning: Option<String>,
    pub has_warned: bool,
    /// Whether `f` has reached an edge of velocity, where its moments mean little.
    pub is_at_edge: bool,
}

impl Controller {
    /// It goes on from a `stored` memory, or else starts afresh at these `scales`.
    pub fn new(now: &mut Now, scales: &[f64], stored: &str) -> Self {
        let (case, probe) = (now.case, Probe::new(scales.len()));
        let parts = probe.found.sizes.len();
        let mut memory = serde_json::from_str(stored).unwrap_or_else(|_| Memory {
            scales: scales.into(),
            rule: case.numerics.step,
            length: None,
            headroom: None,
            sizes: vec![0.0; parts],
            next_probe: 0,
            is_stale: false,
            debt: 0,
            errors: Errors::new(parts),
        });
        if memory.rule != case.numerics.step {
            (memory.rule, memory.length, memory.next_probe) = (case.numerics.step, None, 0);
        }
        now.adopt_own(&memory.scales);
        let phase = match case.numerics.step {
            StepSize::Measured { phase, .. } => {
                models::of(case).stable_phase(case.numerics.scheme).min(
                    phase
                        .filter(|_| models::of(case).oscillations().is_some())
                        .unwrap_or(f64::INFINITY),
                )
            }
            _ => f64::INFINITY,
        };
        Self {
            memory,
            formulas: Formulas::new(case),
            probe,
            phase,
            warning: None,
            has_warned: false,
            is_at_edge: false,
        }
    }

    pub fn stored(&self) -> String {
        serde_json::to_string(&self.memory).expect("plain data")
    }

    pub fn scales(&self) -> &[f64] {
        &self.memory.scales
    }

    /// Brings the scales up to date with unknowns of these `sizes`.
    pub fn follow(&mut self, now: &mut Now, sizes: &[f64]) {
        for (scale, &size) in self.memory.scales.iter_mut().zip(sizes) {
            *scale = following(*scale, size);
        }
        now.adopt_own(&self.memory.scales);
    }

    /// What the probes have learnt may no longer hold.
    #[cfg(feature = "python")]
    pub fn doubt(&mut self) {
        self.memory.is_stale = true;
    }

    pub fn accuracy(&self, case: &Case, clock: Clock) -> Accuracy {
        self.memory.errors.accuracy(case, clock.step)
    }

    /// The longest step that the keys of the case allow now.
    pub fn cap(&self, now: &mut Now) -> f64 {
        now.cap(self.formulas.just_after(now.clock.time))
    }

    /// Settles the next step, of at most `cap`, and gets the solver ready for it. It gives the span
    /// to step over, and the clock after that.
    pub fn next_step(&mut self, now: &mut Now, cap: f64) -> Result<(Span, Clock)> {
        let (case, world, start) = (now.case, now.world, now.clock.time);
        let (stride, mut probed) = match case.numerics.step {
            StepSize::Fixed(_) => (Stride::whole(cap), None),
            StepSize::Cfl(_) => (self.within_formulas(now, cap)?, None),
            StepSize::Measured { tolerance, .. } => self.within_tolerance(now, cap, tolerance)?,
        };
        let next = schedule::advanced(case, now.clock, stride.length, stride.switch);
        if matches!(case.numerics.step, StepSize::Fixed(_)) && !self.has_warned {
            self.warning = self.formulas.oversight(start, next.last_step);
            self.has_warned = self.warning.is_some();
        }

        let usual = schedule::usual_step(case, stride.length);
        let is_chosen = !matches!(case.numerics.step, StepSize::Measured { .. });
        let is_due = is_chosen && self.is_due(now.clock, MOST_STEPS_UNWATCHED);
        // The last probe only completes the sums, so the steps do not depend on where they end.
        let is_last = schedule::is_finished(case, next);
        if case.numerics.is_monitored && probed.is_none() && (is_due || is_last) {
            let span = self
                .formulas
                .span(start, *probed.insert(usual.min(case.end)));
            world.aside(|| {
                self.probe.measure_time(now, &self.memory.scales, span);
                self.probe.measure_floor(now);
            });
        }
        if is_due {
            self.plan_probe(
                now.clock,
                (2 * now.clock.step).clamp(8, MOST_STEPS_UNWATCHED),
            );
        }
        if let Some(length) = probed {
            world.aside(|| self.record(now, next, usual.min(case.end) / length));
            if is_chosen && !self.has_warned && !self.is_at_edge && (is_last || now.clock.step > 0)
            {
                self.warning = self.verdict(now, next, length);
                self.has_warned = self.warning.is_some();
            }
        }

        self.memory.is_stale |= stride.is_cut;
        self.memory.debt = self.memory.debt.saturating_sub(1);
        let span = self.formulas.span(start, next.last_step);
        now.make_room(&mut self.memory.scales, span);
        now.adopt_own(&self.memory.scales);
        Ok((span, next))
    }

    /// Whether it is time for a probe, if there may be one in so many `steps`.
    fn is_due(&mut self, clock: Clock, steps: u64) -> bool {
        let memory = &mut self.memory;
        let is_called_for = memory.is_stale && memory.debt <= (BURST - 1) * steps;
        memory.debt += u64::from(is_called_for) * steps;
        is_called_for || clock.step >= memory.next_probe
    }

    fn plan_probe(&mut self, clock: Clock, steps: u64) {
        (self.memory.next_probe, self.memory.is_stale) = (clock.step + steps, false);
    }

    /// The step of at most `length` that the formulas allow.
    fn within_formulas(&mut self, now: &mut Now, length: f64) -> Result<Stride> {
        let Clock {
            time, last_step, ..
        } = now.clock;
        // Where nothing moves, a power of two keeps the halves of the step apart from the end.
        let to_landing = || {
            (schedule::next_landing(now.case, time, 0.0) - time)
                .log2()
                .ceil()
                .exp2()
        };
        let mut length = if length.is_finite() {
            length
        } else {
            to_landing()
        };
        if self.formulas.are_steady() {
            return Ok(Stride::whole(length));
        }
        loop {
            let stride = self.formulas.stride(now.case, time, length)?;
            // A force that is only now setting in has not yet shown in the CFL number.
            let end = self.formulas.span(time, stride.length).at(1.0);
            let mut cap_by_then = || Some(now.cap(end)).filter(|&cap| cap > 0.0);
            if stride.length <= 2.0 * last_step
                || cap_by_then().is_none_or(|cap| stride.length <= 2.0 * cap)
            {
                return Ok(stride);
            }
            while length > 0.75 * stride.length {
                length *= 0.5;
            }
        }
    }

    /// The step that a tolerance allows, and the length of the probe if there was one.
    fn within_tolerance(
        &mut self,
        now: &mut Now,
        cap: f64,
        tolerance: f64,
    ) -> Result<(Stride, Option<f64>)> {
        let (case, clock) = (now.case, now.clock);
        let frequency = now.solver.frequency(0.7 * self.phase / cap);
        let cap = cap.min(self.phase / frequency.hypot(now.solver.gyration()));
        let first = || {
            cfl_step(
                case,
                FIRST_CFL,
                &now.solver.field_peaks(self.formulas.just_after(clock.time)),
            )
        };
        let length = self.memory.length.unwrap_or_else(first);
        // The long steps of a composition are few, and each is dear beside the sums of a probe.
        let interval = if case.numerics.order > 2 && case.numerics.scheme.corrections == 0 {
            20
        } else {
            36
        };
        if !self.is_due(clock, interval) {
            return Ok((self.within_formulas(now, length.min(cap))?, None));
        }
        let is_fresh = self.memory.is_stale || self.memory.length.is_none();
        let mut search = Search::new(
            case,
            tolerance,
            length,
            self.memory.headroom.filter(|_| !is_fresh),
        );
        let to_landing = schedule::next_landing(case, clock.time, 0.0) - clock.time;
        let mut probed = 0.0;
        for _ in 0..MOST_TRIES {
            let usual = schedule::usual_step(
                case,
                self.within_formulas(now, search.length.min(cap))?.length,
            );
            // A long step may leap over a relaxation that a landing would end in the middle of.
            let may_leap =
                is_fresh && case.features.intersects(Features::STIFF) && usual > to_landing;
            let usual = if may_leap { to_landing } else { usual };
            // What was found for a step of about this length stands.
            let has_grown = usual >= 2.0 * probed && probed < to_landing;
            if has_grown || !search.may_grow {
                probed = usual;
                let span = self.formulas.span(clock.time, probed);
                now.world
                    .aside(|| self.probe.measure_time(now, &self.memory.scales, span));
            }
            if has_grown && search.may_grow {
                search.grow(probed, &self.probe.found, &self.memory.sizes);
                continue;
            }
            now.world.aside(|| self.probe.measure_floor(now));
            // A formula need not hold beyond the end.
            let is_beyond = probed > case.end - clock.time;
            if search.settle(probed, &self.probe.found, &self.memory.sizes, is_beyond) {
                break;
            }
        }
        let sizes = self.memory.sizes.iter_mut().zip(&self.probe.found.sizes);
        sizes
            .filter(|(_, now)| now.is_finite())
            .for_each(|(size, now)| *size = size.max(*now));
        self.memory.length = Some(search.length).filter(|length| length.is_finite());
        self.memory.headroom = Some(search.headroom.min(f64::MAX));
        // Far below the tolerance the probes only watch the grid.
        let interval = if search.length >= 2.0 * cap {
            4 * interval
        } else {
            interval
        };
        self.plan_probe(clock, (2 * clock.step).clamp(4, interval));
        Ok((
            self.within_formulas(now, search.length.min(cap))?,
            Some(probed),
        ))
    }

    /// Completes a probe, and books it for a step that is so many times as long.
    fn record(&mut self, now: &mut Now, next: Clock, stretch: f64) {
        let (errors, probe) = (&mut self.memory.errors, &mut self.probe);
        probe.measure_space(now);
        let found = &probe.found;
        if !found
            .time
            .iter()
            .chain(&found.space)
            .chain(&found.sizes)
            .all(|value| value.is_finite())
        {
            return;
        }
        errors.record(now.case, found, [now.clock, next], stretch);
        if errors.lacks_axis() {
            let part = errors.least_resolved_part();
            errors.coarsest_axis = Some([part / 3, probe.coarsest_axis(now, part)]);
        }
    }

    /// A warning if steps of this `length` have left too large an error.
    fn verdict(&self, now: &mut Now, clock: Clock, length: f64) -> Option<String> {
        let case = now.case;
        let error = self.memory.errors.of_long_steps(clock.step)?;
        let by_the_end = error * case.end / clock.time;
        let shorter =
            length * (0.1 * NOTICEABLE / by_the_end).powf(1.0 / case.numerics.order as f64);
        let cause = match models::of(case).oscillations() {
            Some([_, field]) if now.solver.gyration() * length > 1.0 => format!(" for {field}"),
            Some([own, _]) if now.solver.frequency(0.0) * length > 0.5 => format!(" for {own}"),
            _ => String::new(),
        };
        Some(format!(
            "a step of {} is too long{cause}: by t = {} the result is likely to be off by 1% or more; time.dt = {shorter:.1e} would do, or give time.tolerance in its place",
            significant(length, 4),
            significant(clock.time, 4)
        ))
    }
}
