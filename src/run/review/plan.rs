//! What `check` says of a case.

use serde::Serialize;

use super::machine::{Layout, Machine};
use super::scaling::Scaling;
use super::warnings;
use crate::case::{Case, Initial, MeshKind, StepSize};
use crate::error::Result;
use crate::models;
use crate::parallel::World;
use crate::run::simulation::control::{Formulas, limits};
use crate::run::simulation::{Simulation, footprint, initial, schedule};
use crate::stepping::{Splitting, TimeScheme};

/// A larger grid is checked on a sample of its points.
const MOST_POINTS_CHECKED: usize = 1 << 26;
const MOST_POINTS_STEPPED: usize = 1 << 22;
const MOST_STEPS_TAKEN: u64 = 16;

#[derive(Debug, Serialize)]
pub struct Plan {
    pub points: usize,
    /// The first step and its CFL number. Later ones follow the solution, so their number is an
    /// estimate.
    pub dt: f64,
    pub cfl: f64,
    pub steps: u64,
    pub ranks: usize,
    pub memory_bytes: u64,
    pub snapshots: u64,
    pub disk_bytes: u64,
    pub recurrence_time: Option<f64>,
    pub scaling: Scaling,
    pub is_sampled: bool,
    pub warnings: Vec<String>,
}

impl Plan {
    /// Sets the case up on this process alone, to plan for a run in this `layout`.
    pub fn new(case: &Case, layout: Layout, machine: Machine) -> Result<Self> {
        let ranks = layout.ranks;
        footprint::check_fits(case, ranks, 1, 1)?;
        for unknown in case.inputs() {
            if let Initial::Array(source) = &unknown.initial
                && !source.is_resampled
            {
                initial::open_input(case, unknown, source)?;
            }
        }
        let mut unswept = sample(case, MOST_POINTS_CHECKED);
        // This needs no memory for corrections.
        unswept.numerics.scheme = TimeScheme::plain(Splitting::Lie);
        let mut start = Simulation::start(&World::alone(), &unswept)?;
        let (model, peaks, rates) = (models::of(case), start.field_peaks(), start.control.rates);
        let limit = limits::all(
            case,
            model.stable_phase(case.numerics.scheme),
            rates,
            &peaks,
        );
        start.watchdog.check_step(case, start.clock, limit)?;
        let [dt, usual] = first_steps(case, limit.length)?;
        let steps = schedule::estimated_steps(case, usual);

        let count = |interval: Option<f64>| {
            let up_to = |time: f64| (time / interval.unwrap_or(f64::MAX) * (1.0 - 1e-12)).ceil();
            1.0 + up_to(case.end) - (up_to(case.output.snapshot_start.min(case.end)) - 1.0).max(0.0)
        };
        let state_bytes = 8.0 * case.points() as f64;
        let bytes_of = |&(kind, interval): &(MeshKind, Option<f64>)| {
            let choice = case.output.choices.iter().find(|one| one.kind == kind);
            count(interval) * 8.0 * choice.map_or(0, |one| one.points) as f64
        };
        let mesh_bytes: f64 = case.output.meshes.iter().map(bytes_of).sum();
        let history_bytes = (2.0 + steps / case.output.history_every as f64)
            * 22.0
            * start.columns.names.len() as f64;
        let warnings = [
            warnings::about_the_step(case, rates, &peaks),
            warnings::about_the_cost(case, limit, rates, &peaks),
            warnings::about_the_formulas(case).into_iter().collect(),
            warnings::about_the_grid(case, &start.case, start.state(), &peaks),
            warnings::about_the_data(
                &World::alone(),
                case,
                &start.case,
                start.state(),
                &start.origin.amplitudes,
            ),
        ]
        .concat();
        let dt = dt.min(case.end);
        Ok(Self {
            points: case.points(),
            dt,
            cfl: model.cell_speeds(&peaks).iter().sum::<f64>() * dt
                / case.numerics.scheme.intervals as f64,
            steps: steps as u64,
            ranks,
            memory_bytes: footprint::bytes_a_rank(case, ranks, layout.threads) as u64,
            snapshots: case
                .output
                .meshes
                .iter()
                .map(|mesh| count(mesh.1) as u64)
                .max()
                .unwrap_or(0),
            // Two checkpoints are kept, and a third is being written.
            disk_bytes: (mesh_bytes + history_bytes + 3.0 * state_bytes) as u64,
            recurrence_time: model.recurrence_time(),
            scaling: Scaling::new(case, layout, machine, &peaks, usual.min(case.end)),
            is_sampled: start.case.points() < case.points(),
            warnings: warnings
                .into_iter()
                .chain(std::iter::from_fn(|| warnings::about_the_state(&mut start)))
                .collect(),
        })
    }
}

/// The first step of a run, and the length to which steps then grow, if no snapshot is in their way. The
/// limits allow `cap`.
fn first_steps(case: &Case, cap: f64) -> Result<[f64; 2]> {
    let is_steady = Formulas::new(case).are_steady();
    if matches!(
        (case.numerics.step, is_steady),
        (StepSize::Fixed(_), _) | (StepSize::Cfl(_), true)
    ) || case.end == 0.0
    {
        return Ok([cap; 2]);
    }
    let mut sample = sample(case, MOST_POINTS_STEPPED);
    sample.numerics.max_step = Some(cap)
        .filter(|_| sample.grid != case.grid)
        .or(case.numerics.max_step);
    sample.numerics.is_monitored = false;
    sample.output.meshes.clear();
    let mut run = Simulation::start(&World::alone(), &sample)?;
    run.step()?;
    let (first, mut before) = (run.clock.last_step, 0.0);
    // A formula that sets in holds the first steps far below the later ones.
    let (growth, most) = if is_steady {
        (1.5, MOST_STEPS_TAKEN)
    } else {
        (0.0, 3 * MOST_STEPS_TAKEN)
    };
    while run.steps() < most
        && (growth * before..cap).contains(&run.clock.last_step)
        && !run.is_finished()
    {
        before = run.clock.last_step.max(before);
        run.step()?;
    }
    Ok([first, run.clock.last_step.max(before)])
}

/// The case, with fewer points if it has more than the `most`.
fn sample(case: &Case, most: usize) -> Case {
    let mut axes: Vec<_> = case
        .grid
        .axes()
        .filter(|(_, axis)| axis.points > 1)
        .collect();
    axes.sort_by_key(|(_, axis)| axis.points);
    // An axis may have no points to spare, as for a narrow Maxwellian or a high mode.
    let mut halved = axes
        .iter()
        .rev()
        .filter(|_| case.points() > most)
        .filter_map(|(key, axis)| {
            case.on(&case.grid.with_points(key, axis.points.div_ceil(2)))
                .ok()
        });
    halved
        .next()
        .map_or(case.clone(), |halved| sample(&halved, most))
}
