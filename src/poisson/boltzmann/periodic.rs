//! The Laplacian of Fourier modes, with a preconditioner for one axis and another for more.

use num_complex::Complex64;

use super::banded::Banded;
use super::{Failure, Laplacian};
use crate::grid::{Axis, Block, PerAxis};
use crate::kernels::fft::real_fft::RealFft;
use crate::kernels::simd::Simd;
use crate::kernels::sums::{elementwise, integrals};
use crate::parallel::World;
use crate::poisson::replicated::ReplicatedPoisson;
use crate::poisson::{Output, Surroundings};

fn start(mean: f64, bend: &mut [f64]) -> Result<(), Failure> {
    bend.fill(0.0);
    (mean > 0.0)
        .then_some(())
        .ok_or(Failure::NothingToNeutralise)
}

/// Differences of order 2 precondition it, so a vacuum costs no more iterations than a uniform plasma.
pub struct PeriodicLine {
    length_squared: f64,
    /// The points take turns from the two ends, which makes the ring a band.
    order: Vec<usize>,
    differences: Banded<5>,
    factors: Banded<5>,
    fft: RealFft,
    wave_numbers: Vec<f64>,
    spectrum: Vec<Complex64>,
    line: Vec<f64>,
}

impl PeriodicLine {
    /// `length_squared` is `λ²`.
    pub fn new(axis: &Axis, length_squared: f64) -> Self {
        let points = axis.points;
        let place = |point: usize| (2 * point).min(2 * (points - point) - 1);
        let (mut differences, mut order) = (Banded::zeros(points), vec![0; points]);
        let coupling = length_squared / axis.spacing().powi(2);
        for point in 0..points {
            order[place(point)] = point;
            for neighbour in [point + 1, point + points - 1] {
                differences.add(place(point), place(point), coupling);
                differences.add(place(point), place(neighbour % points), -coupling);
            }
        }
        Self {
            length_squared,
            order,
            differences,
            factors: Banded::zeros(points),
            fft: RealFft::new(points),
            wave_numbers: (0..=points / 2)
                .map(|mode| axis.wave_number(mode))
                .collect(),
            spectrum: vec![Complex64::ZERO; points / 2 + 1],
            line: vec![0.0; points],
        }
    }

    fn filter(&mut self, values: &[f64], symbol: impl Fn(f64) -> Complex64, out: &mut [f64]) {
        // The mean would only add round-off.
        self.line
            .iter_mut()
            .zip(values)
            .for_each(|(to, value)| *to = value - values[0]);
        self.fft.forward(&mut self.line, &mut self.spectrum);
        let scale = 1.0 / values.len() as f64;
        self.spectrum
            .iter_mut()
            .zip(&self.wave_numbers)
            .for_each(|(amplitude, &k)| *amplitude *= symbol(k) * scale);
        self.fft.inverse(&mut self.spectrum, out);
    }
}

impl Laplacian for PeriodicLine {
    fn start(&mut self, mean: f64, _: f64, bend: &mut [f64]) -> Result<(), Failure> {
        start(mean, bend)
    }

    fn prepare(&mut self, diagonal: &[f64]) {
        // A diagonal that is lost in round-off would leave the matrix singular.
        let least = 1e-14 * self.differences.rows[0][2];
        self.factors.factor(
            &self.differences,
            self.order.iter().map(|&point| diagonal[point] + least),
        );
    }

    fn precondition(
        &mut self,
        residual: &[f64],
        _: &[f64],
        guess: &mut Vec<f64>,
        bend: &mut [f64],
    ) {
        self.line
            .iter_mut()
            .zip(&self.order)
            .for_each(|(to, &point)| *to = residual[point]);
        self.factors.solve(&mut self.line);
        self.line
            .iter()
            .zip(&self.order)
            .for_each(|(value, &point)| guess[point] = *value);
        let length_squared = self.length_squared;
        self.filter(guess, |k| (length_squared * k * k).into(), bend);
    }

    fn gradient(&mut self, u: &[f64], _: &[f64], factor: f64, components: &mut [Vec<f64>]) {
        self.filter(u, |k| Complex64::new(0.0, factor * k), &mut components[0]);
    }
}

/// The screened solve preconditions it, which the ranks share.
pub struct PeriodicBlock {
    length_squared: f64,
    poisson: ReplicatedPoisson,
    /// What stands for the diagonal.
    mean: f64,
    source: Vec<f64>,
}

impl PeriodicBlock {
    pub fn new(world: &World, block: &Block, length_squared: f64) -> Self {
        let poisson = ReplicatedPoisson::new(world, block, Surroundings::Periodic, 0.0);
        Self {
            length_squared,
            poisson,
            mean: 1.0,
            source: vec![0.0; block.points()],
        }
    }
}

impl Laplacian for PeriodicBlock {
    fn start(&mut self, mean: f64, _: f64, bend: &mut [f64]) -> Result<(), Failure> {
        start(mean, bend)?;
        self.mean = mean;
        self.poisson.screen(mean / self.length_squared);
        Ok(())
    }

    fn precondition(
        &mut self,
        residual: &[f64],
        _: &[f64],
        guess: &mut Vec<f64>,
        bend: &mut [f64],
    ) {
        let output = Output::Potential {
            factor: -1.0 / self.length_squared,
        };
        self.poisson
            .solve_known(residual, &[output], std::slice::from_mut(guess));
        let level = integrals::sum(Simd::chosen(), residual) / (residual.len() as f64 * self.mean);
        guess.iter_mut().for_each(|value| *value += level);
        elementwise::combine(
            Simd::chosen(),
            bend,
            0.0,
            &[(1.0, residual), (-self.mean, &guess[..])],
        );
    }

    fn gradient(&mut self, u: &[f64], bend: &[f64], factor: f64, components: &mut [Vec<f64>]) {
        elementwise::combine(
            Simd::chosen(),
            &mut self.source,
            0.0,
            &[(1.0, bend), (self.mean, u)],
        );
        let along = |axis| Output::Derivative {
            axis,
            factor: -factor / self.length_squared,
        };
        let outputs: PerAxis<_> = (0..components.len()).map(along).collect();
        self.poisson.solve_known(&self.source, &outputs, components);
    }
}
