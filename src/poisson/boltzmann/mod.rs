//! The Poisson-Boltzmann equation, `-λ²Δu + e^u = source`, by Newton's method.
//!
//! A solve starts from the source alone, and never from the last solution, so a resumed run has the same
//! bits. Every rank has all of space.

mod banded;
mod periodic;
mod walled;

pub use periodic::{PeriodicBlock, PeriodicLine};
pub use walled::Walled;

use crate::kernels::simd::Simd;
use crate::kernels::sums::{elementwise, integrals};

const MOST_NEWTON_STEPS: usize = 200;
const MOST_ITERATIONS: usize = 2000;
/// Each Newton step lowers its residual by this factor, and the last changes `u` by this part of its range.
const LINEAR_TOLERANCE: f64 = 1e-4;
const LAST_UPDATE: f64 = 1e-8;
const ROUND_OFF: f64 = 1e-14;

/// The discrete `-λ²Δ`, whose result is called a bend.
pub trait Laplacian {
    /// The bend of a `u` that is `level` at every point. It fails if no solution has this `mean` of the source.
    fn start(&mut self, mean: f64, level: f64, bend: &mut [f64]) -> Result<(), Failure>;

    /// Gets ready to solve with this diagonal beside the bend.
    fn prepare(&mut self, _diagonal: &[f64]) {}

    /// Solves for a `residual`, roughly, and gives the bend of that `guess`.
    fn precondition(
        &mut self,
        residual: &[f64],
        diagonal: &[f64],
        guess: &mut Vec<f64>,
        bend: &mut [f64],
    );

    /// `factor` times the gradient of a `u` that has this `bend`.
    fn gradient(&mut self, u: &[f64], bend: &[f64], factor: f64, components: &mut [Vec<f64>]);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// In periodic space the mean of the source must be positive.
    NothingToNeutralise,
    NoConvergence,
}

/// A vector, with its bend. Sums of these spare a transform in each iteration.
#[derive(Clone)]
struct Bent {
    values: Vec<f64>,
    bend: Vec<f64>,
}

impl Bent {
    fn combine(&mut self, keep: f64, weight: f64, other: &Self) {
        elementwise::combine(
            Simd::chosen(),
            &mut self.values,
            keep,
            &[(weight, &other.values[..])],
        );
        elementwise::combine(
            Simd::chosen(),
            &mut self.bend,
            keep,
            &[(weight, &other.bend[..])],
        );
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    integrals::product(Simd::chosen(), a, 0.0, b)
}

pub struct Boltzmann {
    laplacian: Box<dyn Laplacian>,
    u: Bent,
    /// `e^u`.
    density: Vec<f64>,
    update: Bent,
    /// These are for conjugate gradients.
    residual: Vec<f64>,
    guess: Bent,
    direction: Bent,
    image: Vec<f64>,
}

impl Boltzmann {
    pub fn new(laplacian: Box<dyn Laplacian>, points: usize) -> Self {
        let zeros = || vec![0.0; points];
        let bent = || Bent {
            values: zeros(),
            bend: zeros(),
        };
        Self {
            laplacian,
            u: bent(),
            density: zeros(),
            update: bent(),
            residual: zeros(),
            guess: bent(),
            direction: bent(),
            image: zeros(),
        }
    }

    /// That of the last solve.
    pub fn solution(&self) -> &[f64] {
        &self.u.values
    }

    /// `factor` times its gradient.
    pub fn gradient(&mut self, factor: f64, components: &mut [Vec<f64>]) {
        self.laplacian
            .gradient(&self.u.values, &self.u.bend, factor, components);
    }

    /// After a failure the solution is zero.
    pub fn solve(&mut self, source: &[f64]) -> Result<(), Failure> {
        self.iterate(source).inspect_err(|_| {
            self.u.values.fill(0.0);
            self.u.bend.fill(0.0);
        })
    }

    fn iterate(&mut self, source: &[f64]) -> Result<(), Failure> {
        let simd = Simd::chosen();
        let mean = integrals::sum(simd, source) / source.len() as f64;
        let level = if mean > 0.0 { libm::log(mean) } else { 0.0 };
        self.u.values.fill(level);
        self.laplacian.start(mean, level, &mut self.u.bend)?;
        for _ in 0..MOST_NEWTON_STEPS {
            self.density
                .iter_mut()
                .zip(&self.u.values)
                .for_each(|(density, &u)| *density = libm::exp(u));
            let terms = [
                (1.0, source),
                (-1.0, &self.density[..]),
                (-1.0, &self.u.bend[..]),
            ];
            elementwise::combine(simd, &mut self.residual, 0.0, &terms);
            let is_solved = self.find_update();
            let (fall, rise) = integrals::bounds(simd, &self.update.values);
            if !(fall.is_finite() && rise.is_finite()) {
                break;
            }
            // The exponential would make a whole step upwards overshoot.
            self.u.combine(
                1.0,
                if rise > 0.5 {
                    libm::log1p(rise) / rise
                } else {
                    1.0
                },
                &self.update,
            );
            // The residual never reaches round-off on a fine grid, but the update does.
            let (low, high) = integrals::bounds(simd, &self.u.values);
            if is_solved
                && rise.max(-fall) <= LAST_UPDATE * (high - low) + ROUND_OFF * (1.0 + level.abs())
            {
                return Ok(());
            }
        }
        Err(Failure::NoConvergence)
    }

    /// Solves `(-λ²Δ + e^u)·update = residual` by conjugate gradients, and tells whether that has converged.
    fn find_update(&mut self) -> bool {
        let Self {
            laplacian,
            density,
            update,
            residual,
            guess,
            direction,
            image,
            ..
        } = self;
        laplacian.prepare(density);
        update.values.fill(0.0);
        update.bend.fill(0.0);
        let (mut first, mut previous) = (None, f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            let size = dot(residual, residual);
            if size <= LINEAR_TOLERANCE.powi(2) * *first.get_or_insert(size) || !size.is_finite() {
                return size.is_finite();
            }
            laplacian.precondition(residual, density, &mut guess.values, &mut guess.bend);
            let product = dot(residual, &guess.values);
            direction.combine(product / previous, 1.0, guess);
            for (image, (density, (value, bend))) in image.iter_mut().zip(
                density
                    .iter()
                    .zip(direction.values.iter().zip(&direction.bend)),
            ) {
                *image = bend + density * value;
            }
            let length = product / dot(&direction.values, image);
            update.combine(1.0, length, direction);
            elementwise::combine(Simd::chosen(), residual, 1.0, &[(-length, &image[..])]);
            previous = product;
        }
        false
    }
}
