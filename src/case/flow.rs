//! The keys of the planar flows, and the schemes that they allow.

use super::MeshKind;
use super::file::{CaseFile, GridTable};
use super::physics::{ModelKeys, Physics, named};
use super::reader::{Reader, velocity_slots};
use super::source::{Checked, Problem};
use crate::grid::Block;
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::stepping::TimeScheme;

pub const KEYS: ModelKeys = ModelKeys {
    axes_help: "a flow has the axes x and y",
    columns_first: false,
    read,
    refusal,
};

fn read(reader: &mut Reader, file: &mut CaseFile) -> Checked<Physics> {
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
    Ok(Physics {
        unknowns: vec![reader.sole_unknown(&mut file.initial, rows, columns)?],
        external: Vec::new(),
        usual_meshes: named([
            (reader.equation.unknown(), MeshKind::State),
            ("phi", MeshKind::Potential),
            ("u", MeshKind::Field),
        ]),
        other_meshes: Vec::new(),
        space,
    })
}

fn refusal(_: &Physics, scheme: TimeScheme, method: SweepMethod) -> Option<Problem> {
    Some(if scheme.splitting.order() > 2 {
        let what =
            format!("{scheme} does not hold for a flow, whose sweeps change their own speed");
        Problem::new(
            "scheme.time",
            what,
            "use IDC3J3 or IDC-Strang3J1 for order 4",
        )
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
    } else {
        return None;
    })
}
