//! The keys of relativity, and what it cannot be paired with.

use super::field::{ELECTROMAGNETIC, LASER, is_of_kind};
use super::{FieldLaw, Plasma, Quantity};
use crate::case::input::constants::Constants;
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::{CaseFile, FieldTable};

const KEY: &str = "relativistic";

pub fn read_light_speed(table: Option<&FieldTable>, constants: &Constants) -> Checked<f64> {
    let key = "field.light_speed";
    let missing = || {
        Problem::new(
            key,
            "this key is missing",
            "add the speed of light, in the units of the velocity axes",
        )
    };
    constants.positive(
        key,
        table
            .and_then(|table| table.light_speed.as_ref())
            .ok_or_else(missing)?,
    )
}

/// That of a relativistic case. A laser field is always so.
pub fn light_speed(file: &CaseFile, constants: &Constants) -> Checked<Option<f64>> {
    let is_laser = is_of_kind(file, LASER);
    match file.relativistic.unwrap_or(is_laser) {
        false if is_laser => Err(Problem::new(
            KEY,
            "a laser field is always relativistic",
            "remove the key",
        )),
        false => Ok(None),
        true if is_of_kind(file, ELECTROMAGNETIC) => {
            let what =
                "it is not built for Maxwell's equations, whose stage moves all velocities rigidly";
            Err(Problem::new(
                KEY,
                what,
                "in 1D1V, field.kind = \"laser\" has both light and relativity",
            ))
        }
        true => read_light_speed(file.field.as_ref(), constants).map(Some),
    }
}

pub fn check(plasma: &Plasma) -> Checked<()> {
    let refusals = [
        (
            plasma.magnetic.is_some(),
            "a magnetic field, in which each energy would turn at a rate of its own",
        ),
        (
            plasma.species.iter().any(|one| one.collisions.is_some()),
            "collisions, whose operators relax to a classical Maxwellian",
        ),
        (
            matches!(plasma.field, FieldLaw::Gravity { .. }),
            "gravity, whose law here is Newton's",
        ),
        (
            plasma
                .inputs()
                .any(|input| input.quantity != Quantity::Density),
            "formulas that read a temperature or an outflow, which are taken classically",
        ),
    ];
    match refusals
        .iter()
        .find(|(applies, _)| *applies && plasma.is_relativistic())
    {
        Some((_, what)) => Err(Problem::new(
            KEY,
            format!("it is not built for {what}"),
            "remove one of the two",
        )),
        None => Ok(()),
    }
}
