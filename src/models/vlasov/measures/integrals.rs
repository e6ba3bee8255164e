//! The integrals of one species.

use crate::case::Species;
use crate::grid::MAX_DIMENSIONS;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::parallel::{RowTotals, Slab};

/// What is measured of one species.
#[derive(Clone, Copy, Default)]
pub struct Integrals {
    pub mass: f64,
    pub momentum: [f64; MAX_DIMENSIONS],
    pub kinetic_energy: f64,
    pub l1_norm: f64,
    pub l2_norm: f64,
    pub entropy: f64,
    pub min: f64,
    pub max: f64,
}

impl Integrals {
    pub fn of(species: &Species, f: &Slab, totals: &mut RowTotals<8, 2>) -> Self {
        let simd = Simd::chosen();
        let (velocity, mass) = (species.velocity(), species.mass);
        let (sums, [negated_min, max]) = totals.reduce(|index| {
            let (row, [vx, vy, vz]) = (f.row(index), velocity.vector(index).to_array());
            let (count, (min, max)) = (integrals::sum(simd, row), integrals::extremes(simd, row));

            let magnitudes = if min >= 0.0 {
                count
            } else {
                integrals::sum_of_magnitudes(simd, row)
            };
            let squares = integrals::sum_of_squares(simd, row);
            let entropy = integrals::entropy(simd, row);
            // This form of γ - 1 does not cancel.
            let energy = (vx * vx + vy * vy + vz * vz)
                / (1.0 + species.lorentz([vx, vy, vz].into()))
                * count;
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
        let volume = velocity.cell_volume() * species.unknown.columns.cell_volume();
        let [count, px, py, pz, energy, magnitudes, squares, entropy] =
            sums.map(|sum| sum * volume);
        Self {
            mass: mass * count,
            momentum: [px, py, pz].map(|momentum| mass * momentum),
            kinetic_energy: mass * energy,
            l1_norm: magnitudes,
            l2_norm: squares.sqrt(),
            entropy,
            min: 0.0 - negated_min,
            max,
        }
    }
}
