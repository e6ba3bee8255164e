//! The keys of an electromagnetic field.

use super::external::{require_axis, require_turned_axes};
use super::field::{ELECTROMAGNETIC, LASER, is_of_kind};
use super::relativity;
use super::{FieldPart, Maxwell};
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::{CaseFile, InitialFieldTable};
use crate::case::reader::Reader;
use crate::case::{Initial, Unknown};

use crate::formula::Formula;
use crate::grid::{Block, Boundary};

const AXES: [&str; 3] = ["x", "y", "z"];

pub fn read(
    reader: &mut Reader,
    file: &mut CaseFile,
    space: &Block,
    velocity: &Block,
) -> Checked<Option<Box<Maxwell>>> {
    let is_wanted = is_of_kind(file, ELECTROMAGNETIC);
    let (is_laser, is_relativistic) = (
        is_of_kind(file, LASER),
        reader.constants.light_speed.is_some(),
    );
    let currents = file.external.as_ref().map_or([&None; 3], |table| {
        [&table.current_x, &table.current_y, &table.current_z]
    });
    let current_key = |axis: usize| format!("external.J{}", AXES[axis]);
    let Some(table) = file.field.as_mut().filter(|_| is_wanted) else {
        let own = file.field.iter().flat_map(|table| {
            [
                (
                    "light_speed",
                    table.light_speed.is_some() && !is_relativistic,
                ),
                ("conductivity", table.conductivity.is_some()),
                ("initial", table.initial.is_some() && !is_laser),
            ]
        });
        let own = own.map(|(name, is_given)| (format!("field.{name}"), is_given));
        let mut keys = own.chain((0..3).map(|axis| (current_key(axis), currents[axis].is_some())));
        let help = format!("remove it, or set field.kind = \"{ELECTROMAGNETIC}\"");
        return match keys.find(|(_, is_given)| *is_given) {
            Some((key, _)) => Err(Problem::new(
                &key,
                "it has a meaning only in an electromagnetic field",
                help,
            )),
            None => Ok(None),
        };
    };
    if velocity.dimensions() < 2 {
        let what = "light has a current across its path, and the grid has only v";
        let help = "replace the axis v by the two axes vx and vy";
        return Err(Problem::new("field.kind", what, help));
    }
    if space.axes[0].boundary == Boundary::Walls {
        let what = "an electromagnetic field is solved in Fourier modes, which need periodic space";
        let help = "remove the walls; field.conductivity and source.loss make absorbing layers";
        return Err(Problem::new("grid.x.boundary", what, help));
    }
    let light_speed = relativity::read_light_speed(Some(table), reader.constants)?;

    let variables: Vec<_> = space.axes.iter().map(|axis| axis.name).collect();
    let conductivity = table.conductivity.as_ref().map(|number| {
        reader
            .constants
            .formula("field.conductivity", number, &variables)
    });
    let conductivity = conductivity
        .transpose()?
        .filter(|formula| !formula.is_zero());
    let mut antenna = [None, None, None];
    for (axis, number) in currents.into_iter().enumerate() {
        let Some(number) = number else { continue };
        require_axis(&current_key(axis), axis, velocity)?;
        antenna[axis] = Some(reader.driver(&current_key(axis), number, &space.axes)?);
    }
    let mut none = InitialFieldTable::default();
    let initial = table.initial.as_mut().unwrap_or(&mut none);
    let parts = parts(reader, initial, space, velocity)?;
    Ok(Some(Box::new(Maxwell {
        light_speed,
        conductivity,
        antenna,
        parts,
    })))
}

fn parts(
    reader: &mut Reader,
    table: &mut InitialFieldTable,
    space: &Block,
    velocity: &Block,
) -> Checked<Vec<FieldPart>> {
    if table.potential_y.is_some() || table.potential_z.is_some() {
        return Err(Problem::new(
            "field.initial",
            "a vector potential is for a laser field",
            "give B in its place",
        ));
    }
    let electric = [
        &mut table.electric_x,
        &mut table.electric_y,
        &mut table.electric_z,
    ];
    let magnetic = [
        &mut table.magnetic_x,
        &mut table.magnetic_y,
        &mut table.magnetic_z,
    ];
    let mut parts = Vec::new();
    for (place, value) in electric.into_iter().chain(magnetic).enumerate() {
        let (is_magnetic, axis) = (place >= 3, place % 3);
        let mesh = format!("{}{}", if is_magnetic { "B" } else { "E" }, AXES[axis]);
        let key = format!("field.initial.{mesh}");
        match if is_magnetic {
            require_turned_axes(&key, axis, velocity)
        } else {
            require_axis(&key, axis, velocity)
        } {
            Err(_) if value.is_none() => continue,
            allowed => allowed?,
        }
        parts.push(part(reader, mesh, value, space)?);
    }
    Ok(parts)
}

/// The component of a field with this name, such as `Ey`.
pub fn part(
    reader: &mut Reader,
    mesh: String,
    value: &mut Option<toml::Value>,
    space: &Block,
) -> Checked<FieldPart> {
    let (is_magnetic, axis) = (
        !mesh.starts_with('E'),
        AXES.iter()
            .position(|axis| mesh.ends_with(axis))
            .expect("an axis"),
    );
    let mut unknown = Unknown {
        key: format!("field.initial.{mesh}"),
        mesh,
        suffix: String::new(),
        rows: Block { axes: Vec::new() },
        columns: space.clone(),
        columns_first: true,
        initial: Initial::Formula(Formula::constant(0.0)),
    };
    if let Some(value) = value {
        unknown.initial = reader.initial(&unknown, value)?;
    }
    Ok(FieldPart {
        is_magnetic,
        axis,
        unknown,
        is_given: value.is_some(),
    })
}
