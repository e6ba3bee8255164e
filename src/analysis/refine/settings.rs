//! From the parts of an error to a finer case.

use indexmap::IndexMap;

use crate::analysis::variants;
use crate::analysis::verify::{STEP, Verdict};
use crate::case::{Case, StepSize};
use crate::figures::significant;
use crate::grid::Axis;
use crate::storage::Clock;

/// A part is left alone while another is so many times as large.
const DWARFED: f64 = 30.0;
/// A part that falls by a lower power of its refinement, over two rounds, will never get there.
const LEAST_ORDER: f64 = 0.7;

/// For each part and each time that it was refined: its error before, and the factor.
#[derive(Default)]
pub struct Refiner(IndexMap<String, Vec<[f64; 2]>>);

/// The next even number that the FFT likes.
fn friendly(points: f64) -> usize {
    let is_smooth = |&count: &usize| {
        let without = |rest: usize, prime: usize| {
            std::iter::successors(Some(rest), |rest| {
                rest.is_multiple_of(prime).then(|| rest / prime)
            })
            .last()
            .unwrap_or(rest)
        };
        [2, 3, 5].into_iter().fold(count, without) == 1
    };
    (((points - 1e-9).ceil() as usize).next_multiple_of(2)..)
        .step_by(2)
        .find(is_smooth)
        .expect("endless")
}

impl Refiner {
    /// The power by which a `part` has fallen to its present `error`, over its last so many `rounds`.
    fn order(&self, part: &str, error: f64, rounds: usize) -> Option<f64> {
        let past = self.0.get(part)?;
        let recent = &past[past.len().checked_sub(rounds)?..];
        Some(
            (recent[0][0] / error).ln() / recent.iter().map(|[_, factor]| factor.ln()).sum::<f64>(),
        )
    }

    /// A part that is too large, and will not fall.
    pub fn stalled<'a>(&self, verdict: &'a Verdict, accuracy: f64) -> Option<&'a str> {
        let is_stalled = |(part, error): &(&String, &f64)| {
            // A part may be held up by a larger one.
            let matters =
                **error > (accuracy / verdict.parts.len() as f64).max(0.25 * verdict.error);
            matters
                && !part.ends_with(".range")
                && self
                    .order(part, **error, 2)
                    .is_some_and(|order| order < LEAST_ORDER)
        };
        verdict
            .parts
            .iter()
            .find(is_stalled)
            .map(|(part, _)| part.as_str())
    }

    /// The overrides for the next round, and how many times as long as the last it will take.
    pub fn next(
        &mut self,
        case: &Case,
        verdict: &Verdict,
        clocks: &[Clock],
        accuracy: f64,
    ) -> (Vec<String>, f64) {
        let share = accuracy / verdict.parts.len() as f64;
        let least = share.max(verdict.parts.values().copied().fold(0.0, f64::max) / DWARFED);
        let mut factor = |part: &str| {
            let error = *verdict.parts.get(part).filter(|&&error| error > least)?;
            let order = self.order(part, error, 1).unwrap_or(3.0).clamp(1.5, 6.0);
            let factor = (1.1 * (error / share).powf(1.0 / order)).clamp(4.0 / 3.0, 2.5);
            self.0.entry(part.into()).or_default().push([error, factor]);
            Some(factor)
        };
        let (mut settings, mut cost, mut crowding) = (Vec::new(), 1.0, 1.0f64);
        for (key, axis) in case.grid.axes() {
            let mut new = axis.clone();
            if let Some(factor) = factor(&format!("{key}.range")) {
                let more = 0.5 * axis.points as f64 * (factor.min(1.5) - 1.0);
                new = variants::widened(axis, 2 * more.ceil() as usize);
            }
            if let Some(factor) = factor(&format!("{key}.points")) {
                new = Axis {
                    points: friendly(factor * new.points as f64),
                    ..new
                };
            }
            settings.extend(variants::settings(key, axis, &new));
            let growth = new.points as f64 / axis.points as f64;
            (cost, crowding) = (cost * growth, crowding.max(growth));
        }
        let (step, mut shorter) = (case.numerics.step, factor(STEP).unwrap_or(1.0));
        let has_limit = case.numerics.scheme.corrections > 0;
        if has_limit && matches!(step, StepSize::Fixed(_)) {
            shorter = shorter.max(crowding);
        }
        let longest = clocks
            .iter()
            .map(|clock| clock.last_step)
            .fold(0.0, f64::max);
        let set = |key: &str, value: f64| format!("time.{key}={}", significant(value, 3));
        match step {
            _ if shorter == 1.0 => {}
            StepSize::Fixed(_) => settings.push(set("dt", longest / shorter)),
            StepSize::Cfl(cfl) => {
                settings.extend([set("cfl", cfl / shorter), set("max_dt", longest / shorter)])
            }
            // Either the tolerance or a cap may be setting the step.
            StepSize::Measured {
                tolerance, phase, ..
            } => {
                let stricter = (tolerance / shorter.powi(case.numerics.order as i32 + 1))
                    .max(1e-12_f64.min(tolerance));
                settings.extend([
                    format!("scheme.time={}", case.numerics.scheme),
                    set("tolerance", stricter),
                    set("max_dt", longest / shorter),
                ]);
                settings.extend(phase.map(|phase| set("max_phase", phase)));
            }
        }
        (
            settings,
            cost * if step.cfl().is_some() {
                shorter.max(crowding)
            } else {
                shorter
            },
        )
    }
}

#[test]
fn sizes_have_no_prime_factor_above_5() {
    assert_eq!([32.0, 42.7, 97.0, 131.0].map(friendly), [32, 48, 100, 144]);
}
