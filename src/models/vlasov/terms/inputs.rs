//! What formulas read of the state: the local moments of each species, and its outflows.

use glam::DVec3;

use crate::case::{Coefficient, Input, Plasma, Quantity, Species};
use crate::grid::Axis;
use crate::kernels::collisions::{Moments, NARROWEST};
use crate::models::validity::Checked;
use crate::models::vlasov::measures::sums::VelocitySums;
use crate::parallel::{Slab, World};

/// Of the density that a species would have with its peak at all velocities. Far below this a
/// temperature is round-off.
const VACUUM: f64 = 1e-12;
/// Likewise, the least density that a formula sees, so that its logarithm is finite.
pub const LEAST_DENSITY: f64 = 1e-30;

/// One species on all of space.
pub struct Locals {
    sums: VelocitySums,
    /// As they are, which near a vacuum may be nonsense.
    pub moments: Vec<Moments>,
    /// From 1 for a gas, down to 0 for a vacuum, and for ripples whose moments no gas could have.
    pub realities: Vec<f64>,
    /// As formulas see them.
    pub densities: Vec<f64>,
    temperatures: Vec<f64>,
}

impl Locals {
    fn new(world: &World, species: &Species) -> Self {
        let points = species.unknown.columns.points();
        Self {
            sums: VelocitySums::new(world, species, 2 + species.velocity().dimensions()),
            moments: vec![Moments::default(); points],
            realities: vec![0.0; points],
            densities: vec![0.0; points],
            temperatures: vec![0.0; points],
        }
    }

    /// `|f|` is about `scale`, and at most `bound`.
    pub fn take(
        &mut self,
        species: &Species,
        f: &Slab,
        [scale, bound]: [f64; 2],
        least_density: f64,
    ) {
        let (velocity, mass) = (species.velocity(), species.mass);
        let along = |of: fn(&Axis) -> f64| {
            DVec3::from([0, 1, 2].map(|axis| velocity.axes.get(axis).map_or(0.0, of)))
        };
        let (middle, lengths) = (
            along(|axis| 0.5 * (axis.min + axis.max)),
            along(|axis| axis.length()),
        );
        let (volume, width, axes) = (
            velocity.cell_volume(),
            lengths.max_element(),
            velocity.dimensions() as f64,
        );
        self.sums.take(f, [volume * bound; _], |v| {
            let c = (v - middle) / width;
            [1.0, c.length_squared(), c.x, c.y, c.z].map(|weight| volume * weight)
        });
        let coldest = (NARROWEST * along(|axis| axis.spacing()).max_element() / width).powi(2);
        let (hottest, usual) = (0.25, coldest.max(1.0 / 144.0));
        let (vacuum, totals) = (
            VACUUM * scale * volume * velocity.points() as f64,
            &self.sums.totals,
        );
        for (point, &density) in totals[0].iter().enumerate() {
            self.densities[point] = density.max(least_density);
            let (mut drift, mut spread, mut presence) = (DVec3::ZERO, usual, 0.0);
            if density > VACUUM * vacuum {
                drift = DVec3::from(
                    [2, 3, 4].map(|sum| totals.get(sum).map_or(0.0, |flux| flux[point] / density)),
                );
                spread = (totals[1][point] / density - drift.length_squared()) / axes;
                presence = 1.0 / (1.0 + (vacuum / density).powi(2));
            }
            let is_held = spread <= hottest && (drift * width).abs().cmple(0.5 * lengths).all();
            self.realities[point] =
                f64::from(is_held) * presence * (4.0 * spread / coldest).clamp(0.0, 1.0);
            let seen = usual + presence * (spread.min(hottest).max(coldest) - usual);
            self.temperatures[point] = mass * width * width * seen;
            self.moments[point] = Moments {
                density: if presence > 0.0 { density } else { 0.0 },
                drift: middle + drift * width,
                temperature: mass * width * width * spread,
            };
        }
    }
}

pub struct Inputs {
    /// Of each species whose moments anything needs.
    pub locals: Vec<Option<Locals>>,
    /// For each species, the particles that strike each wall in a unit of time.
    pub outflows: Vec<[f64; 2]>,
}

impl Inputs {
    pub fn new(world: &World, plasma: &Plasma) -> Self {
        let of_species = |(index, species): (usize, &Species)| {
            let is_read = plasma
                .inputs()
                .any(|input| input.species == index && input.is_moment());
            (is_read || species.collisions.iter().any(|given| given.is_mixed))
                .then(|| Locals::new(world, species))
        };
        Self {
            locals: plasma.species.iter().enumerate().map(of_species).collect(),
            outflows: vec![[0.0; 2]; plasma.species.len()],
        }
    }

    pub fn of(&self, species: usize) -> &Locals {
        self.locals[species]
            .as_ref()
            .expect("a species that is read")
    }

    pub fn values(&self, Input { quantity, species }: Input) -> &[f64] {
        match quantity {
            Quantity::Density => &self.of(species).densities,
            Quantity::Temperature => &self.of(species).temperatures,
            Quantity::Outflow(side) => &self.outflows[species][side..=side],
        }
    }

    /// Gives a `formula` the values of the inputs that it was `given` with.
    pub fn update(&self, formula: &mut dyn Checked, given: &Coefficient) {
        for (place, &input) in given.inputs.iter().enumerate() {
            match self.values(input) {
                &[uniform] => formula.read(place, &[given.factors[place] * uniform]),
                values => formula.read(place, values),
            }
        }
    }

    /// Has the formulas see other `values` of a moment, until the next are taken.
    pub fn assume(&mut self, Input { quantity, species }: Input, values: &[f64]) {
        let locals = self.locals[species]
            .as_mut()
            .expect("a species that is read");
        match quantity {
            Quantity::Density => locals.densities.copy_from_slice(values),
            _ => locals.temperatures.copy_from_slice(values),
        }
    }
}
