//! The transform of one real line of any length, by RustFFT.

use std::sync::Arc;

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// A transform of real lines of one length and its inverse, unnormalised, with their scratch space.
pub struct RealFft {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    scratch: Vec<Complex64>,
}

impl RealFft {
    pub fn new(points: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(points);
        let inverse = planner.plan_fft_inverse(points);
        let scratch =
            vec![Complex64::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self {
            forward,
            inverse,
            scratch,
        }
    }

    /// Overwrites `line`.
    pub fn forward(&mut self, line: &mut [f64], spectrum: &mut [Complex64]) {
        self.forward
            .process_with_scratch(line, spectrum, &mut self.scratch)
            .expect("lengths as planned");
    }

    /// Overwrites `spectrum`. The imaginary parts of the mean and of the Nyquist mode are dropped.
    pub fn inverse(&mut self, spectrum: &mut [Complex64], line: &mut [f64]) {
        spectrum[0].im = 0.0;
        if line.len().is_multiple_of(2) {
            spectrum[line.len() / 2].im = 0.0;
        }
        self.inverse
            .process_with_scratch(spectrum, line, &mut self.scratch)
            .expect("lengths as planned");
    }
}
