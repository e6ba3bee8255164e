//! The findings of the models, in words.

use crate::case::SIDES;
use crate::figures::significant;
use crate::kernels::collisions::NARROWEST;
use crate::models::Finding::{self, *};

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
        TurnedIntoEdge { mesh, share, field } => format!(
            "{mesh} is {share:.1e} of its peak at speeds that {field} turns into the velocity edge; {WIDEN}, along \
             every axis across the field"),
        AboveLightSpeed { mesh, share } => format!(
            "{mesh} is {share:.1e} of its peak above the speed of light, where this model is wrong, since it is not \
             relativistic; check field.light_speed"),
        LostThroughEdge { column, share } => format!(
            "{share:.1e} of the {column} has left through the velocity edge; {WIDEN}"),
        TooCold { mesh, key } => format!(
            "{mesh} is colder than its grid can hold, a thermal speed of {NARROWEST} cells; raise {key}.points, or \
             narrow the range"),
    }
}
