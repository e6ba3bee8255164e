//! How long a step is: what the case asks for, within what its frequencies allow.

use crate::case::{Case, Driver, StepSize};
use crate::formula::frequency::{highest_frequency, scattered};
use crate::models::{self, Solver};
use crate::stepping::decay;
use crate::stepping::oscillation::{accurate_phase, safe_phase};

/// The whole step that the case asks for in a field of these peaks. It is infinite if nothing
/// moves.
pub fn step_length(case: &Case, field_peaks: &[f64]) -> f64 {
    let asked = match case.step {
        StepSize::Fixed(length) => length,
        StepSize::Cfl(cfl) => {
            case.scheme.intervals as f64 * cfl
                / models::of(case)
                    .cell_speeds(field_peaks)
                    .iter()
                    .sum::<f64>()
        }
    };
    asked.min(case.max_step.unwrap_or(f64::INFINITY))
}

/// The driver that changes fastest, and its angular frequency.
pub fn fastest_driver(case: &Case) -> Option<(&Driver, f64)> {
    let frequency = |driver: &Driver| {
        let at_place = |place| {
            driver.formula.with_fixed(|variable| {
                let axis = driver.axes.get(variable)?;
                Some(
                    axis.coordinate((scattered(place, 1 + variable) * axis.points as f64) as usize),
                )
            })
        };
        highest_frequency(at_place, case.end)
    };
    let changing = case.drivers.iter().filter(|driver| driver.changes());
    changing
        .map(|driver| (driver, frequency(driver)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The longest step that follows an oscillation of this angular frequency; `None` if there is none
/// to follow.
pub fn resolving_step(case: &Case, frequency: f64) -> Option<f64> {
    (frequency > 0.0)
        .then(|| accurate_phase(case.scheme) / frequency)
        .filter(|step| step.is_normal())
}

/// Gives a case that leaves its step open a cap that resolves the model's own frequency and
/// damping, and the drivers.
pub fn settle(case: &mut Case, solver: &mut dyn Solver) {
    /// Damping is stable at any step. What it ends within a few of this many is not followed.
    const MOST_STEPS_FOR_DAMPING: f64 = 200.0;
    if !case.is_step_open || case.max_step.is_some() {
        return;
    }
    let driven = fastest_driver(case).map_or(0.0, |(_, frequency)| frequency);
    let oscillating = resolving_step(case, solver.frequency_by(case.end).max(driven));
    let damped = Some(solver.damping_rate(case.end))
        .filter(|&rate| rate > 0.0)
        .map(|rate| {
            (decay::accurate_step(case.scheme) / rate).max(case.end / MOST_STEPS_FOR_DAMPING)
        })
        .filter(|step| step.is_normal());
    case.set_max_step(oscillating.into_iter().chain(damped).reduce(f64::min));
}

/// Lets a case that leaves its step open go on with the steps of the `earlier` one, if those were
/// the default too.
pub fn inherit(case: &mut Case, earlier: &Case) {
    /// The frequency of a driver is an estimate, which changes a little with the end time.
    const CLEARLY_SHORTER: f64 = 0.8;
    if !case.is_step_open || case.step != earlier.step {
        return;
    }
    let Some(cap) = earlier.max_step else {
        case.is_step_open = false;
        return;
    };
    let driven = fastest_driver(case).and_then(|(_, frequency)| resolving_step(case, frequency));
    case.set_max_step(
        driven
            .filter(|&step| step < CLEARLY_SHORTER * cap)
            .or(Some(cap)),
    );
}

/// A warning if steps of this length make plasma oscillations grow.
pub fn plasma_instability(case: &Case, frequency: f64, step: f64) -> Option<String> {
    let safe = 0.9 * safe_phase(case.scheme, frequency * step, frequency * case.end)? / frequency;
    Some(format!(
        "with {}, a step of {step:.3e} is too long for the plasma frequency of {frequency:.3e}, and makes long waves \
         grow; time.dt = {safe:.3e} is safe for them",
        case.scheme
    ))
}
