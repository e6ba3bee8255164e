//! What a run asks of a plasma.

use super::system::Vlasov;
use crate::case::{MeshKind, Unknown};
use crate::figures::significant;
use crate::grid::PerAxis;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::mesh::Mesh;
use crate::models::Solver;
use crate::models::layout::shared_mesh;
use crate::stepping::{Advance, Stepper};

impl Stepper<Vlasov> {
    /// Each species, with its density at every point of space.
    fn densities(&self) -> impl Iterator<Item = (&Unknown, Vec<f64>)> {
        self.model()
            .species
            .iter()
            .zip(self.state())
            .map(|(species, f)| (&species.unknown, species.moment(f, 1.0, &[])))
    }
}

impl Solver for Stepper<Vlasov> {
    fn field_peaks(&mut self, time: f64) -> PerAxis<f64> {
        let (model, node) = self.solved();
        model
            .applied
            .at(time, &[(1.0, &node.field)])
            .iter()
            .map(|component| integrals::peak(Simd::chosen(), component))
            .collect()
    }

    /// The plasma frequency `(Σ q²n/m)^½`, where it is highest.
    fn natural_frequency(&mut self) -> f64 {
        let mut squares = vec![0.0; self.model().space.points()];
        for (species, density) in self.densities() {
            squares
                .iter_mut()
                .zip(density)
                .for_each(|(square, density)| {
                    *square += species.charge * (species.charge / species.mass) * density
                });
        }
        squares.into_iter().fold(0.0, f64::max).sqrt()
    }

    fn notes(&mut self) -> Vec<String> {
        let (mut net, mut gross) = (0.0, 0.0);
        for (species, density) in self.densities() {
            net += species.charge * density.iter().sum::<f64>() / density.len() as f64;
            gross += species.charge.abs() * integrals::peak(Simd::chosen(), &density);
        }
        // A neutral plasma must not show its round-off.
        let background = if net.abs() > 1e-9 * gross {
            significant(-net, 9)
        } else {
            "0".into()
        };
        vec![format!(
            "a uniform neutralising background has the charge density {background}"
        )]
    }

    fn column_names(&self) -> Vec<String> {
        self.model().diagnostics.column_names()
    }

    fn measure(&mut self, _: f64, row: &mut Vec<f64>) {
        let (model, node) = self.solved();
        model.diagnostics.measure(&node.state, &node.field, row);
    }

    fn derived_meshes(&mut self, kind: MeshKind) -> Vec<Mesh> {
        let (model, node) = self.solved();
        let on_space =
            |name: String, values: &[f64]| shared_mesh(model.world, name, &model.space, values);
        match kind {
            MeshKind::ChargeDensity => vec![on_space("rho".into(), &node.field.charge_density)],
            MeshKind::Potential => {
                let potential = model
                    .field_solver
                    .potential(model.streaming.deposit(&node.state));
                vec![on_space("phi".into(), &potential)]
            }
            MeshKind::Field => {
                let components = model.space.axes.iter().zip(&node.field.electric);
                components
                    .map(|(axis, values)| on_space(format!("E/{}", axis.name), values))
                    .collect()
            }
            _ => model
                .species
                .iter()
                .zip(&node.state)
                .flat_map(|(species, f)| species.meshes(f, kind))
                .collect(),
        }
    }
}
