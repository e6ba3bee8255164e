//! A linear model whose state is Fourier modes, for the real stepper to advance.

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::{
    Advance, Correctable, Iterate, Model, Node, Round, Span, Splitting, Stepper, StiffTerm, Sum,
    Sweep, TimeScheme, Vector,
};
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
        method: SweepMethod,
        modes: [usize; 2],
        cfl: [f64; 2],
    ) -> Self {
        let [first, second] = [0, 1].map(|axis| {
            let lines = Lines::periodic(modes[axis]);
            let fft = FftPlanner::new().plan_fft_forward(modes[axis]);
            let mut sweeper = Sweeper::new(Simd::chosen(), method, &[vec![modes[axis]]]);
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
        let mut stepper = Stepper::new(self, scheme, ones);
        stepper.step(Span::new(0.0, scheme.intervals as f64));
        stepper.state().to_vec()
    }
}

fn spectrum(fft: &dyn Fft<f64>, response: &[f64]) -> Vec<Complex64> {
    let mut values: Vec<Complex64> = response.iter().map(Complex64::from).collect();
    fft.process(&mut values);
    values
}

fn multiply(modes: &mut [Complex64], factors: &[Complex64]) {
    modes
        .iter_mut()
        .zip(factors)
        .for_each(|(mode, factor)| *mode *= factor);
}

impl Model for Modes {
    type State = Box<[Complex64]>;
    type Field = ();

    fn new_field(&self) {}

    fn solve(&mut self, _: &Self::State, _: &mut Self::Field) {}

    fn split_step(&mut self, Node { state, .. }: &mut Node<Self>, span: Span) {
        multiply(state, &self.split_step);
        if let Some(decay) = &mut self.decay {
            (0..2).for_each(|half| {
                decay.relax_twice(state, &mut state.zeros_like(), span.part(half, 2))
            });
        }
    }

    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<Self::State>> {
        self.decay.as_mut().map(|decay| decay as _)
    }
}

impl Correctable for Modes {
    type Rates = Vec<Self::State>;

    fn new_rates(&self, scheme: TimeScheme, like: &Self::State) -> Self::Rates {
        vec![like.clone(); scheme.intervals + 1]
    }

    fn predict(&mut self, iterate: &mut Iterate<Self>, m: usize) {
        multiply(&mut iterate.carry_on(m)[1].state, &self.split_step);
    }

    fn residuals(
        &mut self,
        iterate: &mut Iterate<Self>,
        round: Round,
        residuals: &mut [Self::State],
    ) {
        iterate.residuals_from(round, residuals, |node, _, rate| {
            rate.clone_from(&node.state);
            multiply(rate, &self.rate);
        });
    }

    fn sweep_error(
        &mut self,
        _: &mut Iterate<Self>,
        _: usize,
        error: Sum<Self::State>,
        swept: &mut Self::State,
    ) {
        swept.combine(0.0, error);
        multiply(swept, &self.split_step);
    }
}

/// `C = -rate·η`.
struct Decay(f64);

impl StiffTerm<Box<[Complex64]>> for Decay {
    fn evaluate(&mut self, state: &Box<[Complex64]>, _: Span, rate: &mut Box<[Complex64]>) {
        rate.combine(0.0, &[(-self.0, state)]);
    }

    fn relax(&mut self, state: &mut Box<[Complex64]>, span: Span) {
        state.combine(1.0 / (1.0 + span.length * self.0), &[]);
    }
}
