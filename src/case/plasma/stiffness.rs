//! Whether collisions or sources would hold a splitting to shorter steps than IDC needs.

use super::{Coefficient, Plasma, Species};
use crate::case::StepSize;
use crate::formula::{Enclosure, Formula, Interval};
use crate::grid::Axis;

/// A splitting errs by a percent at half a decay time a step, and takes a third.
const WRONG: f64 = 0.5;
const USUAL: f64 = 1.0 / 3.0;

/// For all time, and whatever it reads.
pub fn bound(formula: &Formula, axes: &[Axis]) -> f64 {
    let mut domain = Interval::of_axes(axes);
    domain[axes.len()..].fill(Interval::new(0.0, f64::INFINITY));
    Enclosure::default().set(formula, &domain).magnitude()
}

/// It is infinite where it depends on moments, which are not known here.
fn rate(one: &Species) -> f64 {
    let reads_moments = |given: &Coefficient| given.inputs.iter().any(|input| input.is_moment());
    if one.is_mixed() || one.coefficients().any(reads_moments) {
        return f64::INFINITY;
    }
    let collisions = one
        .collisions
        .iter()
        .map(|own| bound(&own.frequency.formula, &one.unknown.columns.axes));
    let losses = one.source.iter().flat_map(|own| &own.loss);
    collisions
        .chain(losses.map(|own| bound(&own.formula, &one.unknown.axes())))
        .sum()
}

/// In cells a unit of time, without the field of the particles.
fn cell_speed(plasma: &Plasma, one: &Species) -> f64 {
    let (space, velocity) = (&plasma.space().axes, &one.velocity().axes);
    let swept = velocity.iter().zip(space).filter(|(_, x)| x.points > 1);
    let turning = one.largest_turning(
        plasma
            .magnetic
            .as_ref()
            .map(|b| b.peaks)
            .unwrap_or_default(),
    );
    let kicks = velocity.iter().enumerate().map(|(axis, v)| {
        let force = plasma.external[axis].as_ref().map(|e| bound(e, space));
        (force.filter(|force| force.is_finite()).unwrap_or(0.0) + turning[axis]) / v.spacing()
    });
    swept
        .map(|(v, x)| v.largest_magnitude().min(one.light_speed) / x.spacing())
        .sum::<f64>()
        + (one.charge / one.mass).abs() * kicks.sum::<f64>()
}

/// IDC3J3 may have this `cfl` number. A `step` that the user chose must keep to that, and be known to be
/// too long for a splitting.
pub fn calls_for_idc(plasma: &Plasma, step: Option<StepSize>, cfl: f64) -> bool {
    let rate = plasma.species.iter().map(rate).fold(0.0, f64::max);
    let speeds = plasma.species.iter().map(|one| cell_speed(plasma, one));
    let speed = speeds.fold(0.0, f64::max);
    match step {
        Some(StepSize::Fixed(dt)) => {
            rate.is_finite() && rate * dt > WRONG && speed * dt <= 2.0 * cfl
        }
        Some(StepSize::Cfl(own)) => rate.is_finite() && rate * own > WRONG * speed && own <= cfl,
        _ => rate * 2.0 * cfl > USUAL * speed,
    }
}
