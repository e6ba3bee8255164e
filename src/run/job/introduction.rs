//! What a job says before its first step.

use super::Reporter;
use super::advice;
use crate::error::Result;
use crate::figures::exact;
use crate::kernels::simd::Simd;
use crate::run::review::warnings;
use crate::run::review::wording::words;
use crate::run::simulation::Simulation;

pub fn introduce(
    simulation: &mut Simulation,
    is_resumed: bool,
    reporter: &mut dyn Reporter,
) -> Result<()> {
    let peaks = simulation.field_peaks();
    let (rates, limit) = (simulation.control.rates, simulation.limit()?);
    description(simulation)
        .iter()
        .for_each(|line| reporter.note(line));
    reporter.note(&format!(
        "{} rank(s) of {} thread(s), {}",
        simulation.world.size,
        simulation.world.threads(),
        Simd::chosen().name()
    ));
    if is_resumed {
        reporter.note(&format!(
            "resuming from step {} at t = {}",
            simulation.steps(),
            exact(simulation.time())
        ));
    }
    advice::on_the_nodes(simulation, &peaks, limit.length).inspect(|advice| reporter.note(advice));
    let of_step = warnings::about_the_step(&simulation.case, rates, &peaks);
    simulation.control.has_warned = !of_step.is_empty();
    let of_cost = warnings::about_the_cost(&simulation.case, limit, rates, &peaks);
    of_step
        .iter()
        .chain(&of_cost)
        .for_each(|warning| reporter.warn(warning));
    if !is_resumed {
        warnings::about_the_start(simulation)
            .iter()
            .for_each(|warning| reporter.warn(warning));
    }
    Ok(())
}

/// Lines on what a run is about to do.
fn description(simulation: &mut Simulation) -> Vec<String> {
    let case = &simulation.case;
    let shapes = case.unknowns().map(|unknown| {
        let sizes: Vec<_> = unknown
            .axes()
            .iter()
            .map(|axis| format!("{} {}", axis.name, axis.points))
            .collect();
        format!("{} on {}", unknown.mesh, sizes.join(" × "))
    });
    let shapes = shapes.collect::<Vec<_>>().join(", ");
    let mut lines = vec![format!(
        "{}: {shapes}; {} with {} to t = {}",
        case.model,
        case.numerics.scheme,
        case.numerics.methods,
        exact(case.end)
    )];
    lines.extend(case.reasons.clone());
    lines.extend(simulation.solver.assumption().map(words));
    lines
}
