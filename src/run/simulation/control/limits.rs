//! The longest step that the keys of a case, and the rates of its state, allow.

use crate::case::{Case, StepSize};
use crate::models::{self, Rates};

/// The most collision times in a step of a splitting. Strang's drift under a force is then off by 0.5%.
const COLLISION_TIMES: f64 = 1.0 / 3.0;
/// The part of its axis that a kick may move `f` by, so that nothing leaps the edge unseen.
const KICK: f64 = 1.0 / 8.0;
/// The radians of linearly polarised light in a step. Near π its force resonates with the stages.
const LIGHT: f64 = 1.6;
/// Signals are heard between steps, so those have at most so many sub-steps; or on a small grid, so
/// many sub-steps of a point.
const SUB_STEPS: f64 = 1e3;
const POINT_SUB_STEPS: f64 = 2.5e5;

#[derive(Clone, Copy)]
pub struct Limit {
    pub length: f64,
    /// The key to look at, and what the step is short for.
    pub key: &'static str,
    pub reason: &'static str,
}

impl Limit {
    pub fn min(self, other: Self) -> Self {
        if other.length < self.length {
            other
        } else {
            self
        }
    }
}

fn limit(length: f64, key: &'static str, reason: &'static str) -> Limit {
    Limit {
        length,
        key,
        reason,
    }
}

/// The whole step that has this CFL number in a field of these peaks. It is infinite if nothing moves.
pub fn cfl_step(case: &Case, cfl: f64, field_peaks: &[f64]) -> f64 {
    let speeds = models::of(case).cell_speeds(field_peaks);
    case.numerics.scheme.intervals as f64 * cfl / (speeds[0] + speeds[1])
}

/// What the case asks for, in a field of these peaks.
pub fn of_keys(case: &Case, field_peaks: &[f64]) -> Limit {
    let asked = match (case.numerics.step, case.numerics.step.cfl()) {
        (StepSize::Fixed(length), _) => limit(length, "time.dt", "time.dt"),
        (_, Some(cfl)) => limit(
            cfl_step(case, cfl, field_peaks),
            "time.cfl",
            "the CFL number",
        ),
        _ => limit(f64::INFINITY, "time.end", ""),
    };
    let most = case.numerics.max_step.unwrap_or(f64::INFINITY);
    asked.min(limit(most, "time.max_dt", "time.max_dt"))
}

/// It holds for every step, but leaves more to one that the user chose.
pub fn of_sub_steps(case: &Case) -> Option<Limit> {
    let work = models::of(case).sub_steps()?;
    let leeway = if case.numerics.step.is_measured() {
        1.0
    } else {
        8.0
    };
    let most = leeway * SUB_STEPS.max(POINT_SUB_STEPS / work.points as f64);
    Some(limit(most / work.rate, work.key, work.reason))
}

/// Both of those.
pub fn cap(case: &Case, field_peaks: &[f64]) -> Limit {
    let asked = of_keys(case, field_peaks);
    of_sub_steps(case).map_or(asked, |other| asked.min(other))
}

/// Beyond this a result is wrong in a way that two half steps may share. IDC relaxes after each push, and
/// so need not resolve the collisions.
pub fn of_rates(case: &Case, rates: Rates) -> Limit {
    let scheme = case.numerics.scheme;
    let split = if scheme.corrections == 0 {
        rates.collisions
    } else {
        0.0
    };
    let collisions = scheme.intervals as f64 * COLLISION_TIMES / split;
    let kick = limit(KICK / rates.kick, "time.end", "the force on the particles");
    kick.min(limit(
        LIGHT / rates.light,
        "time.end",
        "the force of the light",
    ))
    .min(limit(collisions, "scheme.time", "the collision frequency"))
}

/// For a step that the program chooses. The scheme is `stable` up to so many radians.
pub fn of_oscillations(case: &Case, stable: f64, rates: Rates) -> Limit {
    let frequency = rates.oscillation.hypot(rates.gyration);
    let asked = case.numerics.step.phase().unwrap_or(f64::INFINITY);
    let key = if asked < 0.1 * stable {
        "time.max_phase"
    } else {
        "time.end"
    };
    limit(stable.min(asked) / frequency, key, "the oscillations")
}

/// All that a step is held to.
pub fn all(case: &Case, stable_phase: f64, rates: Rates, field_peaks: &[f64]) -> Limit {
    let of_state = of_oscillations(case, stable_phase, rates).min(of_rates(case, rates));
    let cap = cap(case, field_peaks);
    if case.numerics.step.is_measured() {
        cap.min(of_state)
    } else {
        cap
    }
}
