//! Sweeps and derivatives that are exact for each Fourier mode of a periodic line.
//!
//! Both add `F⁻¹(multiplier·F(line))` to the line. The multiplier of the mean is zero, which keeps the mass.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::Simd;
use super::bundle::Bundle;
use super::stencil_sweep::Job;
use super::sweep::Lines;
use super::update::Operation;

/// A transform of real lines of one length and its inverse, unnormalised, with their scratch space.
pub struct RealFft {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    scratch: Vec<Complex64>,
}

impl RealFft {
    pub fn new(points: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(points), planner.plan_fft_inverse(points));
        let scratch = vec![Complex64::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { forward, inverse, scratch }
    }

    /// Overwrites `line`.
    pub fn forward(&mut self, line: &mut [f64], spectrum: &mut [Complex64]) {
        self.forward.process_with_scratch(line, spectrum, &mut self.scratch).expect("lengths as planned");
    }

    /// Overwrites `spectrum`. The imaginary parts of the mean and of the Nyquist mode are dropped.
    pub fn inverse(&mut self, spectrum: &mut [Complex64], line: &mut [f64]) {
        spectrum[0].im = 0.0;
        if line.len().is_multiple_of(2) {
            spectrum[line.len() / 2].im = 0.0;
        }
        self.inverse.process_with_scratch(spectrum, line, &mut self.scratch).expect("lengths as planned");
    }
}

struct Plan {
    fft: RealFft,
    line: Vec<f64>,
    spectrum: Vec<Complex64>,
    multipliers: Vec<Complex64>,
}

pub struct FourierSweeper {
    simd: Simd,
    plans: Vec<Plan>,
}

impl FourierSweeper {
    pub fn new(simd: Simd, lengths: impl Iterator<Item = usize>) -> Self {
        let plan = |points| {
            let spectrum = vec![Complex64::ZERO; points / 2 + 1];
            Plan {
                fft: RealFft::new(points),
                line: vec![0.0; points],
                multipliers: spectrum.clone(),
                spectrum,
            }
        };
        Self { simd, plans: lengths.map(plan).collect() }
    }

    fn plan(&mut self, lines: Lines) -> &mut Plan {
        self.plans.iter_mut().find(|plan| plan.line.len() == lines.points).expect("a planned length")
    }

    pub(super) fn update_block(
        &mut self,
        Job { out: block, source, lines, operation, speed }: Job<[f64], f64>,
    ) {
        let (simd, plan, adds) = (self.simd, self.plan(lines), adds(operation));
        simd.run(
            #[inline(always)]
            |_| {
                plan.prepare(operation, speed);
                for sheet in (0..block.len()).step_by(lines.points * lines.stride) {
                    for first in sheet..sheet + lines.stride {
                        let from = &source.unwrap_or(block)[first..];
                        if lines.stride == 1 {
                            plan.line.copy_from_slice(&from[..lines.points]);
                        } else {
                            plan.line
                                .iter_mut()
                                .zip(from.iter().step_by(lines.stride))
                                .for_each(|(to, from)| *to = *from);
                        }
                        plan.filter();
                        let put =
                            |(to, change): (&mut f64, &f64)| *to = if adds { *to + change } else { *change };
                        if lines.stride == 1 {
                            block[first..].iter_mut().zip(&plan.line).for_each(put);
                        } else {
                            block[first..].iter_mut().step_by(lines.stride).zip(&plan.line).for_each(put);
                        }
                    }
                }
            },
        );
    }

    pub(super) fn update_bundle(
        &mut self,
        Job { out: bundle, source, lines, operation, speed: speeds }: Job<Bundle, &[f64]>,
    ) {
        let (simd, plan, adds) = (self.simd, self.plan(lines), adds(operation));
        simd.run(
            #[inline(always)]
            |_| {
                for (column, &speed) in speeds.iter().enumerate() {
                    plan.prepare(operation, speed);
                    for start in bundle.line_starts(lines) {
                        source.unwrap_or(bundle).read_line(column, start, lines.stride, &mut plan.line);
                        plan.filter();
                        bundle.merge_line(column, start, lines.stride, &plan.line, |old, change| {
                            if adds { old + change } else { change }
                        });
                    }
                }
            },
        );
    }
}

/// Whether the filtered line is added to what was there.
fn adds(operation: Operation) -> bool {
    !matches!(operation, Operation::Transport(term) if term.is_first)
}

/// `powers[k] = base^k`, by doubling: a sine for each mode would cost more than the transforms.
#[inline(always)]
fn fill_powers(powers: &mut [Complex64], mut base: Complex64) {
    powers[0] = Complex64::ONE;
    let mut known = 1;
    while known < powers.len() {
        let (lower, upper) = powers.split_at_mut(known);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            *upper = *lower * base;
        }
        (known, base) = (2 * known, base * base);
    }
}

impl Plan {
    #[inline(always)]
    fn prepare(&mut self, operation: Operation, speed: f64) {
        let normalisation = 1.0 / self.line.len() as f64;
        let phase = TAU * speed * normalisation;
        if let Operation::Transport(term) = operation {
            for (mode, multiplier) in (0..).zip(&mut self.multipliers) {
                *multiplier = Complex64::new(0.0, f64::from(mode) * (phase * term.weight * normalisation));
            }
        } else {
            fill_powers(&mut self.multipliers, Complex64::cis(-phase));
            for multiplier in &mut self.multipliers {
                *multiplier = (*multiplier - 1.0) * normalisation;
            }
        }
    }

    #[inline(always)]
    fn filter(&mut self) {
        self.fft.forward(&mut self.line, &mut self.spectrum);
        for (mode, multiplier) in self.spectrum.iter_mut().zip(&self.multipliers) {
            *mode *= multiplier;
        }
        self.fft.inverse(&mut self.spectrum, &mut self.line);
    }
}
