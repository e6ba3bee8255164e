//! The keys of the planar flows, and the schemes that they allow.

use super::{PlanarFlow, ring};
use crate::case::input::file::{CaseFile, FlowTable, GridTable, Number};
use crate::case::input::source::{Checked, Problem};
use crate::case::output::{Offer, named};
use crate::case::reader::{Reader, velocity_slots};
use crate::case::scheme::stiff_refusal;
use crate::case::{Equation, MeshKind, Unknown};
use crate::figures::exact;
use crate::grid::Block;
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::stepping::TimeScheme;

pub fn read(reader: &mut Reader, file: &mut CaseFile) -> Checked<(Block, PlanarFlow, Offer)> {
    let GridTable {
        x,
        y,
        z,
        v,
        vx,
        vy,
        vz,
    } = &mut file.grid;
    let slots = vec![("x", Some(x)), ("y", y.as_mut()), ("z", z.as_mut())];
    let space = reader.block("grid", slots, &["x", "y"])?;
    let foreign = [
        ("species", !file.species.is_empty()),
        ("external", file.external.is_some()),
        ("field", file.field.is_some()),
        ("collisions", file.collisions.is_some()),
        ("source", file.source.is_some()),
        ("walls", file.walls.is_some()),
    ];
    reader.refuse_tables(&foreign, "vlasov-poisson")?;
    reader.refuse_axes(
        "grid",
        &velocity_slots([v, vx, vy, vz]),
        &[],
        "a flow has only the axes x and y",
    )?;
    let [rows, columns] = [0, 1].map(|axis| Block {
        axes: vec![space.axes[axis].clone()],
    });
    let unknown = reader.sole_unknown(&mut file.initial, rows, columns)?;
    let flow = terms(
        reader,
        file.flow.as_ref().unwrap_or(&FlowTable::default()),
        unknown,
    )?;
    let meshes = named([
        (reader.equation.unknown(), MeshKind::State),
        ("phi", MeshKind::Potential),
        ("u", MeshKind::Field),
    ]);
    Ok((space, flow, [meshes, Vec::new()]))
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
    };
    if table.viscosity_order.is_some() && table.viscosity.is_none() {
        return Err(Problem::new(
            "flow.viscosity_order",
            "there is no viscosity for it to apply to",
            "add flow.viscosity, or remove this key",
        ));
    }
    if terms.viscosity > 0.0 {
        reader.note("flow.viscosity_order", terms.viscosity_order);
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
            return Err(Problem::new(
                key,
                what,
                "give those along x and y, as in [1, 0]",
            ));
        }
    }
    if terms.mean_velocity != [0.0; 2] {
        reader.note(key, terms.mean_velocity.map(exact).join(", "));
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

pub fn refusal(flow: &PlanarFlow, scheme: TimeScheme, method: SweepMethod) -> Option<Problem> {
    Some(if scheme.splitting.order() > 4 {
        let what =
            format!("{scheme} is of no use in a flow, whose sweeps have order 4 in space at most");
        Problem::new("scheme.time", what, "use split4, or IDC3J3")
    } else if method.sweep == Reconstruction::Fourier {
        Problem::new(
            "scheme.space",
            "fourier cannot serve a flow, whose speed varies along a line",
            "use linear5 or weno5",
        )
    } else if method.positive {
        Problem::new(
            "scheme.positive",
            "it cannot be guaranteed for a flow",
            "remove it; weno5 keeps overshoots small",
        )
    } else if flow.is_stiff() {
        return stiff_refusal(scheme, "viscosity, drag or forcing");
    } else {
        return None;
    })
}
