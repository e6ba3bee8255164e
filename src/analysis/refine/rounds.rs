//! Each round is an ordinary run in a folder of its own. Once it is verified, it replaces a worse one.

use std::time::Instant;

use serde::Serialize;

use super::settings::Refiner;
use crate::analysis::trace::{Judged, Tracer};
use crate::analysis::variants;
use crate::analysis::verify::{Verdict, Verifier};
use crate::case::Case;
use crate::error::{ErrorKind, Result};
use crate::figures::significant;
use crate::parallel::World;
use crate::run::{self, Options, Reporter, Start};
use crate::storage::{Clock, Status, Summary};

const MOST_ROUNDS: usize = 16;

#[derive(Clone, Serialize)]
pub struct Round {
    #[serde(flatten)]
    pub verdict: Verdict,
    /// Of the case that was given, as for `--set`.
    pub overrides: Vec<String>,
    /// Of the run itself, and of all that the round took.
    pub run_seconds: f64,
    pub seconds: f64,
}

#[derive(Default, Serialize)]
pub struct Refinement {
    /// Of the run that is kept. There is none if the first was stopped.
    #[serde(flatten)]
    pub best: Option<Round>,
    pub is_met: bool,
    /// If it is not: why, and until when the accuracy holds.
    pub reason: Option<String>,
    pub holds_until: Option<f64>,
    pub rounds: Vec<Round>,
}

impl Refinement {
    /// Those of the run that is kept, and why it does not meet the `accuracy`.
    pub fn warnings(&self, accuracy: f64) -> Vec<String> {
        let unmet = self.reason.iter().map(|reason| {
            let extent = match (self.holds_until.filter(|&time| time > 0.0), &self.best) {
                (_, None) => "the run that is kept has not been verified".into(),
                (Some(time), _) => format!("it holds until t = {}", significant(time, 3)),
                _ => "it holds until t = 0 at most, so try a shorter run".into(),
            };
            format!("an accuracy of {accuracy:e} is not met, and {extent}: {reason}")
        });
        self.best
            .iter()
            .flat_map(|best| best.verdict.warnings.clone())
            .chain(unmet)
            .collect()
    }
}

/// Keeps the steps of a round from being listed.
struct Brief<'a>(&'a mut dyn Reporter);

impl Reporter for Brief<'_> {
    fn note(&mut self, _: &str) {}

    fn warn(&mut self, message: &str) {
        self.0.warn(message);
    }

    fn progress(&mut self, clock: Clock, end: f64) {
        self.0.progress(clock, end);
    }
}

/// Runs a case and verifies it, unless it must stop. The run is kept if it is the first, or is better than the `best`.
fn round(
    verifier: &Verifier,
    case: &Case,
    options: &Options,
    best: Option<f64>,
    reporter: &mut dyn Reporter,
) -> Result<Option<(Round, Vec<Clock>)>> {
    let (world, start) = (verifier.world, Instant::now());
    let own = Options {
        folder: options.folder.scratch(),
        start: Start::Overwrite,
        ..options.clone()
    };
    // The job heeds signals and the wall limit itself.
    let mut tracer = Tracer::new(verifier.judged, reporter, &|| false);
    let outcome = run::run(world, case, &own, &mut tracer);
    let (
        run_seconds,
        Tracer {
            trace, warnings, ..
        },
    ) = (start.elapsed().as_secs_f64(), tracer);
    let verified = outcome.and_then(|summary| {
        let is_whole = summary.status == Status::Finished;
        let verdict = if is_whole {
            verifier.measure(case, &trace, warnings, &mut Brief(reporter))?
        } else {
            None
        };
        Ok((summary, verdict))
    });
    world.on_root(|| {
        if let Ok((summary, verdict)) = &verified {
            let error = verdict.as_ref().map(|verdict| verdict.error);
            if best.is_none_or(|best| error.is_some_and(|error| error < best)) {
                Summary {
                    verified_error: error,
                    ..summary.clone()
                }
                .write(&own.folder.summary())?;
                options.folder.replace_with(&own.folder)?;
            }
        }
        own.folder.delete()
    })?;
    let round = |verdict| Round {
        verdict,
        overrides: Vec::new(),
        run_seconds,
        seconds: start.elapsed().as_secs_f64(),
    };
    Ok(verified?.1.map(|verdict| (round(verdict), trace.clocks)))
}

pub fn refine(
    world: &World,
    given: &Case,
    judged: &Judged,
    accuracy: f64,
    options: &Options,
    reporter: &mut dyn Reporter,
) -> Result<Refinement> {
    let seconds_left = || {
        options.wall_limit.map_or(f64::INFINITY, |limit| {
            limit - (0.2 * limit).min(10.0) - options.job_start.elapsed().as_secs_f64()
        })
    };
    let verifier = Verifier {
        world,
        judged,
        must_stop: &|| options.signals.is_raised() || seconds_left() < 0.0,
    };
    let mut overrides = variants::resampling(world, given)?;
    let mut case = given.with(&overrides)?;
    verifier.admit(&case)?;
    let _lock = run::reserve(world, given, options)?;
    let (mut found, mut refiner) = (Refinement::default(), Refiner::default());
    found.reason = loop {
        let best = found.best.as_ref().map(|best| best.verdict.error);
        let (latest, clocks) = match round(&verifier, &case, options, best, reporter) {
            Ok(Some((round, clocks))) => (
                Round {
                    overrides: overrides.clone(),
                    ..round
                },
                clocks,
            ),
            Ok(None) => break Some("a signal or the wall limit stopped it".into()),
            Err(error)
                if best.is_some()
                    && matches!(error.kind(), ErrorKind::BlowUp | ErrorKind::Input) =>
            {
                break Some(format!("the next round failed: {error}"));
            }
            Err(error) => return Err(error),
        };
        found.rounds.push(latest.clone());
        reporter.note(&in_words(
            found.rounds.len(),
            &case,
            &latest,
            clocks.len() - 1,
        ));
        if best.is_none_or(|best| latest.verdict.error < best) {
            found.best = Some(latest.clone());
        }
        if latest.verdict.error <= accuracy {
            break None;
        }
        if let Some(part) = refiner.stalled(&latest.verdict, accuracy) {
            break Some(format!(
                "the error from {part} has hardly fallen in two rounds, as with chaos, a jump or round-off"
            ));
        }
        if found.rounds.len() == MOST_ROUNDS {
            break Some(format!("{MOST_ROUNDS} rounds were not enough"));
        }
        let (settings, cost) = refiner.next(&case, &latest.verdict, &clocks, accuracy);
        for setting in settings {
            overrides.retain(|old| old.split('=').next() != setting.split('=').next());
            overrides.push(setting);
        }
        let [needed, negated_left] = world.max([cost * latest.seconds, -seconds_left()]);
        if needed > -negated_left {
            break Some(format!(
                "the next round would take about {} s, which is beyond the wall limit",
                significant(needed, 2)
            ));
        }
        // A run checks its memory before it takes any.
        match given.with(&overrides) {
            Ok(next) => case = next,
            Err(error) => break Some(format!("the next round is refused: {error}")),
        }
    };
    found.is_met = found.reason.is_none();
    found.holds_until = found
        .best
        .as_ref()
        .and_then(|best| best.verdict.holds_until(accuracy));
    Ok(found)
}

fn in_words(
    number: usize,
    case: &Case,
    Round {
        verdict, seconds, ..
    }: &Round,
    steps: usize,
) -> String {
    let points: Vec<_> = case
        .grid
        .axes()
        .map(|(_, axis)| axis.points.to_string())
        .collect();
    let largest = verdict
        .parts
        .iter()
        .max_by(|a, b| a.1.total_cmp(b.1))
        .map_or("", |(part, _)| part);
    format!(
        "round {number}: {} points and {steps} steps give an error of {:.1e}, with the largest part from {largest} ({seconds:.1} s)",
        points.join(" × "),
        verdict.error
    )
}
