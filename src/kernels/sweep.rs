//! Conservative semi-Lagrangian sweeps for `f_t + a f_x = 0` with a constant speed, and the upwind derivative
//! that is their limit for a small step.
//!
//! They serve the lines along one axis of a few blocks, or of a [`Bundle`] of columns. Each block, or each column,
//! has a speed of its own.

use super::bundle::Bundle;
use super::fourier::FourierSweeper;
use super::matrix::Upcoming;
use super::reconstruction::{USUAL_EPSILON, with_stencil};
use super::stencil_sweep::{Scratch, update_blocks, update_bundle};
use super::update::Operation;
pub use super::update::Term;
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
        Self {
            points,
            stride: block.stride(axis),
            boundary,
        }
    }

    pub fn periodic(points: usize) -> Self {
        Self {
            points,
            stride: 1,
            boundary: Boundary::Periodic,
        }
    }

    /// The first index of each line among `count` values.
    #[inline(always)]
    pub(super) fn starts(self, count: usize) -> impl Iterator<Item = usize> {
        let (mut start, mut within_sheet) = (0, 0);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                if within_sheet == self.stride {
                    (start, within_sheet) = (start + self.points * self.stride, 0);
                }
                within_sheet += 1;
                (start < count).then_some(start + within_sheet - 1)
            },
        )
    }

    /// `cell` on a periodic line. Most are within one period of it, and spared the division.
    #[inline(always)]
    pub(super) fn wrapped(self, cell: i64) -> usize {
        let period = self.points as i64;
        let near = cell + period * (i64::from(cell < 0) - i64::from(cell >= period));
        (if (0..period).contains(&near) {
            near
        } else {
            cell.rem_euclid(period)
        }) as usize
    }

    /// Fills `padded` with the cells of `sheet` from `first_cell` on, which may lie any distance outside it.
    #[inline(always)]
    pub fn pad(self, sheet: &[f64], first_cell: i64, padded: &mut [f64]) {
        let points = self.points as i64;
        match self.boundary {
            Boundary::Periodic => {
                let (mut start, mut rest) = (self.wrapped(first_cell) * self.stride, padded);
                while !rest.is_empty() {
                    let (piece, tail) = rest.split_at_mut(rest.len().min(sheet.len() - start));
                    piece.copy_from_slice(&sheet[start..start + piece.len()]);
                    (start, rest) = (0, tail);
                }
            }
            Boundary::Zero => {
                let inside = &sheet[first_cell.clamp(0, points) as usize * self.stride..];
                let leading = ((-first_cell).max(0) as usize)
                    .saturating_mul(self.stride)
                    .min(padded.len());
                let (before, rest) = padded.split_at_mut(leading);
                let (middle, after) = rest.split_at_mut(inside.len().min(rest.len()));
                before.fill(0.0);
                middle.copy_from_slice(&inside[..middle.len()]);
                after.fill(0.0);
            }
        }
    }
}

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
    pub fn new(reconstruction: Reconstruction, positive: bool) -> Self {
        Self {
            sweep: reconstruction,
            derivative: reconstruction.for_derivatives(),
            positive,
            epsilon: USUAL_EPSILON,
        }
    }
}

/// An operation on the lines of `out`. Without a `source`, `out` is its own.
pub(super) struct Job<'a, Out: ?Sized, Source: ?Sized> {
    pub out: &'a mut Out,
    pub source: Option<&'a Source>,
    pub lines: Lines,
    pub operation: Operation,
    pub speeds: &'a [f64],
}

pub(super) type BlocksJob<'a, 'b> = Job<'a, [&'b mut [f64]], [&'a [f64]]>;
pub(super) type BundleJob<'a, 'b> = Job<'a, Bundle<'b>, Bundle<'b>>;

/// One thread's plans and scratch space for sweeps.
pub struct Sweeper {
    method: SweepMethod,
    scratch: Scratch,
    fourier: FourierSweeper,
}

impl Sweeper {
    /// Plans for blocks, or columns, of any of the given shapes.
    pub fn new(simd: Simd, method: SweepMethod, shapes: &[Vec<usize>]) -> Self {
        let lengths = shapes
            .iter()
            .flatten()
            .copied()
            .filter(|_| method.sweep == Reconstruction::Fourier);
        Self {
            method,
            scratch: Scratch::new(simd, method.epsilon, shapes),
            fourier: FourierSweeper::new(simd, lengths),
        }
    }

    /// For data of another scale than the method's.
    pub fn set_epsilon(&mut self, epsilon: f64) {
        self.scratch.epsilon = epsilon;
    }

    /// Has the next sweep or derivative fetch the first few of `rows`, which the work after it will need.
    pub fn meanwhile_fetch(&mut self, rows: impl IntoIterator<Item = Upcoming>) {
        self.scratch.upcoming = rows
            .into_iter()
            .take(self.scratch.upcoming.capacity())
            .map(|rows| rows.0)
            .collect();
    }

    /// Moves the lines of each block by any number of cells towards higher indices.
    pub fn shift(&mut self, blocks: &mut [&mut [f64]], lines: Lines, cells: &[f64]) {
        self.on_blocks(Job {
            out: blocks,
            source: None,
            lines,
            operation: self.shifting(),
            speeds: cells,
        });
    }

    /// Makes each of `out`, or adds to it, `weight·speed·∂source`, upwinded by the speed, which is in cells a unit
    /// of time.
    pub fn transport(
        &mut self,
        out: &mut [&mut [f64]],
        source: &[&[f64]],
        lines: Lines,
        speeds: &[f64],
        term: Term,
    ) {
        self.on_blocks(Job {
            out,
            source: Some(source),
            lines,
            operation: Operation::Transport(term),
            speeds,
        });
    }

    /// [`Self::shift`] for each column of a bundle.
    pub fn shift_columns(&mut self, out: &mut Bundle, lines: Lines, cells: &[f64]) {
        self.on_bundle(Job {
            out,
            source: None,
            lines,
            operation: self.shifting(),
            speeds: cells,
        });
    }

    /// Makes `out` the derivative of `source` in cells, upwinded in each column by its speed.
    pub fn differentiate_columns<'a>(
        &mut self,
        out: &mut Bundle<'a>,
        source: &Bundle<'a>,
        lines: Lines,
        speeds: &[f64],
    ) {
        self.on_bundle(Job {
            out,
            source: Some(source),
            lines,
            operation: Operation::Derivative,
            speeds,
        });
    }

    fn shifting(&self) -> Operation {
        if self.method.positive {
            Operation::PositiveShift
        } else {
            Operation::Shift
        }
    }

    fn reconstruction_for(&self, operation: Operation) -> Reconstruction {
        if operation.is_shift() {
            self.method.sweep
        } else {
            self.method.derivative
        }
    }

    fn on_blocks(&mut self, job: BlocksJob) {
        match self.reconstruction_for(job.operation) {
            Reconstruction::Fourier => self.fourier.update_blocks(job),
            stencil => with_stencil!(stencil, update_blocks(&mut self.scratch, job)),
        }
    }

    fn on_bundle(&mut self, job: BundleJob) {
        match self.reconstruction_for(job.operation) {
            Reconstruction::Fourier => self.fourier.update_bundle(job),
            stencil => with_stencil!(stencil, update_bundle(&mut self.scratch, job)),
        }
    }
}

#[cfg(test)]
mod tests;
