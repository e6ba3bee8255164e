//! The reconstructions that a case uses.

use super::reconstruction::{Reconstruction, USUAL_EPSILON};

/// The kernels of a sweep and of a derivative.
#[derive(Clone, Copy, Debug)]
pub struct SweepMethod {
    pub sweep: Reconstruction,
    pub derivative: Reconstruction,
    /// Whether a sweep never takes more out of a cell than it holds.
    pub positive: bool,
    pub epsilon: f64,
}

impl SweepMethod {
    pub fn new(reconstruction: Reconstruction) -> Self {
        Self {
            sweep: reconstruction,
            derivative: reconstruction.for_derivatives(),
            positive: false,
            epsilon: USUAL_EPSILON,
        }
    }
}
