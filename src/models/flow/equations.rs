//! What the planar flows know of a case.

use super::system::Flow;
use super::workload::workload;
use crate::case::Case;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::{Equations, Invariant, Row, Solver, Workload};
use crate::parallel::{RowTotals, Slab, World};
use crate::stepping::{Splitting, Stepper};

/// Variations below this part of a flow's mean are taken for round-off.
const ROUND_OFF: f64 = 1e-13;

pub struct PlanarFlow {
    /// `u = sense·(-φ_y, φ_x)`.
    sense: f64,
}

pub const EULER: PlanarFlow = PlanarFlow { sense: 1.0 };
pub const GUIDING_CENTER: PlanarFlow = PlanarFlow { sense: -1.0 };

impl Equations for PlanarFlow {
    /// The largest departure from the mean, since a constant takes no part in the flow.
    fn amplitudes(&self, world: World, case: &Case, state: &[Slab]) -> Vec<f64> {
        let (simd, unknown) = (Simd::chosen(), &case.unknowns[0]);
        let ([sum, _], [negated_low, high]) =
            RowTotals::new(world, unknown.rows.points(), unknown.columns.points()).reduce(|row| {
                let (low, high) = integrals::extremes(simd, state[0].row(row));
                ([integrals::sum(simd, state[0].row(row)), 0.0], [-low, high])
            });
        let mean = sum / unknown.points() as f64;
        vec![
            (high - mean)
                .max(mean + negated_low)
                .max(ROUND_OFF * mean.abs()),
        ]
    }

    fn solver(
        &self,
        world: World,
        case: &Case,
        state: Vec<Slab>,
        amplitudes: &[f64],
    ) -> Box<dyn Solver> {
        Box::new(Stepper::new(
            Flow::new(world, case, self.sense, amplitudes[0]),
            case.scheme,
            state,
        ))
    }

    fn size(&self, low: f64, high: f64) -> f64 {
        0.5 * (high - low)
    }

    fn cell_speeds(&self, case: &Case, field_peaks: &[f64]) -> [f64; 2] {
        [0, 1].map(|axis| field_peaks[axis] / case.space.axes[axis].spacing())
    }

    fn memory(&self, case: &Case, ranks: usize) -> f64 {
        /// A state with its velocity, and the meshes of a snapshot.
        const NODE: usize = 3;
        const WRITING: usize = 5;
        let (intervals, strang) = (
            case.scheme.intervals,
            usize::from(case.scheme.splitting == Splitting::Strang),
        );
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
        let unknown = &case.unknowns[0];
        (copies * unknown.rows.points().div_ceil(ranks)) as f64 * unknown.columns.points() as f64
    }

    fn workload(&self, world: World, case: &Case, _: &[f64], _: f64) -> Workload {
        workload(world, case)
    }

    fn field_column(&self) -> &'static str {
        "energy_y"
    }

    fn neutral_value(&self, mean: f64) -> f64 {
        mean
    }

    /// The mass is often zero but for round-off, so its drift is absolute. The mean has no part in
    /// the others' scales.
    fn invariants(&self, case: Option<&Case>, first: Row) -> Vec<Invariant> {
        let [mass, enstrophy, low, high] =
            ["mass", "enstrophy", "min", "max"].map(|name| first.get(name).unwrap_or(0.0));
        let area = case.map_or(f64::INFINITY, |case| {
            case.space.cell_volume() * case.space.points() as f64
        });
        let varying = (enstrophy - 0.5 * mass * mass / area).max(ROUND_OFF * enstrophy);
        vec![
            Invariant::new("mass", None),
            Invariant::new("energy", first.get("energy"))
                .telling(high - low > 1e3 * ROUND_OFF * high.abs()),
            Invariant::new("enstrophy", Some(varying)),
        ]
    }
}
