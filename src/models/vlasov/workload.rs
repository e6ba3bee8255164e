//! The passes and field solves of a step.

use crate::case::{Case, Plasma, Species};
use crate::models::vlasov::terms::stiff::collides_in_kick;
use crate::models::vlasov::transport::motion::Motion;
use crate::models::{Workload, layout};
use crate::parallel::Access::{Read, Update, Write};
use crate::parallel::World;
use crate::poisson::replicated;
use crate::stepping::{Splitting, Stage, TimeScheme};

/// For a `step` in a field whose first component is at most `peak`.
pub fn workload(world: &World, case: &Case, plasma: &Plasma, peak: f64, step: f64) -> Workload {
    let TimeScheme {
        splitting,
        intervals,
        corrections,
    } = case.scheme;
    let stages = splitting.stages(0.0).count();
    let kicks = splitting
        .stages(0.0)
        .filter(|stage| matches!(stage, Stage::Kick(_)))
        .count();
    let (is_lie, rates) = (
        splitting == Splitting::Lie,
        corrections * intervals + corrections.min(1),
    );
    let error_steps = corrections * (intervals - usize::from(is_lie));

    let is_stiff = plasma.species.iter().any(Species::is_stiff);
    let mut workload = Workload::default();
    for species in &plasma.species {
        let (motion, columns) = (
            Motion::new(case, plasma, species),
            layout::new_columns(world, &species.unknown).with_exchange(case.exchange),
        );
        let (kick, slope) = (
            motion.kick_reach(peak, step / intervals as f64),
            motion.derivative_reach(),
        );
        // Collisions need whole columns, and cost about two sweeps each time.
        let (collides, is_in_kick) = (species.collisions.is_some(), collides_in_kick(case));
        let collisions = usize::from(collides)
            * if corrections == 0 {
                2 * intervals
            } else {
                rates + intervals
            };
        workload.add_passes(
            if is_in_kick { 0 } else { collisions },
            &columns,
            None,
            &[Update],
        );
        let predicting = if collides && is_in_kick {
            None
        } else if is_lie && corrections > 0 && !is_stiff {
            kick.zip(slope)
                .map(|(kick, slope)| kick.saturating_add(slope))
        } else {
            kick
        };
        workload.add_passes(
            intervals * kicks,
            &columns,
            motion.extent(predicting),
            &[Update],
        );

        let borrowed_slopes = if !is_lie && columns.keeps_rows(motion.extent(slope)) {
            2 * motion.axes()
        } else {
            0
        };
        workload.add_passes(
            error_steps,
            &columns,
            motion.extent(kick),
            &[vec![Update], vec![Read; borrowed_slopes]].concat(),
        );
        for correction in 0..corrections {
            let states = if correction > 0 {
                intervals
            } else if is_lie && !is_stiff {
                1
            } else {
                intervals + 1
            };
            let residuals = if is_lie { 1 } else { intervals };
            workload.add_passes(
                1,
                &columns,
                motion.extent(slope),
                &[vec![Read; states], vec![Write; residuals]].concat(),
            );
        }
        let sweeps = ((intervals + error_steps) * stages + 2 * (rates + collisions))
            * (case.space.dimensions() + motion.axes() + usize::from(motion.gyration.is_some()))
            / 2;
        workload.point_sweeps += (sweeps * species.unknown.points()) as f64;
    }

    let solves = if corrections == 0 {
        intervals * kicks
    } else {
        intervals * (stages - 1 + usize::from(is_stiff)) + error_steps + rates - intervals
    };
    let (columns, accesses) = replicated::transposes(world, &case.space);
    workload.add_passes(solves, &columns, None, &accesses);
    Workload {
        shared_values: solves * (3 + case.space.dimensions()) * case.space.points(),
        collectives: 2 * solves,
        ..workload
    }
}
