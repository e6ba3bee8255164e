//! The keys of the walls.

use super::Quantity;
use super::coefficients::Roster;
use super::{SIDES, Species, Wall};
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::{BySpecies, Number, Share, WallTable, WallsTable};
use crate::case::reader::Reader;
use crate::figures::exact;
use crate::grid::{Block, Boundary};

/// The ghosts and the quadrature of the field need this many.
const FEWEST_POINTS: usize = 8;

pub fn read(
    reader: &mut Reader,
    roster: &Roster,
    table: Option<&WallsTable>,
    space: &Block,
    species: &mut [Species],
) -> Checked<Option<[Wall; 2]>> {
    let refuse = |key: &str, what: &str, help: &str| Err(Problem::new(key, what, help));
    match (space.axes[0].boundary, table) {
        (Boundary::Walls, _) => {}
        (_, None) => return Ok(None),
        _ => {
            let help = "add boundary = \"walls\" to grid.x";
            return refuse("walls", "x is periodic", help);
        }
    }
    if space.dimensions() > 1 {
        let what = "walls are built only for one axis of space";
        let help = "remove y and z; vy and vz may stay";
        return refuse("grid.x.boundary", what, help);
    }
    if space.points() < FEWEST_POINTS {
        return refuse(
            "grid.x.points",
            "these are too few between walls",
            &format!("use at least {FEWEST_POINTS}"),
        );
    }
    let tables = table.map_or([None; 2], |table| {
        [table.left.as_ref(), table.right.as_ref()]
    });
    let [left, right] = [0, 1].map(|side| {
        wall(
            reader,
            roster,
            side,
            tables[side].unwrap_or(&WallTable::default()),
            species,
        )
    });
    let walls = [left?, right?];
    if walls.iter().all(|wall| wall.fixes_field) {
        let what = "the charge between the walls already sets it, from the field at the left";
        let help = "give a potential at one wall";
        return refuse("walls.right.field", what, help);
    }
    for species in species.iter().filter(|one| one.reflections != [0.0; 2]) {
        let axis = &species.velocity().axes[0];
        if (axis.min + axis.max).abs() > 1e-12 * axis.length() {
            let what = "a mirror needs the opposite of every velocity";
            let help = "make min the negative of max";
            return refuse(&species.unknown.axis_key(axis), what, help);
        }
    }
    Ok(Some(walls))
}

fn wall(
    reader: &mut Reader,
    roster: &Roster,
    side: usize,
    table: &WallTable,
    species: &mut [Species],
) -> Checked<Wall> {
    let key = |name: &str| format!("walls.{}.{name}", SIDES[side]);
    read_reflections(reader, roster, side, table.reflect.as_ref(), species)?;
    let reflects = species.iter().all(|one| one.reflections[side] == 1.0);
    if table.potential.is_some() && table.field.is_some() {
        let what = "it contradicts the potential";
        let help = "give one of the two";
        return Err(Problem::new(&key("field"), what, help));
    }

    let name = if table.field.is_some() {
        "field"
    } else {
        "potential"
    };
    let number = table
        .field
        .as_ref()
        .or(table.potential.as_ref())
        .unwrap_or(&Number::Whole(0));
    if number.text() == "floating" && !reader.constants.values.contains_key(&number.text()) {
        let help = "a wall floats if the other is a mirror with field = 0; its own potential then only sets the zero";
        let what = "it is a number or a formula of t";
        return Err(Problem::new(&key(name), what, help));
    }
    let value = reader.driver_of(&key(name), number, &[], &["t"], false)?;
    read_inflows(reader, roster, side, table.inflow.as_ref(), species)?;
    Ok(Wall {
        reflects,
        fixes_field: table.field.is_some(),
        is_unfielded: table.field.is_some() && value.is_zero(),
        value,
    })
}

fn read_reflections(
    reader: &mut Reader,
    roster: &Roster,
    side: usize,
    given: Option<&BySpecies<Share>>,
    species: &mut [Species],
) -> Checked<()> {
    let key = format!("walls.{}.reflect", SIDES[side]);
    let read = |key: &str, share: &Share| {
        let share = match share {
            Share::Switch(reflects) => f64::from(*reflects),
            Share::Part(number) => reader.constants.real(key, number)?,
        };
        if !(0.0..=1.0).contains(&share) {
            let what = format!("{} is no share", exact(share));
            let help = "give true, false, or a number from 0 to 1";
            return Err(Problem::new(key, what, help));
        }

        Ok(share)
    };
    match given.unwrap_or(&BySpecies::Sole(Share::Switch(false))) {
        BySpecies::Sole(share) => {
            let share = read(&key, share)?;
            species
                .iter_mut()
                .for_each(|one| one.reflections[side] = share);
        }
        BySpecies::Named(table) => {
            for (name, share) in table {
                let key = format!("{key}.{name}");
                species[roster.find(&key, name)?].reflections[side] = read(&key, share)?;
            }
        }
    }
    Ok(())
}

fn read_inflows(
    reader: &mut Reader,
    roster: &Roster,
    side: usize,
    given: Option<&BySpecies<Number>>,
    species: &mut [Species],
) -> Checked<()> {
    let (key, count) = (&format!("walls.{}.inflow", SIDES[side]), species.len());
    let mut read = |key: &str, own: usize, number: &Number| {
        if species[own].reflections[side] == 1.0 {
            let help = "remove it, or reflect";
            return Err(Problem::new(key, "a mirror lets nothing in", help));
        }
        let coefficient = roster.coefficient(
            reader,
            key,
            number,
            &species[own].velocity().axes,
            own,
            &Quantity::OUTFLOWS,
        )?;
        species[own].inflows[side] =
            Some(coefficient).filter(|coefficient| !coefficient.formula.is_zero());
        Ok(())
    };
    match given {
        None => {}
        Some(BySpecies::Sole(number)) if count == 1 => read(key, 0, number)?,
        Some(BySpecies::Sole(Number::Whole(0))) => {}
        Some(BySpecies::Sole(_)) => {
            let help = format!(
                "give a table by species, as in {{ {} = \"a formula\" }}",
                roster.names[0]
            );
            let what = "it does not say which species it is for";
            return Err(Problem::new(key, what, help));
        }
        Some(BySpecies::Named(table)) => {
            for (name, number) in table {
                let key = format!("{key}.{name}");
                read(&key, roster.find(&key, name)?, number)?;
            }
        }
    }
    Ok(())
}
