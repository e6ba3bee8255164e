//! Conservative semi-Lagrangian sweeps for `f_t + a f_x = 0` with a constant speed, and the upwind derivative
//! that is their limit for a small step.
//!
//! A sweep serves every line of a block along one axis, be they contiguous or strided.

use super::fourier::FourierSweeper;
use super::reconstruction::with_stencil;
use super::stencil_sweep::{Operation, Scratch, apply};
use super::{Reconstruction, Simd};
use crate::grid::{Block, Boundary};

/// Where the lines along one axis lie in a block stored in C order.
#[derive(Clone, Copy, Debug)]
pub struct Lines {
    pub points: usize,
    pub stride: usize,
    pub boundary: Boundary,
}

impl Lines {
    pub fn along(block: &Block, axis: usize) -> Self {
        let (points, boundary) = (block.axes[axis].points, block.axes[axis].boundary);
        Self { points, stride: block.stride(axis), boundary }
    }

    pub fn periodic(points: usize) -> Self {
        Self { points, stride: 1, boundary: Boundary::Periodic }
    }
}

/// The kernels of a sweep and of a derivative.
#[derive(Clone, Copy, Debug)]
pub struct SweepMethod {
    pub sweep: Reconstruction,
    pub derivative: Reconstruction,
    /// Whether a sweep never takes more out of a cell than it holds.
    pub positive: bool,
}

impl SweepMethod {
    pub fn new(reconstruction: Reconstruction, positive: bool) -> Self {
        Self { sweep: reconstruction, derivative: reconstruction.for_derivatives(), positive }
    }
}

/// One thread's plans and scratch space for sweeps.
pub struct Sweeper {
    simd: Simd,
    method: SweepMethod,
    scratch: Scratch,
    fourier: FourierSweeper,
}

impl Sweeper {
    /// Plans for blocks of any of the given shapes.
    pub fn new(simd: Simd, method: SweepMethod, shapes: &[Vec<usize>]) -> Self {
        let is_fourier = method.sweep == Reconstruction::Fourier;
        let fourier = FourierSweeper::new(simd, shapes.iter().flatten().copied().filter(|_| is_fourier));
        Self { simd, method, scratch: Scratch::new(shapes), fourier }
    }

    /// Moves the lines of `block` by any number of cells towards higher indices.
    pub fn shift(&mut self, block: &mut [f64], lines: Lines, cells: f64) {
        let operation = Operation::Shift { cells, positive: self.method.positive };
        match self.method.sweep {
            Reconstruction::Fourier => self.fourier.shift(block, lines, cells),
            stencil => with_stencil!(stencil, apply(self.simd, &mut self.scratch, block, lines, operation)),
        }
    }

    /// Adds `weight·speed·∂source` to `block`, upwinded by `speed`, which is in cells a unit of time.
    pub fn add_transport(
        &mut self,
        block: &mut [f64],
        source: &[f64],
        lines: Lines,
        speed: f64,
        weight: f64,
    ) {
        let factor = weight * speed;
        let operation = Operation::AddDerivative { source, factor, from_left: speed >= 0.0 };
        match self.method.derivative {
            Reconstruction::Fourier => self.fourier.add_derivative(block, source, lines, factor),
            stencil => with_stencil!(stencil, apply(self.simd, &mut self.scratch, block, lines, operation)),
        }
    }
}

#[cfg(test)]
mod tests;
