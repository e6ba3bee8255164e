//! What a run asks of a plasma.

use super::maxwell;
use super::measures::moments::KeptMoments;
use super::population::Population;
use super::system::Vlasov;
use crate::case::Initial;
use crate::case::Species;
use crate::poisson::boltzmann::Failure;

use crate::case::{Case, FieldLaw, MeshKind};
use crate::error::Result;

use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;

use crate::mesh::Mesh;
use crate::models::layout::shared_mesh;
use crate::models::{
    Finding, HistoryRow, Measures, Moments, Parts, Solver, State, Tunable, Tuning,
};
use crate::stepping::{Advance, Span, Stepper, StiffTerm};

impl Solver for Stepper<Vlasov> {
    fn influx(&mut self, unknown: usize, span: Span, harmless: f64) -> f64 {
        let (model, state) = self.parts();
        // They are asked in turn.
        if unknown == 0 && model.has_inputs && model.species.iter().any(Population::is_fed) {
            model.read(state);
        }
        model.species[unknown].influx(span, harmless)
    }

    fn check_formulas(&mut self, case: &Case, time: f64) -> Result<()> {
        let (model, state) = self.parts();
        model.check_formulas(case, state, time)
    }

    fn check_field(&mut self, case: &Case, is_due: bool) -> Result<()> {
        if is_due && self.model().plasma.field.electrons().is_some() {
            self.solved();
        }
        // The plasma of a rehearsal is empty.
        let failure = self.model().field_solver.failure();
        let (what, help) = match failure.filter(|_| !self.model().world.is_rehearsal()) {
            None => return Ok(()),
            Some(Failure::NothingToNeutralise) => (
                "the electrons have no charge to neutralise, so there is no potential",
                "in a periodic box, the species and any background need a net charge of the other sign",
            ),
            Some(Failure::NoConvergence) => (
                "the solve for the potential does not converge",
                "check the units, and the potentials of any walls; use more points, so that a cell is at most a few Debye lengths at a wall or a front",
            ),
        };
        Err(case.error_at("field.boltzmann", what, help))
    }

    fn adopt(&mut self, unknown: usize, mut tuning: Tuning) {
        if self.model().species[unknown].scale != tuning.scale {
            // The last bits of the field depend on the scale of its sums.
            self.state_mut();
        }
        self.parts().0.swap_tuning(unknown, &mut tuning);
    }
}

impl Tunable for Vlasov {
    fn swap_tuning(&mut self, unknown: usize, tuning: &mut Tuning) {
        self.species[unknown].swap_tuning(tuning);
    }
}

impl Moments for Vlasov {
    fn set_frame(&mut self, like: &State) {
        for (one, f) in self.species.iter_mut().zip(like.iter()) {
            let new = || KeptMoments::new(f.world(), &one.given);
            one.moments.get_or_insert_with(new).set_frame(f);
        }
    }

    /// Those beside a far stronger light wave, and those that only mirrors can have made in a uniform plasma.
    fn negligible_waves(&self, unknown: usize) -> f64 {
        const OF_MIRRORS: f64 = 1e-2;
        let (plasma, Population { moments, given, .. }) = (&self.plasma, &self.species[unknown]);
        let kept = moments.as_ref().expect("a frame");
        let is_uniform = |one: &Species| {
            one.source.is_none()
                && matches!(&one.unknown.initial, Initial::Formula(f) if !f.uses(0))
        };
        let is_idle = plasma.walls.is_some()
            && !plasma.is_open()
            && !plasma.is_driven()
            && plasma.species.iter().all(is_uniform);
        if is_idle {
            OF_MIRRORS * kept.level
        } else {
            kept.wave_of(
                self.light_energy * f64::from(given.charge != 0.0),
                given.mass,
            )
        }
    }

    fn keep(&mut self, slot: usize, state: &State) {
        self.light_energy = maxwell::wave_energy(&self.plasma, &state.fields);
        for (one, f) in self.species.iter_mut().zip(state.iter()) {
            let bound = one.bound();
            one.moments.as_mut().expect("a frame").keep(slot, f, bound);
        }
    }

    fn sizes(&mut self, unknown: usize, weights: [f64; 2]) -> Parts {
        let kept = self.species[unknown].moments.as_mut();
        kept.expect("a frame").parts(weights)
    }
}

impl Measures for Stepper<Vlasov> {
    fn assumption(&mut self) -> Option<Finding> {
        let Vlasov {
            plasma,
            field_solver: solver,
            ..
        } = self.model();
        if plasma.walls.is_some()
            || !plasma.surroundings.is_periodic()
            || matches!(
                plasma.field,
                FieldLaw::None | FieldLaw::Gravity { .. } | FieldLaw::Boltzmann(_)
            )
        {
            return None;
        }
        let fixed = solver.background_density().unwrap_or(&[0.0]);
        let (mut net, mut gross) = (fixed.iter().sum::<f64>() / fixed.len() as f64, 0.0);
        for (one, f) in self.model().species.iter().zip(self.state().iter()) {
            let (species, density) = (&one.given, one.moment(f, 1.0, &[]));
            net += species.charge * density.iter().sum::<f64>() / density.len() as f64;
            gross += species.charge.abs() * integrals::peak(Simd::chosen(), &density);
        }
        // A neutral plasma must not show its round-off.
        let is_charged = net.abs() > 1e-9 * gross;
        Some(Finding::Background(if is_charged { -net } else { 0.0 }))
    }

    /// The potential of a wall that has a given field is what a floating sheath is run for.
    fn outcome(&mut self, time: f64) -> Option<Finding> {
        /// The value at a wall, on the polynomial through the centres of the nearest cells.
        const TO_THE_WALL: [f64; 5] = [
            315.0 / 128.0,
            -105.0 / 32.0,
            189.0 / 64.0,
            -45.0 / 32.0,
            35.0 / 128.0,
        ];
        let plasma = &self.model().plasma;
        let walls = plasma
            .walls
            .as_ref()
            .filter(|_| plasma.field != FieldLaw::None || plasma.is_biased())?;
        let side = walls.iter().position(|wall| wall.fixes_field)?;
        let other = walls[1 - side].value.evaluate(&[time], &mut Vec::new());
        let (model, state) = self.parts();
        let mut potential = model.potential(state, time);
        if side == 1 {
            potential.reverse();
        }
        let terms = TO_THE_WALL.iter().zip(potential);
        let own: f64 = terms.map(|(weight, value)| weight * value).sum();
        let potentials = [own, other];
        Some(Finding::WallPotentials { side, potentials })
    }

    fn measure(&mut self, time: f64, row: &mut HistoryRow) {
        let (model, node) = self.solved();
        let field = model
            .applied
            .with_bias(&node.field, time, &mut model.stage_field);
        let energy = model.field_solver.energy(field, || {
            model.streaming.deposit(&model.species, &node.state)
        });
        let of_electrons = model
            .field_solver
            .energy_of_electrons(|| model.streaming.deposit(&model.species, &node.state));
        let (species, volume) = (&mut model.species, model.space.cell_volume());
        let energy = (energy * volume, of_electrons.map(|energy| energy * volume));
        model.diagnostics.measure(
            species,
            &node.state,
            (field, model.laser.as_mut()),
            energy,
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
        let mut of_light = Vec::new();
        if let Some(laser) = &mut model.laser {
            laser.read(&node.state.fields);
            if matches!(
                kind,
                MeshKind::Field | MeshKind::Magnetic | MeshKind::VectorPotential
            ) {
                of_light.extend(
                    laser
                        .components(&node.state.fields, kind)
                        .map(|(name, values)| on_space(name, &values)),
                );
            }
        }
        match kind {
            MeshKind::ChargeDensity => vec![on_space("rho".into(), &node.field.charge_density)],
            MeshKind::Potential => {
                let (name, values) = ("phi".into(), model.potential(&node.state, time));
                vec![shared_mesh(&model.world, name, &model.space, &values)]
            }
            MeshKind::Field | MeshKind::Magnetic if model.maxwell.is_some() => {
                let (given, is_magnetic) = (
                    model.plasma.maxwell.as_ref().expect("its settings"),
                    kind == MeshKind::Magnetic,
                );
                maxwell::meshes(
                    &model.world,
                    given,
                    &node.state.fields,
                    &node.field,
                    is_magnetic,
                )
            }
            MeshKind::Magnetic | MeshKind::VectorPotential => of_light,
            MeshKind::Field => {
                let field = model
                    .applied
                    .with_bias(&node.field, time, &mut model.stage_field);
                let components = model.space.axes.iter().zip(&field.electric);
                components
                    .map(|(axis, values)| on_space(format!("E/{}", axis.name), values))
                    .chain(of_light)
                    .collect()
            }
            _ => model
                .species
                .iter()
                .zip(node.state.iter())
                .flat_map(|(species, f)| {
                    let slowed = model
                        .laser
                        .as_ref()
                        .map(|laser| laser.slowed(&species.given, f));
                    species.meshes([f, slowed.as_ref().unwrap_or(f)], kind)
                })
                .collect(),
        }
    }
}
