//! What a snapshot can hold.

use super::{FieldLaw, Physics, Plasma};
use crate::grid::Axis;

/// Something that a snapshot can hold. It becomes one mesh for each species and component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshKind {
    State,
    ChargeDensity,
    Potential,
    /// The electric field, or the velocity of a flow.
    Field,
    Magnetic,
    VectorPotential,
    Density,
    Current,
    Pressure,
    Temperature,
    HeatFlux,
    /// These two count those of `output.moments` and of `output.averages`.
    Moment(usize),
    Mean(usize),
    /// The state integrated over all axes but these two, counted as in a file.
    Projection([usize; 2]),
}

/// A kind of mesh that a case has.
#[derive(Clone, Debug)]
pub struct MeshChoice {
    /// As in `output.meshes`.
    pub name: String,
    pub kind: MeshKind,
    /// Of all its species and components.
    pub points: usize,
    /// Whether a snapshot holds it by default.
    pub is_usual: bool,
}

fn choice(name: &str, kind: MeshKind, points: usize, is_usual: bool) -> MeshChoice {
    MeshChoice {
        name: name.into(),
        kind,
        points,
        is_usual,
    }
}

pub fn choices(physics: &Physics) -> Vec<MeshChoice> {
    match physics {
        Physics::Plasma(plasma) => of_plasma(plasma),
        Physics::Flow(flow) => vec![
            choice(
                &flow.unknown.mesh,
                MeshKind::State,
                flow.unknown.points(),
                true,
            ),
            choice("phi", MeshKind::Potential, flow.unknown.points(), true),
            choice("u", MeshKind::Field, 2 * flow.unknown.points(), true),
        ],
    }
}

fn of_plasma(plasma: &Plasma) -> Vec<MeshChoice> {
    use MeshKind::*;
    let unknowns = || plasma.species.iter().map(|one| &one.unknown);
    let (space, velocities) = (plasma.space().points(), plasma.external.len());
    let (moment, has_field) = (space * plasma.species.len(), plasma.field != FieldLaw::None);
    let parts = plasma.maxwell.as_ref().map(|maxwell| maxwell.parts.len());
    let has_laser = plasma.laser.is_some();
    let electric = parts.map_or(
        plasma.space().dimensions() + 2 * usize::from(has_laser),
        |_| velocities,
    );
    let mut all = vec![
        choice("f", State, unknowns().map(|one| one.points()).sum(), true),
        choice("rho", ChargeDensity, space, true),
        choice("phi", Potential, space, has_field),
        choice("E", Field, space * electric, has_field),
    ];
    all.extend(parts.map(|parts| choice("B", Magnetic, space * (parts - electric), true)));
    if has_laser {
        all.extend([
            choice("A", VectorPotential, 2 * space, true),
            choice("B", Magnetic, 2 * space, true),
        ]);
    }
    let pairs = velocities * (velocities + 1) / 2;
    all.extend([
        choice("density", Density, moment, false),
        choice("current", Current, moment * velocities, false),
        choice("pressure", Pressure, moment * pairs, false),
        choice("temperature", Temperature, moment, false),
        choice("heat_flux", HeatFlux, moment * velocities, false),
    ]);
    // A relativistic heat flux depends on the choice of a frame.
    all.retain(|one| one.kind != HeatFlux || !plasma.is_relativistic());
    let axes = plasma.species[0].unknown.axes();
    for (a, b) in (0..axes.len()).flat_map(|a| (a + 1..axes.len()).map(move |b| (a, b))) {
        let name = format!("f_{}_{}", axes[a].name, axes[b].name);
        let points = unknowns().map(|one| one.shape()[a] * one.shape()[b]).sum();
        all.push(choice(&name, Projection([a, b]), points, false));
    }
    all
}

/// A grid of two or three axes on which snapshots may have meshes.
pub struct MeshGrid {
    /// Of the name of its index.
    pub suffix: String,
    pub axes: Vec<Axis>,
    /// Its one mesh, with the kind of that. Space has none, but all meshes on its axes.
    pub mesh: Option<(String, MeshKind)>,
}

pub fn grids(physics: &Physics) -> Vec<MeshGrid> {
    let grid = |suffix, axes, mesh| MeshGrid { suffix, axes, mesh };
    let names = |axes: &[Axis]| {
        axes.iter()
            .flat_map(|axis| ["_", axis.name])
            .collect::<String>()
    };
    let plasma = match physics {
        Physics::Flow(flow) => return vec![grid(String::new(), flow.unknown.axes(), None)],
        Physics::Plasma(plasma) => plasma,
    };
    let space = &plasma.space().axes;
    let mut all = vec![grid(names(space), space.clone(), None)];
    for unknown in physics.unknowns() {
        let axes = unknown.axes();
        all.push(grid(
            unknown.suffix.clone(),
            axes.clone(),
            Some((unknown.mesh.clone(), MeshKind::State)),
        ));
        let pairs = (0..axes.len()).flat_map(|a| (a + 1..axes.len()).map(move |b| [a, b]));
        for (pair, plane) in pairs
            .map(|pair| (pair, pair.map(|axis| axes[axis].clone())))
            .filter(|(_, plane)| plane[..] != space[..])
        {
            let mesh = (
                unknown.mesh.clone() + &names(&plane),
                MeshKind::Projection(pair),
            );
            all.push(grid(
                unknown.suffix.clone() + &names(&plane),
                plane.into(),
                Some(mesh),
            ));
        }
    }
    all.retain(|grid| (2..=3).contains(&grid.axes.len()));
    all
}
