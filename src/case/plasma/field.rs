//! The keys of the field that the particles make.

use super::FieldLaw;
use super::settings::Electrons;
use crate::case::input::file::BoltzmannTable;
use crate::case::surroundings;
use crate::poisson::Surroundings;

use crate::case::input::document::{Checked, Problem, choose};
use crate::case::input::file::{CaseFile, FieldTable, Number};
use crate::case::reader::Reader;
use crate::formula::Formula;
use crate::grid::Block;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Electric,
    Electromagnetic,
    Laser,
    Gravity,
    None,
}

pub const BOLTZMANN: &str = "field.boltzmann";
pub const ELECTROMAGNETIC: &str = "electromagnetic";

pub const LASER: &str = "laser";

pub fn is_of_kind(file: &CaseFile, wanted: &str) -> bool {
    let kind = file.field.as_ref().and_then(|table| table.kind.as_deref());
    kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case(wanted))
}

pub fn has_light(file: &CaseFile) -> bool {
    is_of_kind(file, ELECTROMAGNETIC) || is_of_kind(file, LASER)
}

/// The law, what lies beyond the box, and any fixed background.
pub fn read(
    reader: &mut Reader,
    table: &FieldTable,
    space: &Block,
) -> Checked<(FieldLaw, Surroundings, Option<Formula>)> {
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
        (LASER, Kind::Laser),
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
    let charged = kinds[3..]
        .iter()
        .copied()
        .find(|(_, own)| *own == kind)
        .unwrap_or(kinds[0]);
    let permittivity = constant("field.permittivity", &table.permittivity, charged, 1.0)?;
    let length = constant(
        "field.screening_length",
        &table.screening_length,
        kinds[0],
        f64::INFINITY,
    )?;
    let gravity = constant("field.G", &table.gravity, kinds[1], 1.0)?;

    let electrons = match &table.boltzmann {
        None => None,
        Some(_) if kind != Kind::Electric => return Err(foreign(BOLTZMANN, "electric")),
        Some(_) if table.screening_length.is_some() => {
            let help = "remove it; it is the linear limit of field.boltzmann";
            return Err(Problem::new(
                "field.screening_length",
                "the electrons would count twice",
                help,
            ));
        }
        Some(table) => Some(boltzmann(reader, table, permittivity)?),
    };
    let others = [
        (
            "field.screening_length",
            length.is_finite(),
            "the electrons that screen fill all space",
        ),
        (
            BOLTZMANN,
            electrons.is_some(),
            "the electrons fill all space",
        ),
        (
            "field.kind",
            kind == Kind::Electromagnetic,
            "Maxwell's equations are solved by Fourier modes",
        ),
    ];
    let surroundings = surroundings::read(
        reader,
        "field",
        (&table.boundary, &table.wall_radius),
        space,
        &others,
    )?;
    let key = "field.background";
    let background = match &table.background {
        None => None,
        Some(_) if kind == Kind::None => return Err(foreign(key, "electric")),
        Some(number) => Some(reader.driver_of(key, number, &space.axes, &[], true)?),
    };
    let law = match kind {
        Kind::Electric => electrons.map_or(
            FieldLaw::Electric {
                permittivity,
                screening: length.powi(-2),
            },
            FieldLaw::Boltzmann,
        ),
        Kind::Electromagnetic | Kind::Laser => FieldLaw::Electromagnetic { permittivity },
        Kind::Gravity => FieldLaw::Gravity { constant: gravity },
        Kind::None => FieldLaw::None,
    };
    Ok((law, surroundings, background))
}

fn boltzmann(reader: &Reader, table: &BoltzmannTable, permittivity: f64) -> Checked<Electrons> {
    let (constants, key) = (reader.constants, |name: &str| format!("{BOLTZMANN}.{name}"));
    let electrons = Electrons {
        permittivity,
        temperature: constants.positive(&key("temperature"), &table.temperature)?,
        density: constants.positive(
            &key("density"),
            table.density.as_ref().unwrap_or(&Number::Whole(1)),
        )?,
        charge: constants.real(
            &key("charge"),
            table.charge.as_ref().unwrap_or(&Number::Whole(-1)),
        )?,
    };
    if !(1e-250..1e250).contains(&electrons.debye_squared()) {
        let what = format!(
            "a Debye length of {:e} cannot be computed with",
            electrons.debye_squared().sqrt()
        );
        return Err(Problem::new(
            BOLTZMANN,
            what,
            "check the charge, and the units",
        ));
    }
    Ok(electrons)
}
