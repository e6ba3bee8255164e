//! The reconstructions that a case uses.

use super::reconstruction::{MAX_CELLS, Reconstruction, USUAL_EPSILON};

/// The kernels of a sweep and of a derivative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SweepMethod {
    pub sweep: Reconstruction,
    pub derivative: Reconstruction,
    /// Whether a sweep never takes more out of a cell than it holds.
    pub positive: bool,
    pub epsilon: f64,
}

/// One for each axis of an unknown, in the order of a file.
pub type AxisMethods = [SweepMethod; 2 * crate::grid::MAX_DIMENSIONS];

impl SweepMethod {
    /// The same with linear weights, which make a step a smooth function of its length.
    pub fn linearised(self) -> Self {
        Self {
            sweep: self.sweep.linearised(),
            derivative: self.derivative.linearised(),
            positive: false,
            ..self
        }
    }

    /// A linear method to hold this one against: of two orders more, or else of two less.
    pub fn reference(self) -> Self {
        let order = match self.sweep.reach() {
            Some(reach) if 2 * reach < MAX_CELLS => 2 * reach + 1,
            Some(_) => MAX_CELLS - 2,
            None => MAX_CELLS,
        };
        Self::new(Reconstruction::Linear { order })
    }

    pub fn new(reconstruction: Reconstruction) -> Self {
        Self {
            sweep: reconstruction,
            derivative: reconstruction.for_derivatives(),
            positive: false,
            epsilon: USUAL_EPSILON,
        }
    }
}
