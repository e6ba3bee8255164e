//! What the planar flows know of a case.

use super::system::Flow;
use crate::models::Finding;
use crate::models::rim;
use glam::DVec3;

use crate::case::{Case, Physics, PlanarFlow};
use crate::error::Result;
use crate::models::sampler::Driven;
use crate::models::validity::Checked;
use crate::models::{Costs, Equations, Gauge, Invariant, Legend, Review, Row, Solver, State};
use crate::parallel::{Slab, World};
use crate::stepping::{Splitting, Stepper, TimeScheme};

/// Variations below this part of a flow's mean are taken for round-off.
const ROUND_OFF: f64 = 1e-13;

impl Equations for PlanarFlow {
    fn check(&self, world: &World, case: &Case) -> Result<()> {
        self.forcing.as_ref().map_or(Ok(()), |forcing| {
            Driven::new(world, case, &self.unknown, forcing).check_finite(case, "flow.forcing")
        })
    }

    /// A constant takes no part in a periodic flow.
    fn level(&self, gauge: &mut Gauge, unknown: &Slab) -> Option<f64> {
        self.surroundings.is_periodic().then(|| gauge.mean(unknown))
    }

    /// A steady flow has no error at any step, but its small perturbations have.
    fn stable_phase(&self, _: TimeScheme) -> f64 {
        1.0
    }

    fn solver(&self, world: &World, case: &Case, state: State) -> Box<dyn Solver> {
        Box::new(Stepper::new(
            Flow::new(world, case, self, &state),
            case.numerics.scheme,
            state,
        ))
    }

    fn size(&self, low: f64, high: f64) -> f64 {
        (0.5 * (high - low)).max(ROUND_OFF * high.abs())
    }

    fn cell_speeds(&self, field_peaks: &[f64]) -> [f64; 2] {
        [0, 1].map(|axis| {
            field_peaks[axis] / [&self.unknown.rows, &self.unknown.columns][axis].axes[0].spacing()
        })
    }
}

impl Costs for PlanarFlow {
    fn memory(&self, case: &Case, ranks: usize) -> f64 {
        /// A state with its velocity, and the meshes of a snapshot.
        const NODE: usize = 3;
        const WRITING: usize = 5;
        let intervals = case.numerics.scheme.intervals;
        let strang = usize::from(case.numerics.scheme.splitting != Splitting::Lie);
        // The later nodes and their errors, the rates, the swept error, its source and velocity,
        // and the midpoint.
        let correcting = intervals * (NODE + 1) + (intervals + 1) + 4 + strang * NODE;
        let copies = NODE
            + WRITING
            + strang * NODE
            + if case.numerics.scheme.corrections > 0 {
                correcting
            } else {
                0
            };
        // A filtered state, a spare one or the changes at the nodes, and the values of the forcing.
        let stiff = usize::from(self.is_stiff()) * (2 + intervals)
            + usize::from(self.is_forced()) * intervals;
        // The padded rows, and the tables of the Green's function.
        let isolated = if self.surroundings.is_periodic() {
            0
        } else {
            14
        };
        let unknown = &self.unknown;
        ((copies + stiff + isolated) * unknown.rows.points().div_ceil(ranks)) as f64
            * unknown.columns.points() as f64
    }

    fn compositions_an_idc_step(&self) -> f64 {
        0.7
    }
}

impl Review for PlanarFlow {
    fn review_edges(&self, case: &Case, state: &State, _: &[f64], _: DVec3) -> Option<Finding> {
        let columns = self.unknown.columns.points();
        rim::review(
            &case.grid.space,
            self.surroundings,
            &self.unknown.mesh,
            &state[0],
            |row| row * columns,
        )
    }
}

pub const LEGEND: Legend = Legend {
    field_column: "energy_y",
    is_mean_neutral: true,
    invariants,
};

/// The mass is often zero but for round-off, so its drift is absolute. The mean has no part in
/// the others' scales.
fn invariants(case: Option<&Case>, first: Row) -> Vec<Invariant> {
    let [mass, enstrophy, low, high] =
        ["mass", "enstrophy", "min", "max"].map(|name| first.get(name).unwrap_or(0.0));
    let area = case.map_or(f64::INFINITY, |case| {
        case.grid.space.cell_volume() * case.grid.space.points() as f64
    });
    let varying = (enstrophy - 0.5 * mass * mass / area).max(ROUND_OFF * enstrophy);
    if first.get("viscous_loss").is_some() {
        let keeps_mass =
                case.is_some_and(|case| matches!(&case.physics, Physics::Flow(flow) if flow.drag == 0.0 && flow.forcing.is_none()));
        return Vec::from_iter(keeps_mass.then(|| Invariant::new("mass", None)));
    }
    // That of an isolated flow has an arbitrary zero.
    let energies = ["energy", "energy_x", "energy_y"].map(|name| first.get(name).unwrap_or(0.0));
    vec![
        Invariant::new("mass", None),
        Invariant::new(
            "energy",
            Some(energies[0].abs().max(energies[1] + energies[2])),
        )
        .telling(high - low > 1e3 * ROUND_OFF * high.abs()),
        Invariant::new("enstrophy", Some(varying)),
    ]
}
