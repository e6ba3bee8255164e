//! The keys of the field that the particles make.

use super::FieldLaw;

use crate::case::input::document::{Checked, Problem, choose};
use crate::case::input::file::{CaseFile, FieldTable, Number};
use crate::case::reader::Reader;
use crate::formula::Formula;
use crate::grid::Block;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Electric,
    Electromagnetic,
    Gravity,
    None,
}

pub const ELECTROMAGNETIC: &str = "electromagnetic";

pub fn is_electromagnetic(file: &CaseFile) -> bool {
    let kind = file.field.as_ref().and_then(|table| table.kind.as_deref());
    kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case(ELECTROMAGNETIC))
}

/// The law, and any fixed background.
pub fn read(
    reader: &mut Reader,
    table: &FieldTable,
    space: &Block,
) -> Checked<(FieldLaw, Option<Formula>)> {
    let name = table
        .kind
        .as_deref()
        .unwrap_or("electric")
        .trim()
        .to_lowercase();
    let kinds = [
        ("electric", Kind::Electric),
        ("gravity", Kind::Gravity),
        ("none", Kind::None),
        (ELECTROMAGNETIC, Kind::Electromagnetic),
    ];
    let kind = choose("field.kind", &name, &kinds)?;

    let foreign = |key: &str, owner: &str| {
        let help = format!("remove it, or set field.kind = \"{owner}\"");
        Problem::new(key, format!("it has no meaning for the kind {name}"), help)
    };
    let constant = |key: &str, number: &Option<Number>, owner: (&str, Kind), default: f64| {
        let Some(number) = number else {
            return Ok(default);
        };
        if kind != owner.1 {
            return Err(foreign(key, owner.0));
        }
        let value = reader.constants.positive(key, number)?;
        if !(1e-250..1e250).contains(&value) {
            let what = format!("{value:e} cannot be computed with");
            let help = "use other units";
            return Err(Problem::new(key, what, help));
        }

        Ok(value)
    };
    let charged = kinds[if kind == Kind::Electromagnetic { 3 } else { 0 }];
    let permittivity = constant("field.permittivity", &table.permittivity, charged, 1.0)?;
    let length = constant(
        "field.screening_length",
        &table.screening_length,
        kinds[0],
        f64::INFINITY,
    )?;
    let gravity = constant("field.G", &table.gravity, kinds[1], 1.0)?;

    let key = "field.background";
    let background = match &table.background {
        None => None,
        Some(_) if kind == Kind::None => return Err(foreign(key, "electric")),
        Some(number) => Some(reader.driver_of(key, number, &space.axes, &[], true)?),
    };
    let law = match kind {
        Kind::Electric => FieldLaw::Electric {
            permittivity,
            screening: length.powi(-2),
        },
        Kind::Electromagnetic => FieldLaw::Electromagnetic { permittivity },
        Kind::Gravity => FieldLaw::Gravity { constant: gravity },
        Kind::None => FieldLaw::None,
    };
    Ok((law, background))
}
