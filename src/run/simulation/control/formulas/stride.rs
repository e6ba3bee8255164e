//! The longest step that all terms allow.

use super::resolution::{ResolutionCheck, Thresholds};
use super::term::ChangingTerm;
use crate::case::Case;
use crate::error::Result;
use crate::figures::exact;
use crate::formula::Switch;
use crate::models::Solver;
use crate::run::simulation::control::fault::{Cause, Fault};
use crate::run::simulation::schedule::{ROUND_OFF, SLIVER};
use crate::stepping::Span;

/// A step that is due, unless a snapshot or the end cuts it short.
#[derive(Clone, Copy)]
pub struct Stride {
    pub length: f64,
    /// The switch on which it lands.
    pub switch: Option<f64>,
    /// Whether a formula switches at its end, or has shortened it by more than a far tail.
    pub is_cut: bool,
}

impl Stride {
    pub fn whole(length: f64) -> Self {
        Self {
            length,
            switch: None,
            is_cut: false,
        }
    }
}

pub struct Formulas {
    terms: Vec<(ChangingTerm, ResolutionCheck)>,
    can_switch: bool,
    thresholds: Thresholds,
}

/// Of what a term does in the step that was asked for. See [`ResolutionCheck::is_resolved`].
const SLIGHT: f64 = 3e-4;

/// A switch this near to an end of a step is at that end.
fn margin(start: f64, length: f64) -> f64 {
    2.0 * ROUND_OFF * start.max(1e-9 * length)
}

impl Formulas {
    pub fn new(case: &Case) -> Self {
        let terms: Vec<_> = case.drivers.iter().flat_map(ChangingTerm::all_of).collect();
        let checks: Vec<_> = terms.iter().map(ResolutionCheck::new).collect();
        Self {
            can_switch: terms.iter().any(|term| term.formula.can_switch(term.time)),
            terms: terms.into_iter().zip(checks).collect(),
            thresholds: Thresholds::of(case.numerics.order),
        }
    }

    /// Gives the terms that read the plasma the ranges that it now has.
    pub fn update_inputs(&mut self, solver: &mut dyn Solver) {
        if self.terms.iter().any(|(term, _)| !term.inputs.is_empty()) {
            solver.with_inputs(&mut |range_of| {
                self.terms
                    .iter_mut()
                    .for_each(|(term, _)| term.update_inputs(range_of))
            });
        }
    }

    pub fn are_steady(&self) -> bool {
        self.terms.is_empty()
    }

    /// A step whose stages see any switch at its ends from inside.
    pub fn span(&self, start: f64, length: f64) -> Span {
        let span = Span::new(start, length);
        if self.can_switch {
            span.seen_within(margin(start + length, length))
        } else {
            span
        }
    }

    /// A moment just after any switch at `time`.
    pub fn just_after(&self, time: f64) -> f64 {
        if self.can_switch {
            time + margin(time, 0.0).max(f64::MIN_POSITIVE)
        } else {
            time
        }
    }

    /// The longest step from `start`, of at most `length`, that ends by the next switch and misses no
    /// pulse. It need hold only for so long as it is `wanted`.
    pub fn stride(&mut self, case: &Case, start: f64, length: f64, wanted: f64) -> Result<Stride> {
        let (stride, culprit) = self.longest(start, length, wanted);
        // A singular point is passed in a few such steps, but noise never ends.
        let shortest = 16.0 * margin(start, length);
        let mut is_stuck = |distance| {
            self.longest(start + distance * shortest, length, wanted)
                .0
                .length
                < shortest
        };
        match culprit
            .filter(|_| stride.length < shortest && [3e2, 7e3, 2e5].into_iter().all(&mut is_stuck))
        {
            None => Ok(stride),
            Some(term) => Err(case.error_at(
                &self.terms[term].0.key,
                format!(
                    "from t = {} on it changes faster than any step can follow",
                    exact(start)
                ),
                "let it hold each value for a while, as in noise(1, floor(t/0.01))",
            )),
        }
    }

    /// With the term that cut it last.
    fn longest(&mut self, start: f64, length: f64, wanted: f64) -> (Stride, Option<usize>) {
        let (mut stride, mut culprit) = (Stride::whole(length), None);
        let inset = margin(start, length);
        let (first, mut last) = (start + inset, start + length * (1.0 + SLIVER));
        let switching = self.terms.iter_mut().filter(|_| self.can_switch);
        for (index, (term, _)) in switching.enumerate() {
            let uniform = term.first_switch([first, last], Switch::Kink);
            if let Some(switch) = term
                .first_passage([first, uniform.unwrap_or(last)])
                .or(uniform)
            {
                stride = Stride {
                    length: switch - start,
                    switch: Some(switch),
                    is_cut: true,
                };
                (last, culprit) = (switch, Some(index));
            }
        }
        // Halving what was asked for keeps the steps the same wherever the next switch lies.
        let (mut shorter, asked) = (length, stride.length.min(wanted));
        let times = |length: f64| [first, start + length - margin(start + length, 0.0)];
        let mut index = 0;
        while let Some((term, check)) = self.terms.get_mut(index) {
            let taken = stride.length.min(wanted);
            // The median size is blind to a pulse.
            let size = if taken < asked {
                check.sample(term, times(asked))[2]
            } else {
                0.0
            };
            let mass = SLIGHT * asked * size;
            if taken <= 4.0 * inset || check.is_resolved(term, times(taken), self.thresholds, mass)
            {
                index += 1;
                continue;
            }
            let reached = term.enclose(0, term.domain, [first, first + 0.5 * taken]);
            while shorter >= taken * (1.0 - 1e-3) {
                shorter *= 0.5;
            }
            stride = Stride {
                is_cut: reached.magnitude() >= 0.05 * term.largest,
                ..Stride::whole(shorter)
            };
            (culprit, index) = (Some(index), 0);
        }
        (stride, culprit)
    }

    /// If a step that cannot be cut passes over a jump or a pulse.
    pub fn oversight(&mut self, start: f64, length: f64) -> Option<Fault> {
        let inset = SLIVER * length + margin(start + length, length);
        let times = [start + inset, start + length - inset];

        for index in 0..self.terms.len() {
            let (term, check) = &mut self.terms[index];
            if let Some(switch) = term.first_switch(times, Switch::Jump) {
                return Some(Fault(Cause::Switch(term.key.clone()), length, switch));
            }
            // One kink is no pulse, and a switch that moves cannot be landed on everywhere.
            let is_missed = match term.first_switch(times, Switch::Kink) {
                Some(kink) => term
                    .first_switch([kink + inset, times[1].max(kink + inset)], Switch::Kink)
                    .is_some(),
                None => {
                    let mass = length * check.sample(term, times)[2];
                    term.first_passage(times).is_none()
                        && !check.is_resolved(term, times, Thresholds::LEAST, mass)
                }
            };
            if is_missed {
                let cause = Cause::Pulse(term.key.clone(), self.following_step(start, length));
                return Some(Fault(cause, length, start));
            }
        }
        None
    }

    /// About the shortest step that the formulas call for within a longer one.
    fn following_step(&mut self, mut start: f64, length: f64) -> f64 {
        let (first, end, mut shortest) = (start, start + length, length);
        for _ in 0..1000 {
            let (stride, _) = self.longest(start, length, end - start);
            shortest = if stride.switch.is_some() && start == first {
                shortest
            } else {
                shortest.min(stride.length)
            };
            start += stride.length;
            if start >= end {
                break;
            }
        }
        shortest
    }
}
