//! A linear model whose state is Fourier modes, for the real stepper to advance.

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::linear::{Decay, Linear};
use super::{Splitting, Sweep, TimeScheme};
use crate::kernels::memory::bundle::Merge;
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;
use crate::kernels::sweep::{FluxTerm, SweepMethod, Sweeper};

/// Constant advection, mode by mode, with sub-intervals of unit length.
pub struct Modes {
    /// The factors of a split step, and of `g`.
    split_step: Vec<Complex64>,
    rate: Vec<Complex64>,
    decay: Option<Decay>,
}

impl Modes {
    pub fn new(
        splitting: Splitting,
        methods: [SweepMethod; 2],
        modes: [usize; 2],
        cfl: [f64; 2],
    ) -> Self {
        let [first, second] = [0, 1].map(|axis| {
            let lines = Lines::periodic(modes[axis]);
            let fft = FftPlanner::new().plan_fft_forward(modes[axis]);
            let mut sweeper = Sweeper::new(Simd::chosen(), methods[axis], &[vec![modes[axis]]]);
            let mut impulse = vec![0.0; modes[axis]];
            impulse[0] = 1.0;
            let mut rate = vec![0.0; modes[axis]];
            sweeper.transport(
                &mut [&mut rate],
                &[&impulse],
                lines,
                &[cfl[axis]],
                FluxTerm {
                    weight: 1.0,
                    merge: Merge::Replace,
                },
            );
            for sweep in splitting.sweeps(0.0) {
                if let (Sweep::Drift(fraction), 0) | (Sweep::Kick(fraction), 1) = (sweep, axis) {
                    sweeper.shift(&mut [&mut impulse], lines, &[fraction * cfl[axis]]);
                }
            }
            Self {
                decay: None,
                split_step: spectrum(&*fft, &impulse),
                rate: spectrum(&*fft, &rate),
            }
        });
        // Opposite wave vectors have conjugate factors, so half of them suffice.
        let pairs = || {
            ndarray::indices(modes).into_iter().filter(|(i, j)| {
                if modes[0] > 1 {
                    2 * i <= modes[0]
                } else {
                    2 * j <= modes[1]
                }
            })
        };
        Self {
            decay: None,
            split_step: pairs()
                .map(|(i, j)| first.split_step[i] * second.split_step[j])
                .collect(),
            rate: pairs()
                .map(|(i, j)| first.rate[i] + second.rate[j])
                .collect(),
        }
    }

    /// One mode that does not move.
    pub fn at_rest() -> Self {
        Self {
            split_step: vec![Complex64::ONE],
            rate: vec![Complex64::ZERO],
            decay: None,
        }
    }

    /// Adds a stiff term that damps every mode at this rate.
    pub fn decaying(self, rate: f64) -> Self {
        Self {
            decay: Some(Decay(rate)),
            ..self
        }
    }

    /// What one step multiplies each mode by.
    pub fn factors(self, scheme: TimeScheme) -> Vec<Complex64> {
        let ones = vec![Complex64::ONE; self.rate.len()].into();
        let model = Linear {
            sweep: |modes: &mut [_], _| multiply(modes, &self.split_step),
            rate: |modes: &mut [_]| multiply(modes, &self.rate),
            decay: self.decay,
        };
        model.step(scheme, ones, scheme.intervals as f64)
    }
}

fn spectrum(fft: &dyn Fft<f64>, response: &[f64]) -> Vec<Complex64> {
    let mut values: Vec<Complex64> = response.iter().map(Complex64::from).collect();
    fft.process(&mut values);
    values
}

fn multiply(modes: &mut [Complex64], factors: &[Complex64]) {
    for (mode, factor) in modes.iter_mut().zip(factors) {
        *mode *= factor;
    }
}
