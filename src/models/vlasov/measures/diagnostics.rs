//! The history's columns.

use super::integrals::Integrals;
use crate::case::{Case, FieldPart, Plasma};
use crate::models::modes::Modes;
use crate::models::vlasov::fields::Field;
use crate::models::vlasov::population::Population;
use crate::models::{Light, State};

const USUAL_MODES: [usize; 4] = [1, 2, 3, 4];

pub struct Diagnostics {
    plasma: Plasma,
    /// Room for those of each species.
    integrals: Vec<Integrals>,

    /// For each space axis.
    modes: Vec<Modes>,
    /// The parts of an electromagnetic field across x, if the case asks for modes.
    transverse: Vec<FieldPart>,
}

impl Diagnostics {
    pub fn new(case: &Case, plasma: &Plasma) -> Self {
        Self {
            plasma: plasma.clone(),
            transverse: case
                .field_parts()
                .iter()
                .filter(|part| part.axis > 0 && case.modes.is_some())
                .cloned()
                .collect(),
            integrals: vec![Integrals::default(); plasma.species.len()],

            modes: case
                .grid
                .space
                .axes
                .iter()
                .map(|axis| Modes::new(case, axis, &USUAL_MODES))
                .collect(),
        }
    }

    fn has_named_species(&self) -> bool {
        !self.plasma.species[0].unknown.suffix.is_empty()
    }

    pub fn column_names(&self) -> Vec<String> {
        let suffixes = |count: usize| {
            if count == 1 {
                &[""][..]
            } else {
                &["_x", "_y", "_z"][..count]
            }
        };
        let axes = suffixes(self.plasma.species[0].velocity().dimensions());
        let conserved = |species: &str| {
            let momenta = axes.iter().map(|axis| format!("momentum{species}{axis}"));
            [format!("mass{species}")]
                .into_iter()
                .chain(momenta)
                .chain([format!("kinetic_energy{species}")])
                .collect::<Vec<_>>()
        };
        let mut names = conserved("");
        names.extend(["field_energy", "total_energy"].map(String::from));
        if self.plasma.maxwell.is_some() {
            names.extend(["electric_energy", "magnetic_energy"].map(String::from));
        }
        for suffix in self
            .plasma
            .species
            .iter()
            .map(|species| &species.unknown.suffix)
        {
            if self.has_named_species() {
                names.extend(conserved(suffix));
            }
            names.extend(
                ["l1_norm", "l2_norm", "entropy", "min", "max"]
                    .map(|name| format!("{name}{suffix}")),
            );
        }
        for (modes, suffix) in self.modes.iter().zip(suffixes(self.modes.len())) {
            names.extend(modes.column_names(suffix));
        }
        for part in &self.transverse {
            names.extend(self.modes[0].column_names(&format!("_{}", part.unknown.mesh)));
        }
        for species in self
            .plasma
            .species
            .iter()
            .filter(|_| self.plasma.walls.is_some())
        {
            names.extend(
                ["flux_left", "flux_right", "lost_left", "lost_right"]
                    .map(|name| format!("{name}{}", species.unknown.suffix)),
            );
        }
        names
    }

    pub fn measure(
        &mut self,
        species: &mut [Population],
        state: &State,
        field: &Field,
        electrostatic_energy: f64,
        row: &mut Vec<f64>,
    ) {
        for ((integrals, one), f) in self.integrals.iter_mut().zip(species).zip(state.iter()) {
            *integrals = Integrals::of(&one.given, f, &mut one.totals);
        }
        let dimensions = self.plasma.species[0].velocity().dimensions();
        let all = &self.integrals[..];
        let push_conserved = |row: &mut Vec<f64>, species: &[Integrals]| {
            row.push(species.iter().map(|one| one.mass).sum());
            row.extend(
                (0..dimensions)
                    .map(|axis| species.iter().map(|one| one.momentum[axis]).sum::<f64>()),
            );
            row.push(species.iter().map(|one| one.kinetic_energy).sum());
        };
        push_conserved(row, all);
        // The field of the charges is orthogonal to the rest of `E`.
        let space = self.plasma.space();
        let energies = self.plasma.maxwell.as_ref().map(|maxwell| {
            let weight = 0.5 * self.plasma.field.permittivity() * space.cell_volume();
            let of = |kind: usize, unit: f64| {
                weight
                    * state
                        .fields
                        .iter()
                        .map(|light| (light[kind] * unit).length_squared())
                        .sum::<f64>()
            };
            [
                electrostatic_energy + of(0, 1.0),
                of(1, maxwell.light_speed),
            ]
        });
        let field_energy = energies.map_or(electrostatic_energy, |[electric, magnetic]| {
            electric + magnetic
        });
        row.extend([
            field_energy,
            field_energy + all.iter().map(|one| one.kinetic_energy).sum::<f64>(),
        ]);
        row.extend(energies.into_iter().flatten());
        for species in all {
            if self.has_named_species() {
                push_conserved(row, &[*species]);
            }
            row.extend([
                species.l1_norm,
                species.l2_norm,
                species.entropy,
                species.min,
                species.max,
            ]);
        }
        // Each component is averaged over the other axes.
        for (axis, (component, modes)) in field.electric.iter().zip(&self.modes).enumerate() {
            for &mode in &modes.numbers {
                let totals = component
                    .chunks(self.plasma.space().stride(axis))
                    .map(|run| run.iter().sum());
                modes.push(row, mode, modes.sum(mode, totals), component.len());
            }
        }
        for (part, modes) in self.transverse.iter().map(|part| (part, &self.modes[0])) {
            let value = |light: &Light| light[usize::from(part.is_magnetic)][part.axis];
            for &mode in &modes.numbers {
                let totals = state
                    .fields
                    .chunks(space.stride(0))
                    .map(|run| run.iter().map(value).sum());
                modes.push(row, mode, modes.sum(mode, totals), space.points());
            }
        }
    }
}
