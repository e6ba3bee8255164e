//! The keys of a laser field.

use super::field::{LASER, is_of_kind};
use super::{Laser, maxwell};
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::{CaseFile, InitialFieldTable};
use crate::case::reader::Reader;
use crate::formula::Formula;
use crate::grid::{Block, Boundary};
use crate::poisson::Surroundings;

/// It makes the whole line a length that transforms fast.
fn pad(points: usize) -> usize {
    let is_smooth = |size: &usize| {
        [2, 3, 5].iter().fold(*size, |mut rest, factor| {
            while rest.is_multiple_of(*factor) {
                rest /= factor;
            }
            rest
        }) == 1
    };
    (points + 2 * Laser::RAMP + Laser::RAMP.max(points / 16)..)
        .find(is_smooth)
        .expect("a power of two")
        - points
}

pub fn read(
    reader: &mut Reader,
    file: &mut CaseFile,
    [space, velocity]: [&Block; 2],
    surroundings: Surroundings,
) -> Checked<Option<Box<Laser>>> {
    let refuse = |key: &str, what: &str, help: &str| Err(Problem::new(key, what, help));
    let is_wanted = is_of_kind(file, LASER);
    if file.laser.is_some() && (!is_wanted || surroundings.is_periodic()) {
        return refuse(
            "laser",
            "light comes in only at the ends of an isolated laser field",
            "set field.kind = \"laser\" and field.boundary = \"isolated\"",
        );
    }
    let (Some(table), Some(light_speed)) = (
        file.field.as_mut().filter(|_| is_wanted),
        reader.constants.light_speed,
    ) else {
        return Ok(None);
    };
    if velocity.dimensions() > 1 {
        return refuse(
            "field.kind",
            "in a laser field the motion across x follows the vector potential",
            "give only the axes x and v",
        );
    }
    if space.axes[0].boundary == Boundary::Walls {
        return refuse(
            "grid.x.boundary",
            "light is solved in Fourier modes, which cannot have walls",
            "use zero, with field.boundary = \"isolated\"",
        );
    }
    let mut none = InitialFieldTable::default();
    let initial = table.initial.as_mut().unwrap_or(&mut none);
    if [
        &initial.electric_x,
        &initial.magnetic_x,
        &initial.magnetic_y,
        &initial.magnetic_z,
    ]
    .iter()
    .any(|value| value.is_some())
    {
        return refuse(
            "field.initial",
            "in a laser field, Ex follows from the charge, and B from the vector potential",
            "give only Ay, Az, Ey and Ez",
        );
    }
    let given = [
        ("Ey", &mut initial.electric_y),
        ("Ez", &mut initial.electric_z),
        ("Ay", &mut initial.potential_y),
        ("Az", &mut initial.potential_z),
    ];
    let parts = given
        .into_iter()
        .map(|(name, value)| maxwell::part(reader, name.into(), value, space))
        .collect::<Checked<_>>()?;
    let mut pulses: [[Option<Formula>; 2]; 2] = Default::default();
    for (side, table) in file
        .laser
        .iter()
        .flat_map(|table| [&table.left, &table.right])
        .enumerate()
    {
        for (axis, number) in table
            .iter()
            .flat_map(|table| [&table.y, &table.z])
            .enumerate()
        {
            // It is no driver: the pad carries it, so the steps need not follow it.
            let formula = |number| {
                reader
                    .constants
                    .formula(&Laser::pulse_key(side, axis), number, &["t"])
            };
            pulses[side][axis] = number
                .as_ref()
                .map(formula)
                .transpose()?
                .filter(|formula| !formula.is_zero());
        }
    }
    let pad = if surroundings.is_periodic() {
        0
    } else {
        pad(space.points())
    };
    Ok(Some(Box::new(Laser {
        light_speed,
        parts,
        pulses,
        pad,
    })))
}
