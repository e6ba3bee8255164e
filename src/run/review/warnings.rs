//! What looks wrong with a valid case, before its first step.

use super::wording::{of_step, words};
use super::{resolution, seams};
use crate::case::{Case, Driver, Initial, StepSize, Unknown};
use crate::figures::first_mismatch;
use crate::figures::rounded;
use crate::figures::significant;
use crate::run::simulation::control::fault::Fault;

use crate::models::{self, Rates, State};
use crate::parallel::World;
use crate::run::simulation::control::Formulas;
use crate::run::simulation::control::limits::{self, Limit, cap};
use crate::run::simulation::watchdog::plasma_instability;
use crate::run::simulation::{Simulation, schedule};
use crate::stepping::stability::Analysis;
use crate::storage::{Clock, DataFile};

/// A run of more steps is unlikely to be meant.
const MANY_STEPS: f64 = 1e9;

/// The warnings about a step that the user chose, in a field of these peaks.
pub fn about_the_step(case: &Case, rates: Rates, field_peaks: &[f64]) -> Vec<String> {
    if case.numerics.step.is_measured() {
        return Vec::new();
    }
    let step = schedule::usual_step(case, cap(case, field_peaks).length).min(case.end);
    let too_long = plasma_instability(case, rates.oscillation, step).or_else(|| {
        Some(of_step(
            case,
            rates,
            Fault::of_excess(case, rates, step, 0.0)?,
        ))
    });
    cfl_instability(case, field_peaks)
        .into_iter()
        .chain(too_long)
        .collect()
}

/// The warnings about keys that do nothing, and about a `limit` with which a run may never end.
pub fn about_the_cost(case: &Case, limit: Limit, rates: Rates, field_peaks: &[f64]) -> Vec<String> {
    let Limit {
        length,
        key,
        reason,
    } = limit;
    let asked = limits::of_keys(case, field_peaks)
        .min(limits::of_oscillations(case, 1.0, rates))
        .length;
    let (usual, steps) = (
        schedule::usual_step(case, asked).min(case.end),
        case.end / length,
    );
    let is_cut = limits::of_sub_steps(case).is_some_and(|cut| cut.length == length);
    let warning = match models::of(case).sub_steps() {
        Some(work)
            if is_cut
                && (usual > 10.0 * length
                    || !case.numerics.step.is_measured() && usual > length) =>
        {
            Some(format!(
                "{reason} number {:.1e} in a step of {}, and {:.1e} in the run; steps are cut to {length:.1e}, so that a signal is heard; check {key}",
                work.rate * usual,
                significant(usual, 3),
                work.rate * case.end
            ))
        }
        _ if steps > MANY_STEPS || key == "scheme.time" && steps > 1e-3 * MANY_STEPS => {
            Some(format!(
                "for {reason}, the step is at most {length:.1e}, so the run takes {steps:.0e} steps; check {key}"
            ))
        }
        _ => None,
    };
    case.warning
        .map(String::from)
        .into_iter()
        .chain(warning)
        .collect()
}

/// The warnings about the data of `case`. The `state` is on the grid of `sample`. Only rank 0 gets
/// all of them.
pub fn about_the_data(
    world: &World,
    case: &Case,
    sample: &Case,
    state: &State,
    amplitudes: &[f64],
) -> Vec<String> {
    let mut warnings = Vec::new();
    for (index, (unknown, sampled)) in case.unknowns().zip(sample.unknowns()).enumerate() {
        // Every so many points of an array need be neither smooth nor periodic.
        let slab = Some(&state[index]).filter(|_| {
            sampled.points() == unknown.points() || matches!(unknown.initial, Initial::Formula(_))
        });
        warnings.extend(slab.and_then(|slab| seams::in_state(world, sample, sampled, slab)));
        warnings.extend(resolution::warnings(world, unknown, slab));
        if world.is_root() {
            warnings.extend(odd_array(unknown, amplitudes[index]));
        }
    }
    for part in sample.field_parts().iter().filter(|_| world.is_root()) {
        warnings.extend(resolution::warnings(world, &part.unknown, None));
        if let Initial::Formula(formula) = &part.unknown.initial {
            let (key, axes) = (part.unknown.key.clone(), sample.grid.space.axes.clone());
            warnings.extend(seams::in_driver(
                sample,
                &Driver {
                    key,
                    axes,
                    inputs: Vec::new(),
                    formula: formula.clone(),
                    is_periodic: true,
                },
            ));
        }
    }
    warnings.extend(unused_fields(case).filter(|_| world.is_root()));
    warnings.extend(models::of(sample).review_start(state).map(words));
    warnings.extend(
        sample
            .drivers
            .iter()
            .filter(|driver| world.is_root() && driver.is_periodic)
            .filter_map(|driver| seams::in_driver(sample, driver)),
    );
    warnings
}

/// A warning that `f` reaches where the model does not hold, or that the energy drifts. Each is given only once.
pub fn about_the_state(simulation: &mut Simulation) -> Option<String> {
    if let Some(warning) = simulation
        .own_columns
        .as_mut()
        .and_then(|own| own.warnings.pop())
    {
        return Some(warning);
    }
    let warning = simulation.review_edges().map(words).or_else(|| {
        let (name, drift) = simulation.vigil.drift.take()?;
        Some(format!(
            "the {name} should be constant, but has drifted by {:.0}%, so the result cannot be trusted from here on; use more points, a shorter step or a higher order",
            100.0 * drift
        ))
    })?;
    Some(format!(
        "at t = {}, {warning}",
        rounded(simulation.time(), 4)
    ))
}

/// Those about the data and the grid of a run at time 0. Only rank 0 gets all of them.
pub fn about_the_start(simulation: &mut Simulation) -> Vec<String> {
    let peaks = simulation.field_peaks();
    let (
        Simulation {
            world,
            case,
            origin,
            ..
        },
        state,
    ) = (&*simulation, simulation.state());
    [
        about_the_data(world, case, case, state, &origin.amplitudes),
        about_the_grid(case, case, state, &peaks),
    ]
    .concat()
}

/// The warnings about what the grid of `case` will do to a state. That is on the grid of `sample`.
pub fn about_the_grid(
    case: &Case,
    sample: &Case,
    state: &State,
    field_peaks: &[f64],
) -> Vec<String> {
    let findings = models::of(case).review_grid(case, sample, state, field_peaks);
    findings.into_iter().map(words).collect()
}

/// A warning if the two-axis Fourier analysis shows growth at the case's own step.
fn cfl_instability(case: &Case, field_peaks: &[f64]) -> Option<String> {
    let speeds = models::of(case).cell_speeds(field_peaks);
    let intervals = case.numerics.scheme.intervals as f64;
    let cfl = speeds.map(|speed| speed * cap(case, field_peaks).length / intervals);
    let total = Some(cfl[0] + cfl[1]).filter(|total| total.is_finite())?;
    let analysis = Analysis::new(case.numerics.scheme, case.numerics.methods.sweeps());
    let (factor, limit) = analysis.growth_at(cfl)?;
    let default = Some(analysis.default_cfl()).filter(|default| total > 1.001 * default)?;
    let safe = (0.95 * limit).max(default);
    Some(format!(
        "{} with {} is unstable at this step: at its CFL number of {total:.3}, some modes grow by {:.1e} of their size a step; \
         time.cfl = {safe:.3} (time.dt = {:.3e}) is safe",
        case.numerics.scheme,
        case.numerics.methods,
        factor - 1.0,
        safe * intervals / (speeds[0] + speeds[1]),
    ))
}

/// The warning that a run would give among its first steps, if a fixed step misses what a formula does.
pub fn about_the_formulas(case: &Case) -> Option<String> {
    const MOST_STEPS: u64 = 10_000;
    let (mut formulas, mut clock) = (Formulas::new(case), Clock::default());
    while matches!(case.numerics.step, StepSize::Fixed(_))
        && clock.step < MOST_STEPS
        && !schedule::is_finished(case, clock)
    {
        let next = schedule::advanced(case, clock, cap(case, &[]).length, None);
        if let Some(fault) = formulas.oversight(clock.time, next.last_step) {
            return Some(of_step(case, Rates::default(), fault));
        }
        clock = next;
    }
    None
}

/// A warning if an input array is empty, or comes from a snapshot on another domain.
fn odd_array(unknown: &Unknown, amplitude: f64) -> Option<String> {
    let Initial::Array(source) = &unknown.initial else {
        return None;
    };
    let name = format!(
        "{}: `{}` in {}",
        unknown.key,
        source.dataset,
        source.file.display()
    );
    if amplitude == 0.0 {
        return Some(format!(
            "{name} is zero everywhere; it may never have been written"
        ));
    }
    let stored = DataFile::open(&source.file)
        .ok()
        .filter(|_| !source.is_resampled)?
        .axes(&source.dataset)
        .ok()?;
    let [then, now] = first_mismatch(&stored, &unknown.axes())?;
    Some(format!(
        "{name} has {then}, but the grid has {now}; its values are taken point by point"
    ))
}

/// A warning if a run starts from the `f` of an electromagnetic run, but not from its field.
fn unused_fields(case: &Case) -> Option<String> {
    let unknown = case.first_unknown();
    let Initial::Array(source) = &unknown.initial else {
        return None;
    };
    let is_settled = source.is_resampled || case.field_parts().iter().any(|part| part.is_given);
    case.field_parts().first().filter(|_| !is_settled)?;
    let is_stored = !DataFile::open(&source.file).ok()?.fields().ok()?.is_empty();
    is_stored.then(|| {
        format!("{} also holds E and B, which this run does not start from; add resample = true to {} to take them", source.file.display(), unknown.key)
    })
}

/// The one warning of a job about the steps that it has taken.
pub fn about_the_last_step(simulation: &mut Simulation) -> Option<String> {
    let fault = simulation.control.warning.take()?;
    Some(of_step(&simulation.case, simulation.control.rates, fault))
}
