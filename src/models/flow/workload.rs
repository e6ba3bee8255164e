//! The passes and field solves of a step.

use crate::case::Case;
use crate::models::{Workload, layout};
use crate::parallel::Access::{Read, Update, Write};
use crate::parallel::World;
use crate::stepping::{Splitting, TimeScheme};

/// What each costs, in sweeps at a constant speed.
const SWEEP_COST: usize = 3;
const SOLVE_COST: usize = 6;
const DIVERGENCE_COST: usize = 5;

pub fn workload(world: &World, case: &Case, flow: &crate::case::PlanarFlow) -> Workload {
    let TimeScheme {
        splitting,
        intervals,
        corrections,
    } = case.scheme;
    // Of one split step, or of one step of the error.
    let (solves, along_x, along_y) = match splitting {
        Splitting::Lie => (1, 1, 1),
        Splitting::Strang => (2, 3, 2),
        _ => (12, 12, 23),
    };
    let error_steps = corrections * (intervals - usize::from(splitting == Splitting::Lie));
    let (steps, rates) = (
        intervals + error_steps,
        corrections * intervals + corrections.min(1),
    );
    let (solves, divergences) = (
        steps * solves + rates.saturating_sub(intervals),
        rates + error_steps * solves,
    );
    // A viscous relaxation costs about as much as a solve.
    let relaxations = if corrections == 0 {
        4 * intervals
    } else {
        (corrections + 2) * intervals + 1
    };
    let solves = solves + usize::from(flow.viscosity > 0.0) * relaxations;

    let (mut workload, columns) = (
        Workload::default(),
        layout::new_columns(world, &flow.unknown),
    );
    workload.add_passes(solves, &columns, None, &[Update, Write]);
    workload.add_passes(steps * along_x, &columns, None, &[Update, Read]);
    workload.add_passes(divergences, &columns, None, &[Write, Read, Read]);
    let sweeps = steps * (along_x + along_y) * SWEEP_COST
        + solves * SOLVE_COST
        + divergences * DIVERGENCE_COST;
    Workload {
        point_sweeps: (sweeps * case.points()) as f64,
        collectives: solves + divergences,
        ..workload
    }
}
