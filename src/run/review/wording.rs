//! The findings of the models, and the faults of a step, in words.

use crate::case::{Case, SIDES};
use crate::figures::significant;
use crate::kernels::collisions::NARROWEST;
use crate::models::Finding::{self, *};
use crate::models::{self, Rates};
use crate::run::simulation::control::fault::{Cause, Fault};

const WIDEN: &str = "widen the velocity range";

#[rustfmt::skip]
pub fn words(finding: Finding) -> String {
    match finding {
        Background(density) => format!(
            "a uniform neutralising background has the charge density {}", significant(density, 9)),
        WallPotentials { side, potentials: [own, other] } => format!(
            "the potential is now {} at the {} wall, and {} at the other",
            significant(own, 5), SIDES[side], significant(other, 5)),
        SiChargesWithoutPermittivity =>
            "the charges seem to be in SI units, but field.permittivity is 1; in those units it is 8.854e-12".into(),
        MeanCurrent { axis, current } => format!(
            "the species carry a mean current of {} along {name}, and nothing cancels it, so it will drive a uniform \
             plasma oscillation; add a return current, or external.J{name} = {}",
            significant(current, 6), significant(-current, 6), name = ["x", "y", "z"][axis]),
        AtEdge { mesh, share } => format!("{mesh} is {share:.1e} of its peak at the velocity edge; {WIDEN}"),
        AtEdgeOfBox { mesh, share, is_open } => format!(
            "{mesh} is {share:.1e} of its peak at the edge of the isolated box, {}; widen the box",
            if is_open { "and what leaves is lost with its field" } else { "and what leaves comes back at the other side" }),
        AtRoundWall { mesh, share } => format!(
            "{mesh} is {share:.1e} of its peak at the round wall or beyond it, where the field is wrong, and nothing \
             is absorbed; check wall_radius"),
        UnresolvedPulse { side } => format!(
            "laser.{} jumps, or has waves of fewer than five cells; let it rise smoothly, and give a wavelength at \
             least eight points of grid.x", SIDES[side]),
        LightJumps { side } => format!(
            "at t = 0 the light jumps at the {} end of the box, and will ring; let a pulse rise from zero, and keep \
             field.initial away from the ends", SIDES[side]),
        GravityBetweenWalls =>
            "the walls hold the potential as conductors would, which no real wall does for gravity; for a system in \
             empty space, remove the walls and set field.boundary = \"isolated\"".into(),
        TurnedIntoEdge { mesh, share, field } => format!(
            "{mesh} is {share:.1e} of its peak at speeds that {field} turns into the velocity edge; {WIDEN}, along \
             every axis across the field"),
        AboveLightSpeed { mesh, share } => format!(
            "{mesh} is {share:.1e} of its peak above the speed of light, where this model is wrong, since it is not \
             relativistic; check field.light_speed"),
        LostThroughEdge { column, share, is_of_box: true } => format!(
            "{share:.1e} of the {column} has left through the open edges of the grid"),
        LostThroughEdge { column, share, .. } => format!(
            "{share:.1e} of the {column} has left through the velocity edge; {WIDEN}"),
        GridInstability { axis, rate, points, is_periodic } => format!(
            "the cells along {axis} are many Debye lengths long, so upwinding will make the moving plasma unstable, at a \
             rate of about {}; {}raise grid.{axis}.points to {points}", significant(rate, 1),
            if is_periodic { "set scheme.space.x = \"fourier\", or " } else { "fourier sweeps cannot serve walls, so " }),
        GyrationHeats { mesh, share, cells } => format!(
            "the velocity grid will heat {mesh} by some {:.0}% as it gyrates, since its thermal speed is only {cells:.1} \
             cells; set scheme.space.v = \"fourier\" on periodic axes, or use more velocity points", 100.0 * share),
        NarrowShape { key, axis_key, share } => format!(
            "{axis_key} does not resolve {key}: it has a peak or an edge about a cell wide or narrower, and the points hold \
             {:.0}% of its integral; raise {axis_key}.points, or narrow the range", 100.0 * share),
        MirrorAlongField { side } => format!(
            "B lies along the {} wall, where a mirror reverses vx alone, so it is a specular wall and no plane of \
             symmetry; for a plasma that is twice as long, simulate both halves", SIDES[side]),
        TooCold { mesh, key } => format!(
            "{mesh} is colder than its grid can hold, a thermal speed of {NARROWEST} cells; raise {key}.points, or \
             narrow the range"),
    }
}

#[rustfmt::skip]
pub fn of_step(case: &Case, rates: Rates, Fault(cause, length, moment): Fault) -> String {
    let [step, time] = [length, moment].map(|value| significant(value, 4));
    match cause {
        Cause::Beyond(limit) => {
            let has_other = limit.key == "scheme.time" && case.allows_idc();
            format!(
                "a step of {step} is too long for {}, so the result cannot be trusted; time.dt = {:.1e} would do{}",
                limit.reason, limit.length,
                if has_other { ", and so would scheme.time = IDC3J3 with a time.tolerance" } else { "" })
        }
        Cause::Inaccurate(shorter) => {
            let what = match models::of(case).oscillations() {
                Some([_, field]) if rates.gyration * length > 1.0 => format!(" for {field}"),
                Some([own, _]) if rates.oscillation * length > 0.5 => format!(" for {own}"),
                _ => String::new(),
            };
            format!(
                "a step of {step} is too long{what}: by t = {time} the result is likely to be off by 1% or more; \
                 time.dt = {shorter:.1e} would do, or give time.tolerance in its place")
        }
        Cause::Misfit => format!(
            "a step of {step} is too long for a term that reads the plasma, so from t = {time} on the result cannot \
             be trusted; use a shorter one, or scheme.time = auto with no step given"),
        Cause::Stalled(error) => format!(
            "at t = {time}, shorter steps do not lower the error, so steps of an error of {error:.0e} are kept; likely \
             cause: a jump or a near vacuum that the grid does not resolve, or a tolerance near round-off"),
        Cause::Switch(key) => format!(
            "a step of {step} passes over a switch of {key} at t = {}; give time.tolerance in place of time.dt, or a \
             time.dt that lands on it", significant(moment, 9)),
        Cause::Pulse(key, shorter) => format!(
            "a step of {step} is too long for {key}, and misses what it does after t = {}; time.dt = {shorter:.1e} \
             follows it, and so does any time.tolerance", significant(moment, 6)),
    }
}
