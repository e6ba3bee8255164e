//! What a run asks of a flow.

use super::system::Flow;
use crate::case::MeshKind;
use crate::grid::PerAxis;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::mesh::Mesh;
use crate::models::{Solver, layout};
use crate::poisson::Output;
use crate::stepping::{Model, Stepper};

impl Solver for Stepper<Flow> {
    fn field_peaks(&mut self, _: f64) -> PerAxis<f64> {
        let (model, node) = self.solved();
        node.field.peaks(model.world).into_iter().collect()
    }

    fn column_names(&self) -> Vec<String> {
        [
            "mass",
            "energy",
            "energy_x",
            "energy_y",
            "enstrophy",
            "min",
            "max",
        ]
        .map(String::from)
        .into()
    }

    fn measure(&mut self, row: &mut Vec<f64>) {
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
        row.extend([
            mass,
            along_x + along_y,
            along_x,
            along_y,
            enstrophy,
            0.0 - negated_min,
            max,
        ]);
    }

    fn derived_meshes(&mut self, kind: MeshKind) -> Vec<Mesh> {
        let (model, node) = self.solved();
        let mesh =
            |model: &Flow, name, slab| layout::to_mesh(model.world, &model.unknown, slab, name);
        if kind == MeshKind::Field {
            return ["u/x", "u/y"]
                .into_iter()
                .zip(&node.field.components)
                .map(|(name, slab)| mesh(model, name, slab))
                .collect();
        }
        let mut potential = model.new_state();
        model.induction.poisson.solve(
            &node.state[0],
            &[Output::Potential { factor: 1.0 }],
            &mut potential,
        );
        vec![mesh(model, "phi", &potential[0])]
    }
}
