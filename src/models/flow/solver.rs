//! What a run asks of a flow.

use crate::parallel::Slab;
use num_complex::Complex64;

use super::system::Flow;

use crate::case::MeshKind;
use crate::grid::PerAxis;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;

use crate::mesh::Mesh;
use crate::models::{
    HistoryRow, Measures, Moments, Parts, Rates, Solver, State, Timescales, Tunable, Tuning, layout,
};
use crate::stepping::{Node, Span, Stepper, Vector};

impl Solver for Stepper<Flow> {
    fn influx(&mut self, _: usize, span: Span, harmless: f64) -> f64 {
        let (model, state) = self.parts();
        let Some(forcing) = model.forcing() else {
            return 0.0;
        };
        if span.length * forcing.bound(span) <= harmless {
            return 0.0;
        }
        let peaks = [0.0, 0.5, 1.0].map(|part| forcing.at(span.at(part)).peak());
        span.length * state[0].world().max(peaks).into_iter().fold(0.0, f64::max)
    }

    fn adopt(&mut self, unknown: usize, mut tuning: Tuning) {
        self.parts().0.swap_tuning(unknown, &mut tuning);
    }
}

impl Tunable for Flow {
    fn swap_tuning(&mut self, _: usize, tuning: &mut Tuning) {
        std::mem::swap(&mut self.operators.methods, &mut tuning.methods);
    }
}

impl Moments for Flow {
    fn keep(&mut self, slot: usize, state: &State) {
        self.moments
            .keep(slot, &state[0], &mut self.induction.poisson);
    }

    fn sizes(&mut self, _: usize, weights: [f64; 2]) -> Parts {
        self.moments.parts(weights)
    }

    fn free(&mut self) {
        self.moments.free();
    }
}

impl Timescales for Stepper<Flow> {
    fn field_peaks(&mut self, time: f64) -> PerAxis<f64> {
        let (model, node) = self.solved();
        let least = model.least_speeds(time);
        let peaks = node.field.peaks(&model.world);
        (0..2).map(|axis| peaks[axis].max(least[axis])).collect()
    }

    /// Its oscillation is the largest vorticity, with the fastest Rossby wave.
    /// The slower component of the velocity shows a shear layer roll up.
    fn rates(&mut self, _: f64, _: f64) -> Rates {
        let (model, Node { state, field, .. }) = self.solved();
        let ((low, high), peaks) = (state[0].bounds(), field.peaks(&model.world));
        let [oscillation] = model
            .world
            .max([(high - field.level).max(field.level - low) + 0.0]);
        let [x, y] =
            [&model.unknown.rows, &model.unknown.columns].map(|block| block.axes[0].length());
        Rates {
            oscillation: oscillation + model.given.rossby_frequency(),
            stirring: (peaks[0] / x).min(peaks[1] / y),
            ..Rates::default()
        }
    }
}

impl Measures for Stepper<Flow> {
    fn measure(&mut self, time: f64, row: &mut HistoryRow) {
        let (model, node) = self.solved();
        let (simd, w, [u_x, u_y]) = (Simd::chosen(), &node.state[0], &node.field.components);
        let (sums, [negated_min, max]) = model.totals.reduce(|row| {
            let [along_x, along_y, enstrophy] =
                [u_x, u_y, w].map(|slab| 0.5 * integrals::sum_of_squares(simd, slab.row(row)));
            let (min, max) = integrals::extremes(simd, w.row(row));
            (
                [
                    integrals::sum(simd, w.row(row)),
                    along_x,
                    along_y,
                    enstrophy,
                ],
                [-min, max],
            )
        });
        let area = model.unknown.rows.cell_volume() * model.unknown.columns.cell_volume();
        let [mass, along_x, along_y, enstrophy] = sums.map(|sum| sum * area);
        let Flow {
            induction,
            source,
            totals,
            terms,
            given,
            ..
        } = model;
        if !given.is_kinetic() || terms.is_some() {
            induction.potential(w, &mut source[0]);
        }
        // A change of the state changes the energy by -∫φ times that.
        let mut gain = |change: &Slab, level: f64| {
            let of_row = |row| integrals::product(simd, change.row(row), level, source[0].row(row));
            0.0 - area
                * totals
                    .reduce(|row| ([of_row(row), 0.0, 0.0, 0.0], [0.0; 2]))
                    .0[0]
        };
        let energy = if given.is_kinetic() {
            along_x + along_y
        } else {
            0.5 * gain(w, node.field.level)
        };
        row.extend("", [("mass", mass), ("energy", energy)]);
        row.extend("", [("energy_x", along_x), ("energy_y", along_y)]);
        row.push("enstrophy", enstrophy);
        row.extend("", [("min", 0.0 - negated_min), ("max", max)]);
        if let Some(terms) = terms {
            row.extend(
                "",
                terms.budget(w, energy, time, |change| gain(change, 0.0)),
            );
        }
        for (axis, modes) in model.modes.iter().enumerate() {
            for &mode in &modes.numbers {
                let ([re, im, ..], _) = model.totals.reduce(|row| {
                    let values = w.row(row).iter().map(|value| value - node.field.level);
                    let sum = if axis == 0 {
                        modes.weight(mode, row) * values.sum::<f64>()
                    } else {
                        modes.sum(mode, values)
                    };
                    ([sum.re, sum.im, 0.0, 0.0], [0.0; 2])
                });
                let (suffix, sum) = (["", "_y"][axis], Complex64::new(re, im));
                modes.push(row, suffix, mode, sum, model.unknown.points());
            }
        }
    }

    fn derived_meshes(&mut self, kind: MeshKind, _: f64) -> Vec<Mesh> {
        let (model, node) = self.solved();
        let mesh =
            |model: &Flow, name, slab| layout::to_mesh(&model.world, &model.unknown, slab, name);
        if kind == MeshKind::Field {
            return ["u/x", "u/y"]
                .into_iter()
                .zip(&node.field.components)
                .map(|(name, slab)| mesh(model, name, slab))
                .collect();
        }
        let mut potential = node.state.zeros_like();
        model.induction.potential(&node.state[0], &mut potential[0]);
        vec![mesh(model, "phi", &potential[0])]
    }
}
