//! What a run asks of a plasma.

use super::growth;
use super::population::Population;
use super::system::Vlasov;
use crate::case::{MeshKind, Species};
use crate::figures::significant;
use crate::grid::PerAxis;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::mesh::Mesh;
use crate::models::Solver;
use crate::models::layout::{self, shared_mesh};
use crate::models::sampler::Driven;
use crate::models::survey::Surveyed;
use crate::stepping::{Advance, Stepper};

impl Stepper<Vlasov> {
    /// Each species, with its density at every point of space.
    fn densities(&self) -> impl Iterator<Item = (&Species, Vec<f64>)> {
        self.model()
            .species
            .iter()
            .zip(self.state().iter())
            .map(|(species, f)| (&species.given, species.moment(f, 1.0, &[])))
    }
}

impl Vlasov {
    /// `(Σ q²n/mε)^½`, where it is highest. Under gravity it is the Jeans rate.
    fn plasma_frequency<'a>(
        &self,
        densities: impl Iterator<Item = (&'a Species, Vec<f64>)>,
    ) -> f64 {
        let mut squares = vec![0.0; self.space.points()];
        for (species, density) in densities {
            let weight = species.charge * (species.charge / species.mass);
            squares
                .iter_mut()
                .zip(density)
                .for_each(|(square, density)| *square += weight * density);
        }
        (squares.into_iter().fold(0.0, f64::max) / self.field_solver.law().permittivity.abs())
            .sqrt()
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

    fn natural_frequency(&mut self) -> f64 {
        self.model().plasma_frequency(self.densities())
    }

    /// The upper hybrid frequency, with all that sources and inflows can have added by then.
    fn frequency_by(&mut self, end: f64) -> f64 {
        let mut densities: Vec<_> = self
            .densities()
            .map(|(species, density)| (species.clone(), density))
            .collect();
        let (model, _) = self.solved();
        for species in &mut model.species {
            let Some(source) = &mut species.terms.source else {
                continue;
            };
            let time = source.gain.as_mut().map_or(0.0, |gain| gain.typical(end).0);
            let mut gained = layout::new_slab(&model.world, &species.given.unknown);
            source.update(&mut gained, None, time, |at| {
                at.gain * end / (at.loss * end).max(1.0)
            });
            densities.push((species.given.clone(), species.moment(&gained, 1.0, &[])));
        }
        for species in &mut model.species {
            let Some(walls) = &mut species.stream.walls else {
                continue;
            };
            let density = walls.inflow_density(end) * species.given.velocity().cell_volume();
            densities.push((species.given.clone(), vec![density; model.space.points()]));
        }
        let gyrations = model
            .species
            .iter()
            .filter_map(|species| species.acceleration.motion.gyration.as_ref());
        let turning = gyrations.map(|gyration| gyration.peak).fold(0.0, f64::max);
        model
            .plasma_frequency(
                densities
                    .iter()
                    .map(|(species, density)| (species, density.clone())),
            )
            .hypot(turning)
    }

    /// Diffusion in velocity damps the heat flux at three times the collision frequency.
    fn damping_rate(&mut self, end: f64) -> f64 {
        let rates = self
            .solved()
            .0
            .species
            .iter_mut()
            .map(|Population { terms, .. }| {
                let loss = terms
                    .source
                    .as_mut()
                    .and_then(|source| source.loss.as_mut());
                let collisions = terms
                    .collisions
                    .as_mut()
                    .map_or(0.0, |collisions| collisions.frequency.typical(end).1);
                3.0 * collisions + loss.map_or(0.0, |loss| loss.typical(end).1)
            });
        rates.fold(0.0, f64::max)
    }

    fn reachable_size(&self, unknown: usize, size: f64, duration: f64) -> f64 {
        /// The watchdog allows some multiple of the answer, which must still be summed exactly.
        const MARGIN: f64 = 64.0;
        let species = &self.model().species[unknown];
        let source = species.terms.source.as_ref();
        let gain = source
            .and_then(|source| source.gain.as_ref())
            .map_or(0.0, Driven::peak);
        let walls = species.stream.walls.as_ref();
        let size = size.max(walls.map_or(0.0, |walls| walls.inflow_peak));
        ((size + duration * gain) * growth::by_cooling(&species.given)).min(species.bound / MARGIN)
    }

    fn notes(&mut self) -> Vec<String> {
        let solver = &self.model().field_solver;
        if self.model().applied.bias.is_some()
            || solver.law().is_absent()
            || solver.law().is_gravity()
        {
            return Vec::new();
        }
        let fixed = solver.background_density().unwrap_or(&[0.0]);
        let (mut net, mut gross) = (fixed.iter().sum::<f64>() / fixed.len() as f64, 0.0);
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

    fn measure(&mut self, time: f64, row: &mut Vec<f64>) {
        let (model, node) = self.solved();
        let field = model
            .applied
            .with_bias(&node.field, time, &mut model.stage_field);
        let energy = model.field_solver.energy(field, || {
            model.streaming.deposit(&model.species, &node.state)
        });
        model.diagnostics.measure(
            &mut model.species,
            &node.state,
            field,
            energy * model.space.cell_volume(),
            row,
        );
        model
            .streaming
            .measure_walls(&mut model.species, &node.state, time, row);
    }

    fn derived_meshes(&mut self, kind: MeshKind, time: f64) -> Vec<Mesh> {
        let (model, node) = self.solved();
        let on_space =
            |name: String, values: &[f64]| shared_mesh(&model.world, name, &model.space, values);
        match kind {
            MeshKind::ChargeDensity => vec![on_space("rho".into(), &node.field.charge_density)],
            MeshKind::Potential => {
                let mut potential = model
                    .field_solver
                    .potential(model.streaming.deposit(&model.species, &node.state))
                    .to_vec();
                model
                    .applied
                    .bias
                    .iter_mut()
                    .for_each(|bias| bias.add_potential(time, &mut potential));
                vec![on_space("phi".into(), &potential)]
            }
            MeshKind::Field => {
                let field = model
                    .applied
                    .with_bias(&node.field, time, &mut model.stage_field);
                let components = model.space.axes.iter().zip(&field.electric);
                components
                    .map(|(axis, values)| on_space(format!("E/{}", axis.name), values))
                    .collect()
            }
            _ => model
                .species
                .iter()
                .zip(node.state.iter())
                .flat_map(|(species, f)| species.meshes(f, kind))
                .collect(),
        }
    }
}
