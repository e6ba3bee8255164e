//! Runs variants of a case in memory, for `converge`, `verify` and `refine`.

use crate::case::{Case, Initial};
use crate::error::Result;
use crate::grid::Axis;
use crate::parallel::World;
use crate::run::{Reporter, Simulation, warnings};
use crate::storage::{Clock, DataFile};

/// How a variant takes its steps.
#[derive(Clone, Copy)]
pub enum Pace<'a> {
    /// As its case says.
    Own,
    /// Those that led to each of these clocks but the first, each in so many pieces.
    Replayed(&'a [Clock], usize),
}

/// Runs a case to its end, or until the `reporter` asks it to stop. That gets its warnings, and sees it at
/// the start and after each whole step.
pub fn finish(
    world: &World,
    case: &Case,
    pace: Pace,
    reporter: &mut dyn Reporter,
) -> Result<Simulation> {
    let mut case = case.clone();
    // The errors are measured here anyway.
    case.numerics.is_monitored = false;
    case.output.averages.clear();
    case.output.choices.clear();
    let mut simulation = Simulation::start(world, &case)?;
    if matches!(pace, Pace::Own) {
        warnings::about_the_start(&mut simulation)
            .iter()
            .for_each(|warning| reporter.warn(warning));
    }
    for step in 1.. {
        if !reporter.look(&mut simulation) || simulation.is_finished() {
            break;
        }
        let Pace::Replayed(clocks, pieces) = pace else {
            simulation.step()?;
            warnings::about_the_last_step(&mut simulation)
                .inspect(|warning| reporter.warn(warning));
            while let Some(warning) = warnings::about_the_state(&mut simulation) {
                reporter.warn(&warning);
            }
            continue;
        };
        let last_step = clocks[step].last_step / pieces as f64;
        for left in (0..pieces).rev() {
            let time = clocks[step].time - left as f64 * last_step;
            simulation.step_to(Clock {
                step: simulation.steps() + 1,
                time,
                time_carry: 0.0,
                last_step,
            })?;
        }
    }
    Ok(simulation)
}

/// The overrides that give the axis of a `key` these values.
pub fn settings(key: &str, old: &Axis, new: &Axis) -> Vec<String> {
    let range = [
        format!("{key}.min={:?}", new.min),
        format!("{key}.max={:?}", new.max),
    ];
    let range = range
        .into_iter()
        .filter(|_| (old.min, old.max) != (new.min, new.max));
    range
        .chain((old.points != new.points).then(|| format!("{key}.points={}", new.points)))
        .collect()
}

/// The same spacing, with so many more `points` in all, about the same middle.
pub fn widened(axis: &Axis, points: usize) -> Axis {
    let margin = 0.5 * points as f64 * axis.spacing();
    Axis {
        min: axis.min - margin,
        max: axis.max + margin,
        points: axis.points + points,
        ..axis.clone()
    }
}

/// The overrides with which a case's input arrays fit any grid.
pub fn resampling(world: &World, case: &Case) -> Result<Vec<String>> {
    let mut settings = Vec::new();
    for input in case.inputs() {
        let Initial::Array(source) = &input.initial else {
            continue;
        };
        if !world.on_root(|| {
            Ok(DataFile::open(&source.file).is_ok_and(|file| file.format_version().is_ok()))
        })? {
            let what = "an array fits one grid only, and the error is measured on others";
            let help = "give a formula, or a snapshot of this program, which is resampled; a run with time.end = 0 makes one of any array";
            return Err(case.error_at(&input.key, what, help));
        }
        settings.extend((!source.is_resampled).then(|| format!("{}.resample=true", input.key)));
    }
    Ok(settings)
}
