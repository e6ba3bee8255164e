//! The history's columns.

use super::field::Field;
use crate::case::{Case, Unknown};
use crate::grid::{Block, MAX_DIMENSIONS};
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::modes::Modes;
use crate::parallel::{RowTotals, Slab, World};

const USUAL_MODES: [usize; 4] = [1, 2, 3, 4];

/// What is measured of one species.
#[derive(Clone, Copy, Default)]
struct Integrals {
    mass: f64,
    momentum: [f64; MAX_DIMENSIONS],
    kinetic_energy: f64,
    l1_norm: f64,
    l2_norm: f64,
    entropy: f64,
    min: f64,
    max: f64,
}

pub struct Diagnostics {
    space: Block,
    species: Vec<Unknown>,
    totals: Vec<RowTotals<8, 2>>,
    integrals: Vec<Integrals>,
    has_walls: bool,
    /// For each space axis.
    modes: Vec<Modes>,
}

impl Diagnostics {
    pub fn new(world: &World, case: &Case) -> Self {
        Self {
            space: case.space.clone(),
            species: case.unknowns.clone(),
            totals: case
                .unknowns
                .iter()
                .map(|unknown| RowTotals::new(world, unknown.rows.points(), case.space.points()))
                .collect(),
            integrals: vec![Integrals::default(); case.unknowns.len()],
            has_walls: case.walls.is_some(),
            modes: case
                .space
                .axes
                .iter()
                .map(|axis| Modes::new(case, axis, &USUAL_MODES))
                .collect(),
        }
    }

    fn has_named_species(&self) -> bool {
        !self.species[0].suffix.is_empty()
    }

    fn integrate(&mut self, state: &[Slab]) {
        let simd = Simd::chosen();
        for (index, (species, f)) in self.species.iter().zip(state).enumerate() {
            let (velocity, mass) = (&species.rows, species.mass);
            let (sums, [negated_min, max]) = self.totals[index].reduce(|index| {
                let (row, v) = (f.row(index), velocity.coordinates(index));
                let (count, (min, max)) =
                    (integrals::sum(simd, row), integrals::extremes(simd, row));
                let [vx, vy, vz] = [0, 1, 2].map(|axis| v.get(axis).copied().unwrap_or(0.0));
                let magnitudes = if min >= 0.0 {
                    count
                } else {
                    integrals::sum_of_magnitudes(simd, row)
                };
                let (squares, entropy) = (
                    integrals::sum_of_squares(simd, row),
                    integrals::entropy(simd, row),
                );
                let energy = 0.5 * (vx * vx + vy * vy + vz * vz) * count;
                (
                    [
                        count,
                        vx * count,
                        vy * count,
                        vz * count,
                        energy,
                        magnitudes,
                        squares,
                        entropy,
                    ],
                    [-min, max],
                )
            });
            let volume = velocity.cell_volume() * self.space.cell_volume();
            let [count, px, py, pz, energy, magnitudes, squares, entropy] =
                sums.map(|sum| sum * volume);
            self.integrals[index] = Integrals {
                mass: mass * count,
                momentum: [px, py, pz].map(|momentum| mass * momentum),
                kinetic_energy: mass * energy,
                l1_norm: magnitudes,
                l2_norm: squares.sqrt(),
                entropy,
                min: 0.0 - negated_min,
                max,
            };
        }
    }

    pub fn column_names(&self) -> Vec<String> {
        let suffixes = |count: usize| {
            if count == 1 {
                &[""][..]
            } else {
                &["_x", "_y", "_z"][..count]
            }
        };
        let axes = suffixes(self.species[0].rows.dimensions());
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
        for suffix in self.species.iter().map(|species| &species.suffix) {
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
        for species in self.species.iter().filter(|_| self.has_walls) {
            names.extend(
                ["flux_left", "flux_right", "lost_left", "lost_right"]
                    .map(|name| format!("{name}{}", species.suffix)),
            );
        }
        names
    }

    pub fn measure(
        &mut self,
        state: &[Slab],
        field: &Field,
        field_energy: f64,
        row: &mut Vec<f64>,
    ) {
        self.integrate(state);
        let (dimensions, all) = (self.species[0].rows.dimensions(), &self.integrals[..]);
        let push_conserved = |row: &mut Vec<f64>, species: &[Integrals]| {
            row.push(species.iter().map(|one| one.mass).sum());
            row.extend(
                (0..dimensions)
                    .map(|axis| species.iter().map(|one| one.momentum[axis]).sum::<f64>()),
            );
            row.push(species.iter().map(|one| one.kinetic_energy).sum());
        };
        push_conserved(row, all);
        row.extend([
            field_energy,
            field_energy + all.iter().map(|one| one.kinetic_energy).sum::<f64>(),
        ]);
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
                    .chunks(self.space.stride(axis))
                    .map(|run| run.iter().sum());
                modes.push(row, mode, modes.sum(mode, totals), component.len());
            }
        }
    }
}
