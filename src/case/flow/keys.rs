//! The keys of the planar flows.

use super::{PlanarFlow, ring};
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::{CaseFile, FlowTable, Number};
use crate::case::surroundings;
use crate::poisson::Surroundings;

use crate::case::reader::{Reader, grid_slots};
use crate::case::{Equation, Physics, Unknown};
use crate::figures::exact;
use crate::grid::Block;

pub fn read(reader: &mut Reader, file: &mut CaseFile) -> Checked<(Block, Physics)> {
    let [slots, velocity] = grid_slots(&mut file.grid);
    let space = reader.block("grid", slots, &["x", "y"])?;
    let foreign = [
        ("species", !file.species.is_empty()),
        ("external", file.external.is_some()),
        ("field", file.field.is_some()),
        ("collisions", file.collisions.is_some()),
        ("source", file.source.is_some()),
        ("walls", file.walls.is_some()),
        ("laser", file.laser.is_some()),
    ];
    reader.refuse_tables(&foreign, "vlasov")?;
    if file.relativistic == Some(true) {
        return Err(Problem::new(
            "relativistic",
            "a flow has no particles to be relativistic",
            "remove the key",
        ));
    }
    reader.refuse_axes("grid", &velocity, &[], "a flow has only the axes x and y")?;
    let [rows, columns] = [0, 1].map(|axis| Block {
        axes: vec![space.axes[axis].clone()],
    });
    let unknown = reader.sole_unknown(&mut file.initial, rows, columns)?;
    let flow = terms(
        reader,
        file.flow.as_ref().unwrap_or(&FlowTable::default()),
        unknown,
    )?;
    Ok((space, Physics::Flow(Box::new(flow))))
}

/// A key that is zero is as good as absent, also for a resumed run.
fn terms(reader: &mut Reader, table: &FlowTable, unknown: Unknown) -> Checked<PlanarFlow> {
    let mut terms = PlanarFlow {
        unknown,
        is_guiding_center: reader.equation == Equation::GuidingCenter,
        viscosity: reader.rate("flow.viscosity", &table.viscosity)?,
        viscosity_order: viscosity_order(reader, &table.viscosity_order)?,
        drag: reader.rate("flow.drag", &table.drag)?,
        forcing: None,
        random_forcing: None,
        mean_velocity: [0.0; 2],
        surroundings: Surroundings::Periodic,
        beta: reader.constants.real(
            "flow.beta",
            table.beta.as_ref().unwrap_or(&Number::Whole(0)),
        )?,
        screening: match &table.screening_length {
            Some(length) => reader
                .constants
                .positive("flow.screening_length", length)?
                .powi(-2)
                .min(1e250),
            None => 0.0,
        },
    };
    if table.viscosity_order.is_some() && table.viscosity.is_none() {
        let what = "there is no viscosity for it to apply to";
        let help = "add flow.viscosity, or remove this key";
        return Err(Problem::new("flow.viscosity_order", what, help));
    }
    if terms.viscosity == 0.0 {
        terms.viscosity_order = 1;
    }
    if let Some(forcing) = &table.forcing {
        terms.forcing = Some(reader.driver("flow.forcing", forcing, &terms.unknown.axes())?);
    }
    if let Some(table) = &table.random_forcing {
        terms.random_forcing = ring::read(reader, table, &terms.unknown.axes())?;
    }
    let key = "flow.mean_velocity";
    match table.mean_velocity.as_deref() {
        None => {}
        Some([x, y]) => {
            terms.mean_velocity = [
                reader.constants.real(key, x)?,
                reader.constants.real(key, y)?,
            ]
        }
        Some(other) => {
            let what = format!("it has {} components", other.len());
            let help = "give those along x and y, as in [1, 0]";
            return Err(Problem::new(key, what, help));
        }
    }

    let others = [
        (
            "flow.beta",
            terms.beta != 0.0,
            "Rossby waves fill the plane",
        ),
        (
            "flow.screening_length",
            terms.screening > 0.0,
            "no screened Green's function is built; in a box many screening lengths wide the images do not matter",
        ),
        (
            "flow.random_forcing",
            terms.random_forcing.is_some(),
            "its waves fill the plane",
        ),
    ];
    let space = Block {
        axes: terms.unknown.axes(),
    };
    terms.surroundings = surroundings::read(
        reader,
        "flow",
        (&table.boundary, &table.wall_radius),
        &space,
        &others,
    )?;
    if terms.surroundings.wall_radius().is_some() && terms.mean_velocity != [0.0; 2] {
        return Err(Problem::new(
            key,
            "it would pass through the round wall",
            "remove one of the two",
        ));
    }
    Ok(terms)
}

fn viscosity_order(reader: &Reader, number: &Option<Number>) -> Checked<u32> {
    let (key, most) = ("flow.viscosity_order", PlanarFlow::HIGHEST_ORDER);
    let order = number
        .as_ref()
        .map_or(Ok(1.0), |number| reader.constants.real(key, number))?;
    (1..=most)
        .find(|&whole| f64::from(whole) == order)
        .ok_or_else(|| {
            let what = format!("{} is not a whole number from 1 to {most}", exact(order));
            Problem::new(
                key,
                what,
                "use 1 for viscosity, 2 or more for hyperviscosity, or else flow.drag",
            )
        })
}
