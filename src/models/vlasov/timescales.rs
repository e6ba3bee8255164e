//! How fast a plasma changes.

use std::f64::consts::PI;

use glam::DVec3;

use super::maxwell;
use super::population::Population;
use super::system::Vlasov;
use crate::case::Input;
use crate::formula::Interval;
use crate::grid::PerAxis;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::EmField;
use crate::models::{Rates, Timescales};
use crate::stepping::{Advance, Stepper, StiffTerm};

impl Timescales for Stepper<Vlasov> {
    /// Of a magnetic field that evolves, it includes the largest `v × B`.
    fn field_peaks(&mut self, time: f64) -> PerAxis<f64> {
        let (model, node) = self.solved();
        let further = model.force_of_light(&node.state.fields);
        let applied = model.applied.at(time, &[(1.0, &node.field)]);
        let applied = applied.iter().zip(further.to_array());
        applied
            .map(|(component, further)| integrals::peak(Simd::chosen(), component) + further)
            .collect()
    }

    fn rates(&mut self, time: f64, harmless: f64) -> Rates {
        let (oscillation, gyration, whole) = (
            self.frequency(harmless),
            self.gyration(),
            self.field_peaks(time),
        );
        let (model, node) = self.solved();
        let whole = DVec3::from([0, 1, 2].map(|axis| whole.get(axis).copied().unwrap_or(0.0)));
        let force = (whole - model.force_of_light(&node.state.fields)).abs();
        let light = model
            .laser
            .as_ref()
            .map_or(0.0, |laser| laser.beat(model.plasma.charge_to_mass()));
        let [kick, stirring] = [force, whole].map(|field| {
            let of_species = model.plasma.species.iter().flat_map(|one| {
                let axes = one.velocity().axes.iter().zip(field.to_array());
                axes.map(|(axis, peak)| (one.charge / one.mass).abs() * peak / axis.length())
            });
            of_species.fold(0.0, f64::max)
        });
        if model.is_stiff {
            model.read(&node.state);
        }
        let [collisions, relaxation] = model.stiff_rates(time);
        let moves = model.space.points() > 1 || stirring + gyration + oscillation > 0.0;
        let collisions = if moves { collisions } else { 0.0 };
        Rates {
            oscillation,
            gyration,
            collisions,
            relaxation,
            force,
            kick,
            stirring,
            light,
        }
    }

    fn with_inputs(&mut self, visit: &mut dyn FnMut(&dyn Fn(Input) -> Interval)) {
        let (model, state) = self.parts();
        model.read(state);
        visit(&|input| {
            let (low, high) =
                integrals::bounds(Simd::chosen(), model.streaming.inputs.values(input));
            Interval::new(low, high)
        });
    }
}

impl Vlasov {
    /// The most that it adds to each component of the electric field.
    fn force_of_light(&mut self, fields: &[EmField]) -> DVec3 {
        match &mut self.laser {
            Some(laser) => DVec3::X * laser.force_peak(fields, self.plasma.charge_to_mass()),
            None => maxwell::force_peaks(&self.plasma, fields),
        }
    }

    /// The highest frequency of collisions, and about the highest rate of those and of sources.
    fn stiff_rates(&mut self, time: f64) -> [f64; 2] {
        let (mut collisions, mut sources) = (0.0f64, 0.0f64);
        for (index, Population { terms, scale, .. }) in self.species.iter_mut().enumerate() {
            let own = terms.collisions.as_mut().map_or(0.0, |own| {
                integrals::peak(Simd::chosen(), own.frequency.at(time))
            });
            let with_others = self.pairs.as_mut().map_or(0.0, |pairs| {
                pairs.frequency(&self.streaming.inputs, index, time)
            });
            collisions = collisions.max(own + with_others);
            sources = sources.max(
                terms
                    .source
                    .as_mut()
                    .map_or(0.0, |own| own.pace(time, *scale)),
            );
        }
        // A frequency that is not finite is refused in other words.
        let collisions = if collisions.is_finite() {
            collisions
        } else {
            0.0
        };
        [collisions, collisions.max(sources)]
    }
}

impl Stepper<Vlasov> {
    /// `(Σ q²n/mε)^½`, where it is highest. Under gravity it is the Jeans rate.
    fn frequency(&mut self, harmless: f64) -> f64 {
        let (model, state) = self.parts();

        // A single point has no room for a wave, and only an electromagnetic field has a mean.
        if model.space.points() == 1 && model.plasma.light_speed().is_none() {
            return 0.0;
        }
        let permittivity = model.plasma.field.permittivity().abs();
        // Boltzmann electrons turn the oscillation into sound, which is no faster than its shortest wave.
        let sound = model
            .plasma
            .field
            .electrons()
            .map_or(f64::INFINITY, |electrons| {
                let shortest = model
                    .space
                    .axes
                    .iter()
                    .map(|axis| PI / axis.spacing())
                    .fold(0.0, f64::hypot);
                shortest
                    * (model.plasma.charge_to_mass() * electrons.thermal_potential().abs()).sqrt()
            });
        let of_sum = |sum: f64| (sum / permittivity).sqrt().min(sound);
        let weight =
            |one: &Population| one.stream.charge_weight * (one.given.charge / one.given.mass);

        let if_full =
            |one: &Population| weight(one) * 8.0 * one.scale * one.given.velocity().points() as f64;
        let most = of_sum(model.species.iter().map(if_full).sum());
        if permittivity.is_infinite()
            || most <= harmless && !model.species.iter().any(Population::is_fed)
        {
            return most;
        }
        let sums = model.streaming.sum_rows(&model.species, state, weight);
        model.world.sum(&mut sums.0);
        of_sum(sums.totals().fold(0.0, f64::max))
    }

    fn gyration(&self) -> f64 {
        let Vlasov {
            plasma, maxwell, ..
        } = self.model();
        let fixed = plasma.magnetic.as_ref().map_or(0.0, |field| field.peak);
        plasma.charge_to_mass()
            * maxwell
                .as_ref()
                .map_or(fixed, |maxwell| maxwell.magnetic_peak(&self.state().fields))
    }
}
