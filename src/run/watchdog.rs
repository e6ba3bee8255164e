//! Stops a run that is computing nonsense, and warns of one that is about to.

use indexmap::IndexMap;

use super::{Simulation, warnings};
use crate::case::StepSize;
use crate::error::{Error, ErrorKind, Result};
use crate::kernels::{Simd, integrals};
use crate::stepping::stability::Analysis;
use crate::timing::{Phase, timed};

pub const STEPS_BETWEEN_CHECKS: u64 = 4;
/// How the message of a blow-up begins.
pub const BLOW_UP: &str = "the solution blew up";
/// All the models transport their unknown, so its peak never grows. Ringing at sharp edges stays far below this.
const RUNAWAY_GROWTH: f64 = 20.0;
/// Of the initial peak, or mass.
const SIGNIFICANT_AT_EDGE: f64 = 1e-3;
/// Of the end time. With a smaller step the run would never end.
const SHORTEST_STEP: f64 = 1e-13;

/// Fails if the state is not finite or has run away.
pub fn check_state(simulation: &Simulation) -> Result<()> {
    let unknowns = simulation.case.unknowns.iter().zip(simulation.state()).zip(&simulation.initial_peaks);
    for ((unknown, slab), initial) in unknowns {
        let [peak] = timed(Phase::Diagnostics, || simulation.world.max([slab.peak()]));
        if !peak.is_finite() {
            return Err(blow_up(simulation, &format!("{} is not finite", unknown.mesh)));
        }
        if peak > RUNAWAY_GROWTH * initial {
            return Err(blow_up(
                simulation,
                &format!("{} has grown to {:.1e} times its initial peak", unknown.mesh, peak / initial),
            ));
        }
    }
    Ok(())
}

/// Fails if the CFL condition gives no usable step.
pub fn check_step(simulation: &Simulation, length: f64) -> Result<()> {
    if length >= SHORTEST_STEP * simulation.case.end {
        return Ok(());
    }
    if simulation.clock.step == 0 {
        let what = format!("the first step would be {length:.1e}, too short ever to reach the end");
        return Err(simulation.case.error_at(
            "time.cfl",
            what,
            "raise it, or check the scale of the initial data and of time.end",
        ));
    }
    check_state(simulation)?;
    Err(blow_up(simulation, &format!("the field is so strong that the step has shrunk to {length:.1e}")))
}

fn blow_up(simulation: &Simulation, symptom: &str) -> Error {
    let (case, clock) = (&simulation.case, simulation.clock);
    let oscillation = warnings::plasma_instability(case, simulation.plasma_frequency, clock.last_step);
    let is_within = |limit: &f64| matches!(case.step, StepSize::Cfl(cfl) if cfl < *limit);
    let limit = Analysis::new(case.scheme, case.method.sweep).cfl_limit().filter(|limit| !is_within(limit));
    let mut cause = match (oscillation, limit) {
        (Some(cause), _) => cause,
        (_, Some(limit)) => format!(
            "{} is stable only up to a CFL number of {limit:.2}; lower time.cfl or time.dt, or use a scheme without corrections",
            case.scheme
        ),
        _ => "the step is too long for the field, or the grid too coarse for the solution".into(),
    };
    if case.external.iter().any(Option::is_some) {
        cause += "; or the external field is not finite at this time";
    }
    let message =
        format!("{BLOW_UP} by step {} (t = {:.6}): {symptom}\nlikely cause: {cause}", clock.step, clock.time);
    Error::new(ErrorKind::BlowUp, message)
}

/// A warning if some species is significant at an edge of its velocity grid.
pub fn edge_warning(simulation: &Simulation) -> Option<String> {
    let species = simulation.case.unknowns.iter().filter(|_| simulation.case.equation.is_kinetic());
    species.zip(simulation.state()).zip(&simulation.initial_peaks).find_map(|((unknown, slab), initial)| {
        let velocity = &unknown.rows;
        let is_edge = |&row: &usize| velocity.indices(row).iter().zip(&velocity.axes).any(|(&index, axis)| index == 0 || index + 1 == axis.points);
        let peaks = slab.rows().filter(is_edge).map(|row| integrals::peak(Simd::chosen(), slab.row(row)));
        let [peak] = simulation.world.max([peaks.fold(0.0, f64::max)]);
        (peak > SIGNIFICANT_AT_EDGE * initial).then(|| {
            let (name, time) = (&unknown.mesh, simulation.clock.time);
            format!("at t = {time:.4}, {name} is {:.1e} of its initial peak at the velocity edge; widen the velocity range", peak / initial)
        })
    })
}

/// A warning if mass has left through a velocity edge, as one long step can make it do unseen.
pub fn loss_warning(simulation: &Simulation, drift: &IndexMap<String, f64>) -> Option<String> {
    let loss = -drift.get("mass").filter(|_| simulation.case.equation.is_kinetic())?;
    (loss > SIGNIFICANT_AT_EDGE).then(|| {
        format!("{loss:.1e} of the mass has left through the velocity edge; widen the velocity range")
    })
}
