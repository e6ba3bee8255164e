//! The keys of the walls, and what they rule out.

use super::{Plasma, SIDES, Species, Wall};
use crate::case::input::file::{Inflow, Number, WallTable, WallsTable};
use crate::case::input::source::{Checked, Problem};
use crate::case::reader::Reader;
use crate::grid::{Block, Boundary};
use crate::kernels::sweep::SweepMethod;
use crate::kernels::sweep::walls::{ACCURATE_GHOSTS, WallSweeper};
use crate::stepping::{Splitting, TimeScheme};
use crate::suggest::did_you_mean;

/// The ghosts and the quadrature of the field need this many.
const FEWEST_POINTS: usize = 8;

pub fn read(
    reader: &mut Reader,
    table: Option<&WallsTable>,
    space: &Block,
    species: &mut [Species],
) -> Checked<Option<[Wall; 2]>> {
    let refuse = |key: &str, what: &str, help: &str| Err(Problem::new(key, what, help));
    match (space.axes[0].boundary, table) {
        (Boundary::Walls, _) => {}
        (_, None) => return Ok(None),
        _ => {
            return refuse(
                "walls",
                "x is periodic",
                "add boundary = \"walls\" to grid.x",
            );
        }
    }
    if space.dimensions() > 1 {
        return refuse(
            "grid.x.boundary",
            "walls are built only for one axis of space",
            "remove y and z; vy and vz may stay",
        );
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
            side,
            tables[side].unwrap_or(&WallTable::default()),
            species,
        )
    });
    let walls = [left?, right?];
    if walls.iter().all(|wall| wall.fixes_field) {
        return refuse(
            "walls.right.field",
            "the charge between the walls already sets it, from the field at the left",
            "give a potential at one wall",
        );
    }
    for species in species
        .iter()
        .filter(|_| walls.iter().any(|wall| wall.reflects))
    {
        let axis = &species.velocity().axes[0];
        if (axis.min + axis.max).abs() > 1e-12 * axis.length() {
            return refuse(
                &species.unknown.axis_key(axis),
                "a mirror needs the opposite of every velocity",
                "make min the negative of max",
            );
        }
    }
    Ok(Some(walls))
}

fn wall(
    reader: &mut Reader,
    side: usize,
    table: &WallTable,
    species: &mut [Species],
) -> Checked<Wall> {
    let key = |name: &str| format!("walls.{}.{name}", SIDES[side]);
    let reflects = table.reflect.unwrap_or(false);
    reader.note(&key("reflect"), reflects);
    if table.potential.is_some() && table.field.is_some() {
        return Err(Problem::new(
            &key("field"),
            "it contradicts the potential",
            "give one of the two",
        ));
    }
    if reflects && table.inflow.is_some() {
        return Err(Problem::new(
            &key("inflow"),
            "a mirror lets nothing in",
            "remove it, or reflect",
        ));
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
    let value = reader.local_driver(&key(name), number, &[])?;
    read_inflows(reader, side, table.inflow.as_ref(), species)?;
    Ok(Wall {
        reflects,
        fixes_field: table.field.is_some(),
        is_unfielded: table.field.is_some() && value.is_zero(),
        value,
    })
}

fn read_inflows(
    reader: &mut Reader,
    side: usize,
    given: Option<&Inflow>,
    species: &mut [Species],
) -> Checked<()> {
    let (key, count) = (&format!("walls.{}.inflow", SIDES[side]), species.len());
    let named = species
        .iter()
        .filter_map(|one| one.unknown.suffix.strip_prefix('_'));
    let names: Vec<_> = named.map(String::from).collect();
    let mut read = |key: &str, index: usize, number: &Number| {
        let formula = reader.local_driver(key, number, &species[index].velocity().axes)?;
        species[index].inflows[side] = Some(formula).filter(|formula| !formula.is_zero());
        Ok(())
    };
    match given {
        None => {}
        Some(Inflow::Sole(number)) if count == 1 => read(key, 0, number)?,
        Some(Inflow::Sole(Number::Whole(0))) => {}
        Some(Inflow::Sole(_)) => {
            let help = format!(
                "give a table by species, as in {{ {} = \"a formula\" }}",
                names[0]
            );
            return Err(Problem::new(
                key,
                "it does not say which species it is for",
                help,
            ));
        }
        Some(Inflow::BySpecies(table)) => {
            for (name, number) in table {
                let key = format!("{key}.{name}");
                let unknown = || {
                    Problem::new(
                        &key,
                        "the case has no such species",
                        did_you_mean(name, &names),
                    )
                };
                let index = names.iter().position(|own| own == name);
                read(&key, index.ok_or_else(unknown)?, number)?;
            }
        }
    }
    Ok(())
}

pub fn refusal(plasma: &Plasma, scheme: TimeScheme, method: SweepMethod) -> Option<Problem> {
    plasma.walls.as_ref()?;
    let is_open = plasma.is_open();
    let has_inflow = plasma
        .species
        .iter()
        .flat_map(|one| &one.inflows)
        .any(Option::is_some);
    Some(if plasma.field.screening > 0.0 {
        Problem::new(
            "field.screening_length",
            "screening is not built for walls",
            "simulate the electrons as a species",
        )
    } else if is_open && scheme.splitting.order() > 2 {
        let what =
            format!("{scheme} steps backwards, and cannot bring back what a wall has absorbed");
        Problem::new("scheme.time", what, "use IDC3J3 for order 4, or strang")
    } else if scheme.splitting == Splitting::Split6Vp {
        Problem::new(
            "scheme.time",
            "split6-vp holds only in periodic space",
            "use split6",
        )
    } else if has_inflow && scheme.corrections > 0 && scheme.splitting == Splitting::Strang {
        let what = format!(
            "{scheme} sweeps its residual, which does not vanish at an inflow, and so loses its order"
        );
        Problem::new("scheme.time", what, "use IDC3J3")
    } else if is_open && scheme.corrections > 0 && WallSweeper::reach(method) > ACCURATE_GHOSTS {
        let what = format!(
            "{} looks further beyond a wall than its ghost cells are accurate",
            method.sweep
        );
        Problem::new("scheme.space", what, "use weno5 or linear5")
    } else {
        return None;
    })
}
