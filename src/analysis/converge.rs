//! Errors and observed orders over a ladder of steps or grids.

use serde::Serialize;

use super::variants::{self, Pace};
use crate::case::{Case, StepSize, Unknown};
use crate::error::{Error, ErrorKind, Result};
use crate::figures::exact;
use crate::grid::{Block, Boundary};
use crate::interpolation;
use crate::models::{self, layout};
use crate::parallel::{RowTotals, Slab, World};
use crate::run::{Reporter, Simulation};
use crate::stepping::{Splitting, TimeScheme};
use crate::storage::Clock;

/// A reference in time takes steps this many times shorter than the shortest on the ladder.
const REFERENCE_REFINEMENT: f64 = 8.0;
/// IDC3J3 is stable at this CFL number with every reconstruction.
const SAFE_CFL: f64 = 0.2;

/// Below this no scheme is converging, even with a tolerance.
const LEAST_ORDER: f64 = 0.25;

/// What varies along a ladder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parameter {
    Cfl,
    Dt,
    Tolerance,
    /// Of every axis that has more than one.
    Points,
}

impl Parameter {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cfl => "cfl",
            Self::Dt => "dt",
            Self::Tolerance => "tolerance",
            Self::Points => "points",
        }
    }

    fn overrides(self, case: &Case, value: f64) -> Vec<String> {
        let swept = case.grid.axes().filter(|(_, axis)| axis.points > 1);
        match self {
            Self::Points => swept
                .map(|(key, _)| format!("{key}.points={value}"))
                .collect(),
            _ => vec![format!("time.{}={value:?}", self.name())],
        }
    }
}

pub struct Study {
    pub parameter: Parameter,
    pub values: Vec<f64>,
    /// Empty for the case's own.
    pub schemes: Vec<String>,
    /// A formula of the axes and `t`. Without one, the reference is a finer run.
    pub exact: Option<String>,
    /// Overrides for that run.
    pub reference: Vec<String>,
}

#[derive(Serialize)]
pub struct Row {
    pub time: String,
    #[serde(skip)]
    pub value: f64,
    /// The mean magnitude of the difference. It is NaN if the run blew up.
    pub error: f64,
    pub max_error: f64,
    pub order: Option<f64>,
}

pub struct Table {
    /// What the runs were compared with, in words.
    pub reference: String,
    pub rows: Vec<Row>,
}

impl Study {
    pub fn run(&self, world: &World, case: &Case, reporter: &mut dyn Reporter) -> Result<Table> {
        // All runs must have the same scheme, whatever their tolerance or grid.
        let case = &case.choosing_as(case)?;
        let schemes = if self.schemes.is_empty() {
            vec![case.numerics.scheme.to_string()]
        } else {
            self.schemes.clone()
        };
        let mut rungs = Vec::new();
        for (scheme, &value) in schemes
            .iter()
            .flat_map(|scheme| self.values.iter().map(move |value| (scheme, value)))
        {
            let overrides = [
                vec![format!("scheme.time={scheme}")],
                self.parameter.overrides(case, value),
            ]
            .concat();
            rungs.push((value, case.with(&overrides)?));
        }
        let (reference, finer) = match &self.exact {
            Some(formula) => (formula.clone(), None),
            None => {
                let finer = self.reference_case(world, &rungs)?;
                let step = match finer.numerics.step {
                    StepSize::Cfl(cfl) => format!("cfl {cfl}"),
                    StepSize::Fixed(dt) => format!("dt {}", exact(dt)),
                    StepSize::Measured { tolerance, .. } => format!("tolerance {tolerance:e}"),
                };
                let words = format!(
                    "{} with {} at {step} on {:?} points",
                    finer.numerics.scheme,
                    finer.numerics.methods,
                    finer.first_unknown().shape()
                );
                reporter.note(&format!("running the reference: {words}"));
                let in_reference = |error: Error| {
                    Error::new(error.kind(), format!("in the reference run, {error}"))
                };
                (
                    words,
                    Some(
                        finish(world, &finer, "in the reference".into(), reporter)
                            .map_err(in_reference)?,
                    ),
                )
            }
        };
        let (mut rows, mut earlier_steps) = (Vec::<Row>::new(), 0);
        for (index, (value, case)) in rungs.iter().enumerate() {
            let expected = finer.as_ref().map_or_else(
                || exact_state(world, case, &reference),
                |finer| Ok(sampled(finer, case)),
            )?;
            reporter.note(&format!(
                "running {} at {} {}",
                case.numerics.scheme,
                self.parameter.name(),
                exact(*value)
            ));
            let (name, mut steps) = (format!("at {} {}", self.parameter.name(), exact(*value)), 0);
            let [error, max_error] = match finish(world, case, name.clone(), reporter)
                .inspect(|run| steps = run.steps())
            {
                Err(failure) if failure.kind() == ErrorKind::BlowUp => {
                    reporter.warn(&failure.to_string());
                    [f64::NAN; 2]
                }
                simulation => distance(&simulation?, &expected),
            };
            let direction = if self.parameter == Parameter::Points {
                -1.0
            } else {
                1.0
            };
            let previous = rows.last().filter(|_| index % self.values.len() > 0);
            let order = previous.map(|previous| {
                direction * (previous.error / error).ln() / (previous.value / value).ln()
            });
            let is_unchanged =
                std::mem::replace(&mut earlier_steps, steps) == steps && previous.is_some();
            if is_unchanged && self.parameter == Parameter::Tolerance {
                reporter.warn(&format!("{name} the run takes the same {steps} steps as before, so a cap or the grid sets the step, and the order means nothing; use --dt, or raise time.max_phase"));
            } else if order.is_some_and(|order| order < LEAST_ORDER) {
                reporter.warn(&format!("{name} the error hardly falls, so its order means nothing; another error has taken over, or the solution is not yet resolved"));
            }
            rows.push(Row {
                time: case.numerics.scheme.to_string(),
                value: *value,
                error,
                max_error,
                order: order.filter(|order| order.is_finite()),
            });
        }
        Ok(Table { reference, rows })
    }

    /// A run whose own error is far below any on the ladder.
    fn reference_case(&self, world: &World, rungs: &[(f64, Case)]) -> Result<Case> {
        let best = &rungs
            .iter()
            .max_by_key(|(_, case)| case.numerics.order)
            .expect("a ladder has rungs")
            .1;
        let shortest =
            self.values.iter().copied().fold(f64::INFINITY, f64::min) / REFERENCE_REFINEMENT;
        let scheme = [
            TimeScheme::idc(Splitting::Lie, 3, 3),
            TimeScheme::plain(Splitting::Split4),
        ]
        .into_iter()
        .find(|&scheme| best.features.admit(scheme, best.numerics.methods).is_ok())
        .unwrap_or(TimeScheme::plain(Splitting::Strang));
        let overrides = if self.parameter == Parameter::Points {
            self.parameter
                .overrides(best, self.reference_points()? as f64)
        } else if self.parameter == Parameter::Tolerance {
            self.parameter
                .overrides(best, (shortest / 128.0).max(1e-14))
        } else if best.numerics.order >= 4 {
            self.parameter.overrides(best, shortest)
        } else if scheme.corrections == 0 {
            [
                vec![format!("scheme.time={scheme}")],
                self.parameter.overrides(best, shortest),
            ]
            .concat()
        } else {
            let speed = || {
                Simulation::start(world, best).map(|mut start| {
                    models::of(best)
                        .cell_speeds(&start.field_peaks())
                        .iter()
                        .sum::<f64>()
                })
            };
            let cfl = if self.parameter == Parameter::Cfl {
                shortest
            } else {
                shortest * speed()? / scheme.intervals as f64
            };
            vec![
                format!("scheme.time={scheme}"),
                format!(
                    "time.cfl={:.2e}",
                    if cfl > 0.0 {
                        cfl.min(SAFE_CFL)
                    } else {
                        SAFE_CFL
                    }
                ),
            ]
        };
        let finer = best.with(&[overrides, self.reference.clone()].concat())?;
        let contains = |coarse: &Unknown, fine: &Unknown| {
            let pairs = coarse.axes().into_iter().zip(fine.axes());
            pairs.into_iter().all(|(coarse, fine)| {
                fine.points.is_multiple_of(coarse.points)
                    && (coarse.min, coarse.max) == (fine.min, fine.max)
            })
        };
        let is_comparable = |case: &Case| {
            case.end == finer.end
                && case.unknowns().count() == finer.unknowns().count()
                && case
                    .unknowns()
                    .zip(finer.unknowns())
                    .all(|(a, b)| contains(a, b))
        };
        if !rungs.iter().all(|(_, case)| is_comparable(case)) {
            return Err(Error::input(
                "the reference run cannot be compared with the others\nhelp: it needs their end time, and all of their grid points",
            ));
        }
        Ok(finer)
    }

    /// The smallest grid that has the points of all others, and is at least twice as fine as any.
    fn reference_points(&self) -> Result<usize> {
        let finest = self.values.iter().copied().fold(0.0, f64::max) as usize;
        let contains_all = |points: &usize| {
            self.values
                .iter()
                .all(|&coarse| points.is_multiple_of(coarse as usize))
        };
        let help = "use sizes such as 32,64,128 that divide a common one, or give --exact";
        (2..=8)
            .map(|factor| factor * finest)
            .find(contains_all)
            .ok_or_else(|| {
                Error::input(format!(
                    "no affordable grid has the points of all of --points\nhelp: {help}"
                ))
            })
    }
}

/// Passes on the warnings of a rung, with its name. It adds one if the step is not the one asked for.
struct Rung<'a> {
    name: String,
    outer: &'a mut dyn Reporter,
}

impl Reporter for Rung<'_> {
    fn note(&mut self, _: &str) {}

    fn warn(&mut self, message: &str) {
        self.outer.warn(&format!("{}: {message}", self.name));
    }

    fn progress(&mut self, _: Clock, _: f64) {}

    fn look(&mut self, simulation: &mut Simulation) -> bool {
        let is_chosen = simulation.steps() == 0 && !simulation.case.numerics.step.is_measured();
        let Some(Ok(limit)) = is_chosen.then(|| simulation.limit()) else {
            return true;
        };
        let (case, step) = (&simulation.case, limit.length);
        if case.end > 0.0 && step > case.end * (1.0 + 1e-6) {
            self.warn(&format!("a step of {step:.3e} is longer than time.end = {}, and is cut to it, so orders from this run mean nothing; shorten the step, or end later", exact(case.end)));
        } else if case.numerics.max_step == Some(step) {
            self.warn(&format!("time.max_dt caps the step at {step:.3e}, so orders in time from this run mean nothing"));
        }
        true
    }
}

/// Runs a case to its end, with no step shortened for a snapshot.
fn finish(
    world: &World,
    case: &Case,
    name: String,
    outer: &mut dyn Reporter,
) -> Result<Simulation> {
    let mut case = case.clone();
    case.output.meshes.clear();
    variants::finish(world, &case, Pace::Own, &mut Rung { name, outer })
}

fn exact_state(world: &World, case: &Case, text: &str) -> Result<Vec<Slab>> {
    let [unknown] = case.unknowns().collect::<Vec<_>>()[..] else {
        return Err(Error::input(
            "--exact gives one formula, but the case has several species\nhelp: leave it out, to compare with a finer run",
        ));
    };
    let variables: Vec<_> = unknown
        .axes()
        .iter()
        .map(|axis| axis.name)
        .chain(["t"])
        .collect();
    let formula = case.compile(text, &variables).map_err(|mistake| {
        Error::input(format!("--exact: {}\nhelp: {}", mistake.what, mistake.help))
    })?;
    let slab = models::sample(world, unknown, &formula, case.end);
    if world.max([slab.peak()])[0].is_finite() {
        return Ok(vec![slab]);
    }
    Err(Error::input(
        "--exact: the formula is not finite on the grid\nhelp: guard it with if(condition, a, b)",
    ))
}

/// The points of `fine` that give a `point` of `coarse`, with their weights. The centres of cells
/// between walls are not those of a finer grid, and are interpolated.
fn sources(coarse: &Block, fine: &Block, point: usize) -> Vec<(usize, f64)> {
    const STENCIL: usize = 8;
    if coarse == fine || coarse.axes[0].boundary != Boundary::Walls {
        return vec![(fine.refined(coarse, point), 1.0)];
    }
    interpolation::polynomial(&fine.axes[0], coarse.axes[0].coordinate(point), STENCIL)
}

/// The state of `finer` at the points of `case`.
fn sampled(finer: &Simulation, case: &Case) -> Vec<Slab> {
    let sample = |((coarse, fine), source): ((&Unknown, &Unknown), &Slab)| {
        let mut slab = layout::new_slab(&finer.world, coarse);
        let columns: Vec<_> = (0..coarse.columns.points())
            .map(|column| sources(&coarse.columns, &fine.columns, column))
            .collect();
        for row in 0..coarse.rows.points() {
            let fine_row = fine.rows.refined(&coarse.rows, row);
            let value = |sources: &Vec<(usize, f64)>| {
                let own = sources.iter().filter(|_| source.rows().contains(&fine_row));
                own.fold(0.0, |sum, &(column, weight)| {
                    sum + weight * source.row(fine_row)[column]
                })
            };
            let mut line: Vec<f64> = columns.iter().map(value).collect();
            // On another grid, another rank may have the row.
            if fine.rows != coarse.rows {
                finer.world.sum(&mut line);
            }
            if slab.rows().contains(&row) {
                slab.row_mut(row).copy_from_slice(&line);
            }
        }
        slab
    };
    case.unknowns()
        .zip(finer.case.unknowns())
        .zip(finer.state().iter())
        .map(sample)
        .collect()
}

/// The mean and the largest magnitude of the difference.
fn distance(simulation: &Simulation, expected: &[Slab]) -> [f64; 2] {
    let (mut total, mut largest) = (0.0, 0.0f64);
    for ((unknown, ours), theirs) in simulation
        .case
        .unknowns()
        .zip(simulation.state().iter())
        .zip(expected)
    {
        let ([sum], [max]) = RowTotals::new(
            &simulation.world,
            unknown.rows.points(),
            unknown.columns.points(),
        )
        .reduce(|row| {
            let gaps = || {
                ours.row(row)
                    .iter()
                    .zip(theirs.row(row))
                    .map(|(a, b)| (a - b).abs())
            };
            ([gaps().sum()], [gaps().fold(0.0, f64::max)])
        });
        (total, largest) = (total + sum, largest.max(max));
    }
    [total / simulation.case.points() as f64, largest]
}
