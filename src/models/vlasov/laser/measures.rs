//! What is read off a laser field.

use num_complex::Complex64;

use super::ends::Totals;
use super::field::LaserField;
use super::records::{potential, rate};
use super::sweeps::lorentz;
use crate::case::{MeshKind, SIDES, Species};
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::vlasov::population::Population;
use crate::models::{EmField, HistoryRow};
use crate::parallel::Slab;

impl LaserField {
    /// Those of the light in the box: electric, and magnetic.
    pub fn energies(&mut self, fields: &[EmField]) -> [f64; 2] {
        let (factor, speed, weights) = (
            0.5 * self.light.permittivity,
            self.light.speed,
            std::mem::take(&mut self.light.weights),
        );
        let electric: f64 = fields
            .iter()
            .zip(&weights)
            .map(|(at, weight)| weight * rate(at).norm_sqr())
            .sum();
        let magnetic: f64 = self
            .light
            .slope(fields)
            .iter()
            .zip(&weights)
            .map(|(slope, weight)| weight * (slope * speed).norm_sqr())
            .sum();
        self.light.weights = weights;
        [electric, magnetic].map(|sum| factor * sum.max(0.0))
    }

    /// With the motion across x, in the light that was last read.
    pub fn kinetic_energy(
        &self,
        Population { given, totals, .. }: &mut Population,
        f: &Slab,
    ) -> f64 {
        let (lorentz, ratio) = (lorentz(given), (given.charge / given.mass).powi(2));
        let squares = &self.squares;
        let ([sum, ..], _) = totals.reduce(|row| {
            let u = given.velocity().axes[0].coordinate(row);
            let terms = f
                .row(row)
                .iter()
                .zip(squares)
                .map(|(f, &square)| f * (u * u + ratio * square) / (1.0 + lorentz(u, square)));
            ([terms.sum(); _], [0.0; 2])
        });
        given.mass * sum * given.velocity().cell_volume() * given.unknown.columns.cell_volume()
    }

    /// `f`, times what that light leaves of the speed of each particle.
    pub fn slowed(&self, species: &Species, f: &Slab) -> Slab {
        let (mut slowed, lorentz, squares) = (f.zeros_like(), lorentz(species), &self.squares);
        slowed.update_rows(&mut [()], |(), row, line| {
            let u = species.velocity().axes[0].coordinate(row);
            for (to, (f, &square)) in line.iter_mut().zip(f.row(row).iter().zip(squares)) {
                *to = f * lorentz(u, 0.0) / lorentz(u, square);
            }
        });
        slowed
    }

    pub fn measure_ends(&self, fields: &[EmField], row: &mut HistoryRow) {
        if self.ends.is_some() {
            for (side, [came, went]) in SIDES.iter().zip(Totals::of(fields).passed) {
                row.push(format_args!("light_in_{side}"), came);
                row.push(format_args!("light_out_{side}"), went);
            }
        }
    }

    /// The names and the values of the components across x of `A`, `E` or `B`.
    pub fn components(&mut self, fields: &[EmField], kind: MeshKind) -> [(String, Vec<f64>); 2] {
        let (name, values): (_, Vec<Complex64>) = match kind {
            MeshKind::Field => ("E", fields.iter().map(|at| -rate(at)).collect()),
            MeshKind::Magnetic => (
                "B",
                self.light
                    .slope(fields)
                    .iter()
                    .map(|slope| slope * Complex64::I)
                    .collect(),
            ),
            _ => ("A", fields.iter().map(potential).collect()),
        };
        let inside = || values[..self.squares.len()].iter();
        [
            (
                format!("{name}/y"),
                inside().map(|value| value.re).collect(),
            ),
            (
                format!("{name}/z"),
                inside().map(|value| value.im).collect(),
            ),
        ]
    }

    /// The electric field that would push as hard as the light does, for particles of this `|q/m|`.
    pub fn force_peak(&mut self, fields: &[EmField], ratio: f64) -> f64 {
        self.read(fields);
        ratio * integrals::peak(Simd::chosen(), &self.pressures)
    }

    /// Half the frequency at which the pressure of the light that was last read beats. For linearly polarised
    /// light that is its own frequency. The beats of very weak light do not count, nor slight ones.
    pub fn beat(&self, ratio: f64) -> f64 {
        const WEAK: f64 = 1e-10;
        const SLIGHT: f64 = 1e-4;
        let (unit, mut sums) = ((ratio / self.light.speed).powi(2), [f64::MIN_POSITIVE, 0.0]);
        for three in self.squares.windows(3) {
            let [a, b, c] = [0, 1, 2].map(|cell| unit * three[cell]);
            sums = [
                sums[0] + (c - b).powi(2) + (SLIGHT * b + WEAK).powi(2),
                sums[1] + (a - 2.0 * b + c).powi(2),
            ];
        }
        self.light.speed / self.light.line.spacing()
            * libm::asin((0.5 * (sums[1] / sums[0]).sqrt()).min(1.0))
    }
}
