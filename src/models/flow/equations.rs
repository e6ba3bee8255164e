//! What the planar flows know of a case.

use super::system::Flow;
use super::terms::BUDGET_COLUMNS;
use crate::case::{Case, Physics, PlanarFlow};
use crate::error::Result;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::sampler::Driven;
use crate::models::survey::Surveyed;
use crate::models::{Equations, Invariant, Legend, Row, Solver, State};
use crate::parallel::{RowTotals, Slab, World};
use crate::stepping::{Splitting, Stepper};

/// Variations below this part of a flow's mean are taken for round-off.
const ROUND_OFF: f64 = 1e-13;

fn forcing(world: &World, case: &Case, flow: &PlanarFlow) -> Option<Driven> {
    let formula = flow.forcing.as_ref()?;
    Some(Driven::new(world, case, &flow.unknown, formula))
}

impl Equations for PlanarFlow {
    fn check(&self, world: &World, case: &Case) -> Result<()> {
        forcing(world, case, self).map_or(Ok(()), |mut forcing| {
            forcing.check_finite(case, "flow.forcing")
        })
    }

    /// The largest departure from the mean, since a constant takes no part in the flow. A forcing
    /// `F` brings a fluid at rest to about `√F`.
    fn amplitudes(&self, world: &World, case: &Case, state: &[Slab]) -> Vec<f64> {
        let (simd, unknown) = (Simd::chosen(), &self.unknown);
        let ([sum, _], [negated_low, high]) =
            RowTotals::new(world, unknown.rows.points(), unknown.columns.points()).reduce(|row| {
                let (low, high) = integrals::extremes(simd, state[0].row(row));
                ([integrals::sum(simd, state[0].row(row)), 0.0], [-low, high])
            });
        let mean = sum / unknown.points() as f64;
        let own = (high - mean)
            .max(mean + negated_low)
            .max(ROUND_OFF * mean.abs());
        let forced = forcing(world, case, self)
            .map_or(0.0, |mut forcing| forcing.typical(case.end).1.sqrt());
        vec![if own < 0.01 * forced { forced } else { own }]
    }

    fn solver(
        &self,
        world: &World,
        case: &Case,
        state: State,
        amplitudes: &[f64],
    ) -> Box<dyn Solver> {
        Box::new(Stepper::new(
            Flow::new(world, case, self, &state, amplitudes[0]),
            case.scheme,
            state,
        ))
    }

    fn size(&self, low: f64, high: f64) -> f64 {
        0.5 * (high - low)
    }

    fn cell_speeds(&self, field_peaks: &[f64]) -> [f64; 2] {
        [0, 1].map(|axis| {
            field_peaks[axis] / [&self.unknown.rows, &self.unknown.columns][axis].axes[0].spacing()
        })
    }

    fn memory(&self, case: &Case, ranks: usize) -> f64 {
        /// A state with its velocity, and the meshes of a snapshot.
        const NODE: usize = 3;
        const WRITING: usize = 5;
        let intervals = case.scheme.intervals;
        let strang = usize::from(case.scheme.splitting != Splitting::Lie);
        // The later nodes and their errors, the rates, the swept error, its source and velocity,
        // and the midpoint.
        let correcting = intervals * (NODE + 1) + (intervals + 1) + 4 + strang * NODE;
        let copies = NODE
            + WRITING
            + strang * NODE
            + if case.scheme.corrections > 0 {
                correcting
            } else {
                0
            };
        // A filtered state, a spare one or the changes at the nodes, and the values of the forcing.
        let stiff = usize::from(self.is_stiff()) * (2 + intervals)
            + usize::from(self.forcing.is_some()) * intervals;
        let unknown = &self.unknown;
        ((copies + stiff) * unknown.rows.points().div_ceil(ranks)) as f64
            * unknown.columns.points() as f64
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
        case.space.cell_volume() * case.space.points() as f64
    });
    let varying = (enstrophy - 0.5 * mass * mass / area).max(ROUND_OFF * enstrophy);
    if first.get(BUDGET_COLUMNS[0]).is_some() {
        let keeps_mass =
                case.is_some_and(|case| matches!(&case.physics, Physics::Flow(flow) if flow.drag == 0.0 && flow.forcing.is_none()));
        return Vec::from_iter(keeps_mass.then(|| Invariant::new("mass", None)));
    }
    vec![
        Invariant::new("mass", None),
        Invariant::new("energy", first.get("energy"))
            .telling(high - low > 1e3 * ROUND_OFF * high.abs()),
        Invariant::new("enstrophy", Some(varying)),
    ]
}
