//! The keys of Vlasov-Poisson.

use super::coefficients::Roster;
use super::settings::Wall;
use super::{FieldLaw, Plasma, Species, external, field, maxwell, terms, walls};
use super::{laser, relativity};
use crate::case::SIDES;
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::{CaseFile, FieldTable, Number, SpeciesTable};

use crate::case::Physics;
use crate::case::reader::{AxisSlots, Reader, grid_slots, velocity_slots};

use crate::grid::{Block, Boundary};

pub fn read(reader: &mut Reader, file: &mut CaseFile) -> Checked<(Block, Physics)> {
    reader.refuse_tables(&[("flow", file.flow.is_some())], "euler and guiding-center")?;
    let [slots, velocity] = grid_slots(&mut file.grid);
    let last = slots.iter().rposition(|(_, axis)| axis.is_some());
    let dimensions = 1 + last.unwrap_or(0);
    let space = reader.block("grid", slots, &["x", "y", "z"][..dimensions])?;

    let table = file.field.as_ref();
    let (field, surroundings, background) =
        field::read(reader, table.unwrap_or(&FieldTable::default()), &space)?;
    let forces = (field, file.external.is_some());

    let mut species: Vec<Species> = if file.species.is_empty() {
        let names = velocity_names(dimensions, &velocity);
        let velocity = reader.block("grid", velocity, names)?;
        let sole = reader.sole_unknown(&mut file.initial, velocity, space.clone())?;
        // A nameless species has the charge +1, as in the paper.
        vec![Species::new(sole, 1.0, 1.0)]
    } else {
        reader.refuse_axes(
            "grid",
            &velocity,
            &[],
            "with [species], each species gives its own velocity axes",
        )?;
        if file.initial.is_some() {
            let help = "remove [initial]; each species gives its own f";
            return Err(Problem::new("initial", "it contradicts [species]", help));
        }
        for (table, is_present) in [
            ("collisions", file.collisions.is_some()),
            ("source", file.source.is_some()),
        ] {
            if is_present {
                let help = format!(
                    "move it to [species.NAME.{table}], for each species that it is meant for"
                );
                let what = "it does not say which species it is for";
                return Err(Problem::new(table, what, help));
            }
        }
        file.species
            .iter_mut()
            .map(|(name, table)| species(reader, name, table, &space, forces))
            .collect::<Checked<_>>()?
    };
    let names = species
        .iter()
        .map(|one| one.unknown.suffix.chars().skip(1).collect());
    let roster = Roster {
        names: names.collect(),
        has_walls: space.axes[0].boundary == Boundary::Walls,
    };
    let own_tables = file
        .species
        .values()
        .map(|table| (&table.collisions, &table.source));
    let (collisions, sources): (Vec<_>, Vec<_>) = own_tables
        .chain([(&file.collisions, &file.source)])
        .take(species.len())
        .unzip();
    for (own, one) in species.iter_mut().enumerate() {
        terms::read(reader, (&roster, own), one, collisions[own], sources[own])?;
    }
    let pairs = terms::pairs(reader, &roster, &mut species, &collisions)?;
    let velocity = species[0].velocity();
    if let Some(odd) = species
        .iter()
        .find(|species| species.velocity().dimensions() != velocity.dimensions())
    {
        let what = "it has other velocity axes than the first species";
        let help = "give all species the same number of them";
        return Err(Problem::new(&odd.unknown.key, what, help));
    }
    let external = external::electric(reader, file, &space, velocity)?;
    let magnetic = external::magnetic(reader, file, &space, velocity)?;
    let maxwell = maxwell::read(reader, file, &space, velocity)?;
    let laser = laser::read(reader, file, [&space, velocity], surroundings)?;
    let light_speed = reader.constants.light_speed.unwrap_or(f64::INFINITY);
    species
        .iter_mut()
        .for_each(|one| one.light_speed = light_speed);
    let walls = walls::read(reader, &roster, file.walls.as_ref(), &space, &mut species)?;
    if walls.is_some() && field.screening() > 0.0 {
        let (what, help) = (
            "screening is not built for walls",
            "use field.boltzmann, or simulate the electrons as a species",
        );
        return Err(Problem::new("field.screening_length", what, help));
    }
    let changes = |wall: &Wall| wall.value.uses(0);
    if let (Some(_), Some(side)) = (field.electrons(), walls.iter().flatten().position(changes)) {
        let what =
            "with Boltzmann electrons, the potential or the field of a wall cannot change in time";
        return Err(Problem::new(
            &format!("walls.{}", SIDES[side]),
            what,
            "make it a number, or simulate the electrons as a species",
        ));
    }
    // Nothing crosses the edge of an isolated box, so a focusing field may jump there.
    reader
        .drivers
        .iter_mut()
        .for_each(|driver| driver.is_periodic &= surroundings.is_periodic());
    let plasma = Plasma {
        species,
        pairs,
        field,
        surroundings,
        background,
        external,
        magnetic,
        maxwell,
        laser,
        walls,
    };
    relativity::check(&plasma)?;
    Ok((space, Physics::Plasma(Box::new(plasma))))
}

/// As many as space has, or as the table's last one calls for.
fn velocity_names(dimensions: usize, slots: &AxisSlots) -> &'static [&'static str] {
    let has = |wanted: &str| {
        slots
            .iter()
            .any(|(name, axis)| *name == wanted && axis.is_some())
    };
    match dimensions {
        1 if has("v") || !(has("vx") || has("vy") || has("vz")) => &["v"],
        1 | 2 if !has("vz") => &["vx", "vy"],
        _ => &["vx", "vy", "vz"],
    }
}

fn species(
    reader: &mut Reader,
    name: &str,
    table: &mut SpeciesTable,
    space: &Block,
    forces: (FieldLaw, bool),
) -> Checked<Species> {
    let key = format!("species.{name}");
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || character == '_');
    let is_axis = |part| ["x", "y", "z", "v", "vx", "vy", "vz"].contains(&part);
    if !is_plain || name.len() > 64 || name.rsplit('_').next().is_some_and(is_axis) {
        let help = "start with a letter, use up to 64 letters, digits and _, and do not end in the name of an axis";
        let what = "this cannot be part of the names of meshes and columns";
        return Err(Problem::new(&key, what, help));
    }
    let mass = reader
        .constants
        .positive(&format!("{key}.mass"), &table.mass)?;
    let charge_key = format!("{key}.charge");
    let charge = charge(reader, &charge_key, &table.charge, mass, forces)?;
    let slots = velocity_slots([&mut table.v, &mut table.vx, &mut table.vy, &mut table.vz]);
    let names = velocity_names(space.dimensions(), &slots);
    let velocity = reader.block(&key, slots, names)?;
    let unknown = reader.unknown(
        format!("{key}.f"),
        format!("_{name}"),
        &mut table.f,
        [velocity, space.clone()],
    )?;
    Ok(Species::new(unknown, charge, mass))
}

/// Gravity acts on the mass, in place of a charge.
fn charge(
    reader: &Reader,
    key: &str,
    number: &Option<Number>,
    mass: f64,
    (field, has_external): (FieldLaw, bool),
) -> Checked<f64> {
    let is_gravity = matches!(field, FieldLaw::Gravity { .. });
    let real = |number| reader.constants.real(key, number);
    match number.as_ref().map(real).transpose()? {
        Some(charge) if is_gravity && has_external && charge != mass => {
            let what =
                "with gravity, [external] is an acceleration that is the same for all species";
            Err(Problem::new(key, what, "remove the charge"))
        }
        _ if is_gravity => Ok(mass),
        Some(charge) => Ok(charge),
        None if field == FieldLaw::None && !has_external => Ok(0.0),
        None => Err(Problem::new(
            key,
            "this key is missing",
            "add the charge of one particle",
        )),
    }
}
