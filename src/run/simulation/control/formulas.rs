//! What the formulas of a case allow of the coming step. It depends on the time alone.

use super::pulses::{Judge, Standard};
use super::term::Term;
use crate::case::Case;
use crate::error::Result;
use crate::figures::{exact, significant};
use crate::formula::Switch;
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
    terms: Vec<(Term, Judge)>,
    can_switch: bool,
    standard: Standard,
}

/// A switch this near to an end of a step is at that end.
fn margin(start: f64, length: f64) -> f64 {
    2.0 * ROUND_OFF * start.max(1e-9 * length)
}

impl Formulas {
    pub fn new(case: &Case) -> Self {
        let with_judge = |term: Term| {
            let judge = Judge::new(&term);
            (term, judge)
        };
        let terms: Vec<_> = case
            .drivers
            .iter()
            .flat_map(Term::all_of)
            .map(with_judge)
            .collect();
        Self {
            can_switch: terms
                .iter()
                .any(|(term, _)| term.formula.can_switch(term.time)),
            terms,
            standard: Standard::of(case),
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
    /// pulse.
    pub fn stride(&mut self, case: &Case, start: f64, length: f64) -> Result<Stride> {
        let (stride, culprit) = self.longest(start, length);
        // A singular point is passed in a few such steps, but noise never ends.
        let shortest = 16.0 * margin(start, length);
        let mut is_stuck =
            |distance| self.longest(start + distance * shortest, length).0.length < shortest;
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
    fn longest(&mut self, start: f64, length: f64) -> (Stride, Option<usize>) {
        let (mut stride, mut culprit) = (Stride::whole(length), None);
        let inset = margin(start, length);
        let (first, mut last) = (start + inset, start + length * (1.0 + SLIVER));
        for (index, (term, _)) in self
            .terms
            .iter_mut()
            .enumerate()
            .filter(|_| self.can_switch)
        {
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
        let mut shorter = length;
        while stride.length > 4.0 * inset {
            let times = [
                first,
                start + stride.length - margin(start + stride.length, 0.0),
            ];
            let standard = if 16.0 * stride.length <= length {
                self.standard.forgiving()
            } else {
                self.standard
            };
            let Some(index) = self
                .terms
                .iter_mut()
                .position(|(term, judge)| !judge.is_resolved(term, times, standard))
            else {
                break;
            };
            let term = &mut self.terms[index].0;
            let is_cut = term
                .enclose(0, term.domain, [first, first + 0.5 * stride.length])
                .magnitude()
                >= 0.05 * term.largest;
            while shorter >= stride.length * (1.0 - 1e-3) {
                shorter *= 0.5;
            }
            (stride, culprit) = (
                Stride {
                    length: shorter,
                    switch: None,
                    is_cut,
                },
                Some(index),
            );
        }
        (stride, culprit)
    }

    /// A warning if a step that cannot be cut passes over a jump or a pulse.
    pub fn oversight(&mut self, start: f64, length: f64) -> Option<String> {
        let inset = SLIVER * length + margin(start + length, length);
        let times = [start + inset, start + length - inset];
        let step = || significant(length, 4);
        for index in 0..self.terms.len() {
            let (term, judge) = &mut self.terms[index];
            if let Some(switch) = term.first_switch(times, Switch::Jump) {
                return Some(format!(
                    "a step of {} passes over a switch of {} at t = {}; give time.tolerance in place of time.dt, or a time.dt that lands on it",
                    step(),
                    term.key,
                    significant(switch, 9)
                ));
            }
            // One kink is no pulse, and a switch that moves cannot be landed on everywhere.
            let is_missed = match term.first_switch(times, Switch::Kink) {
                Some(kink) => term
                    .first_switch([kink + inset, times[1].max(kink + inset)], Switch::Kink)
                    .is_some(),
                None => {
                    term.first_passage(times).is_none()
                        && !judge.is_resolved(term, times, Standard::LEAST)
                }
            };
            if is_missed {
                let key = term.key.clone();
                return Some(format!(
                    "a step of {} is too long for {key}, and misses what it does after t = {}; time.dt = {:.1e} follows it, and so does any time.tolerance",
                    step(),
                    significant(start, 6),
                    self.following_step(start, length)
                ));
            }
        }
        None
    }

    /// About the shortest step that the formulas call for within a longer one.
    fn following_step(&mut self, mut start: f64, length: f64) -> f64 {
        let (first, end, mut shortest) = (start, start + length, length);
        for _ in 0..1000 {
            let (stride, _) = self.longest(start, length);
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
