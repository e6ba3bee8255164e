//! The error of a run, measured with one other run for each of its causes.

use indexmap::IndexMap;
use serde::Serialize;

use super::trace::{Judged, Trace, Tracer};
use super::variants::{self, Pace};
use crate::case::{Case, Features};
use crate::error::{Error, ErrorKind, Result};
use crate::grid::Axis;
use crate::parallel::World;
use crate::run::{Reporter, Simulation};

pub const STEP: &str = "time.step";

#[derive(Clone, Debug, Default, Serialize)]
pub struct Verdict {
    /// What was judged.
    pub subject: String,
    /// The sum of the parts. Each is relative to the largest size of the subject.
    pub error: f64,
    pub parts: IndexMap<String, f64>,
    /// Times, each with the sum of the parts then.
    #[serde(skip)]
    pub course: Vec<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub growth_rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency: Option<f64>,
    pub warnings: Vec<String>,
}

impl Verdict {
    /// The last time up to which the error is within an `accuracy`, if it is so at the start.
    pub fn holds_until(&self, accuracy: f64) -> Option<f64> {
        self.course
            .iter()
            .take_while(|(_, error)| *error <= accuracy)
            .last()
            .map(|(time, _)| *time)
    }
}

pub struct Verifier<'a> {
    pub world: &'a World,
    pub judged: &'a Judged,
    pub must_stop: &'a dyn Fn() -> bool,
}

/// A run that differs from the one that is judged in one thing.
struct Variant {
    part: String,
    case: Case,
    /// Of each step. With two, it is held against the run with half the steps.
    pieces: usize,
    /// What its distance is multiplied by.
    factor: f64,
}

impl Verifier<'_> {
    /// Refuses what cannot be judged, before any step.
    pub fn admit(&self, case: &Case) -> Result<()> {
        if case.end == 0.0 {
            return Err(case.error_at(
                "time.end",
                "a run of no length has no error to measure",
                "give a later end",
            ));
        }
        let mut start = Simulation::start(self.world, case)?;
        self.judged
            .column
            .iter()
            .try_for_each(|name| start.diagnostic(name).map(drop))
    }

    /// Runs a case, and measures its error.
    pub fn verify(&self, case: &Case, reporter: &mut dyn Reporter) -> Result<Option<Verdict>> {
        let case = &case.with(&variants::resampling(self.world, case)?)?;
        self.admit(case)?;
        reporter.note("running the case");
        let mut tracer = Tracer::new(self.judged, reporter, self.must_stop);
        variants::finish(self.world, case, Pace::Own, &mut tracer)?;
        let Tracer {
            trace,
            warnings,
            is_stopped,
            ..
        } = tracer;
        if is_stopped {
            Ok(None)
        } else {
            self.measure(case, &trace, warnings, reporter)
        }
    }

    /// Those of the axes. Any that cannot be made gives a warning.
    fn variants(&self, case: &Case, warnings: &mut Vec<String>) -> Result<Vec<Variant>> {
        let (fixed, mut all) = (case.choosing_as(case)?, Vec::new());
        // A finer or wider grid would break the CFL limit of corrections.
        let safe = 1 + usize::from(case.numerics.scheme.corrections > 0);
        for (key, axis) in case.grid.axes().filter(|(_, axis)| axis.points > 1) {
            let on = |part: &str, new: Axis, pieces, factor| {
                let case = fixed.with(&variants::settings(key, axis, &new))?;
                Simulation::start(self.world, &case)?;
                Ok::<_, Error>(Variant {
                    part: format!("{key}.{part}"),
                    case,
                    pieces,
                    factor,
                })
            };
            let with = |points| Axis {
                points,
                ..axis.clone()
            };
            // A finer run shows only a part of the error. It serves where an axis has no points to spare.
            let fewer = (axis.points * 3 / 8 * 2).max(1);
            let coarser = (fewer > 1)
                .then(|| on("points", with(fewer), 1, 1.0).ok())
                .flatten();
            all.push(coarser.map_or_else(
                || on("points", with((axis.points * 2).div_ceil(3) * 2), safe, 2.0),
                Ok,
            )?);
            if axis.name.starts_with('v') {
                match on("range", variants::widened(axis, 2 * axis.points.div_ceil(8)), safe, 1.0) {
                    Ok(variant) => all.push(variant),
                    Err(error) => warnings.push(format!("the error from the range of {key} is left out, since a wider one is refused: {error}")),
                }
            }
        }
        Ok(all)
    }

    /// The error of the run of a `case` that gave this `base` and these `warnings`, unless it must stop.
    pub fn measure(
        &self,
        case: &Case,
        base: &Trace,
        mut warnings: Vec<String>,
        reporter: &mut dyn Reporter,
    ) -> Result<Option<Verdict>> {
        let fit = self.world.agree(base.fit(self.judged))?;
        let order = if case.features.contains(Features::OPEN_WALL) {
            1
        } else {
            case.numerics.order
        };
        // Half the step still has some of the error.
        let halved = Variant {
            part: STEP.into(),
            case: case.clone(),
            pieces: 2,
            factor: 1.0 / (1.0 - 0.5f64.powi(order as i32)),
        };
        let (mut verdict, mut with_halves) = (Verdict::default(), None);
        for Variant {
            part,
            case,
            pieces,
            factor,
        } in [halved]
            .into_iter()
            .chain(self.variants(case, &mut warnings)?)
        {
            reporter.note(&format!("varying {part}"));
            let mut tracer = Tracer::new(self.judged, reporter, self.must_stop);
            let outcome = variants::finish(
                self.world,
                &case,
                Pace::Replayed(&base.clocks, pieces),
                &mut tracer,
            );
            let against = with_halves.as_ref().filter(|_| pieces > 1).unwrap_or(base);
            let distances: Vec<(f64, f64)> = match outcome {
                Ok(_) if tracer.is_stopped => return Ok(None),
                Ok(_) => self.world.on_root(|| {
                    let all = against.distances(&tracer.trace, self.judged)?.into_iter();
                    Ok(all
                        .map(|(time, gap)| (time, if gap.is_finite() { factor * gap } else { 1.0 }))
                        .collect())
                })?,
                Err(error) if error.kind() == ErrorKind::BlowUp && part != STEP => {
                    warnings.push(format!(
                        "the run that varies {part} blew up, so that part counts as 1"
                    ));
                    verdict
                        .course
                        .iter()
                        .map(|&(time, _)| (time, 1.0))
                        .collect()
                }
                Err(error) => return Err(error),
            };
            verdict.course.resize(distances.len(), (0.0, 0.0));
            for (sum, &(time, gap)) in verdict.course.iter_mut().zip(&distances) {
                *sum = (time, sum.1 + gap);
            }
            with_halves.get_or_insert(tracer.trace);
            verdict.parts.insert(
                part,
                distances.iter().map(|(_, gap)| *gap).fold(0.0, f64::max),
            );
        }
        let (subject, is_idle): (String, bool) = self
            .world
            .on_root(|| Ok((base.subject(self.judged), base.is_idle())))?;
        if is_idle {
            warnings.push(format!("{subject} does not change in this run, so its error says little; judge a column that does"));
        }
        warnings.extend(fit.iter().flat_map(|fit| fit.warnings.clone()));
        let (growth_rate, frequency) = fit.map(|fit| (fit.growth_rate, fit.frequency)).unzip();
        Ok(Some(Verdict {
            subject,
            error: verdict.parts.values().sum(),
            growth_rate,
            frequency,
            warnings,
            ..verdict
        }))
    }
}
