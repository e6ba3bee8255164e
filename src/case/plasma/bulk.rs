//! The density and the speeds of a species as a whole, and what they ask of the grid.

use std::f64::consts::{PI, SQRT_2, TAU};

use glam::DVec3;

use super::settings::Plasma;
use crate::case::Initial;
use crate::formula::{Enclosure, Interval};

/// At one point of space: the integrals of `f`, of `vf`, and of the square of each component times `f`.
pub type LocalSums = [f64; 7];

#[derive(Clone, Copy, Default)]
pub struct Bulk {
    /// These two are the highest, and the second is a magnitude along each axis.
    pub density: f64,
    pub drift: DVec3,
    /// The mean thermal speed along each axis.
    pub spread: DVec3,
    pub has_vacuum: bool,
}

impl Bulk {
    pub fn add(sums: &mut LocalSums, v: DVec3, particles: f64) {
        let weights = [1.0, v.x, v.y, v.z, v.x * v.x, v.y * v.y, v.z * v.z];
        sums.iter_mut()
            .zip(weights)
            .for_each(|(sum, weight)| *sum += weight * particles.abs());
    }

    pub fn of(points: &[LocalSums]) -> Self {
        let density = points.iter().map(|sums| sums[0]).fold(0.0, f64::max);
        let (mut drift, mut variance, mut count) = (DVec3::ZERO, DVec3::ZERO, 0.0);
        for sums in points.iter().filter(|sums| sums[0] > 0.1 * density) {
            let [mean, square] = [1, 4].map(|first| DVec3::from_slice(&sums[first..]) / sums[0]);
            drift = drift.max(mean.abs());
            (variance, count) = (variance + (square - mean * mean).abs(), count + 1.0);
        }
        Self {
            density,
            drift,
            spread: (variance / f64::max(count, 1.0)).map(f64::sqrt),
            has_vacuum: points.iter().any(|sums| sums[0] <= 1e-3 * density),
        }
    }
}

/// One species along one axis of space, as the shortest waves of the grid see it. Upwinding damps those
/// in the sweeps and not in Poisson's equation, and so makes a stream unstable if a cell is long.
#[derive(Clone, Copy)]
pub struct ShortWaves {
    pub axis: usize,
    spacing: f64,
    /// Its plasma frequency, as screening and any faster species leave it.
    frequency: f64,
    drift: f64,
    spread: f64,
}

impl ShortWaves {
    /// The damping of those waves, in a cell that they travel.
    const DAMPING: f64 = 0.9;

    /// The longest cell at which no drift makes them grow.
    pub fn safe_spacing(self) -> f64 {
        2.0 * self.drift.max(self.spread) / self.frequency
    }

    pub fn may_grow(self) -> bool {
        self.spacing > self.safe_spacing()
    }

    /// A fit to the roots of the dispersion relation; see docs/grids.md.
    pub fn growth_rate(self) -> f64 {
        let one_sided = libm::erf(self.drift / (SQRT_2 * self.spread).max(f64::MIN_POSITIVE));
        self.frequency * (Self::DAMPING * one_sided / TAU).sqrt()
            - Self::DAMPING * self.drift.hypot(1.25 * self.spread) / self.spacing
    }
}

impl Plasma {
    /// Of each species along each axis, in an electric field of these peaks. Gravity has none.
    pub fn short_waves(&self, bulks: &[Bulk], field_peaks: &[f64]) -> Vec<ShortWaves> {
        let permittivity = self.field.permittivity();
        let square = |(one, bulk): (&super::Species, &Bulk)| {
            one.charge / one.mass * one.charge * bulk.density / permittivity
        };
        let squares: Vec<f64> = self.species.iter().zip(bulks).map(square).collect();
        let charges = self
            .species
            .iter()
            .zip(bulks)
            .map(|(one, bulk)| one.charge * bulk.density);
        let of_electrons = self
            .field
            .electrons()
            .map_or(self.field.screening(), |given| {
                (charges.sum::<f64>() / given.neutralised()).abs() / given.debye_squared()
            });
        let (whole, mut all) = (squares.iter().sum::<f64>().sqrt(), Vec::new());
        for (axis, x) in self
            .space()
            .axes
            .iter()
            .enumerate()
            .filter(|(_, x)| x.points > 2)
        {
            for (index, bulk) in bulks
                .iter()
                .enumerate()
                .filter(|(index, _)| squares[*index] > 0.0)
            {
                let speed = bulk.drift[axis].max(bulk.spread[axis]);
                let faster = bulks
                    .iter()
                    .zip(&squares)
                    .filter(|(other, _)| other.spread[axis] > 2.0 * speed);
                let screening = of_electrons
                    + faster
                        .map(|(other, square)| square / other.spread[axis].powi(2))
                        .sum::<f64>();
                let one = &self.species[index];
                let quiver =
                    (one.charge / one.mass).abs() * field_peaks.get(axis).unwrap_or(&0.0) / whole;
                // A slight one reverses before it has had an effect.
                let quiver = (quiver - 0.5 * bulk.spread[axis]).max(0.0);
                all.push(ShortWaves {
                    axis,
                    spacing: x.spacing(),
                    frequency: (squares[index] / (1.0 + screening * (x.spacing() / PI).powi(2)))
                        .sqrt(),
                    drift: bulk.drift[axis].hypot(quiver),
                    spread: bulk.spread[axis],
                });
            }
        }
        all
    }

    /// Whether a magnetic field is there from the start, and is nowhere zero or else fixed.
    pub fn gyrates(&self) -> bool {
        let parts = self.maxwell.iter().flat_map(|given| &given.parts);
        let domain = Interval::of_axes(&self.space().axes);
        self.magnetic.is_some()
            || parts.filter(|part| part.is_magnetic).any(|part| {
                let Initial::Formula(formula) = &part.unknown.initial else {
                    return false;
                };
                let bounds = Enclosure::default().set(formula, &domain);
                bounds.low > 0.0 || bounds.high < 0.0
            })
    }
}
