//! Conservative semi-Lagrangian sweeps for `f_t + a f_x = 0` with a constant speed, and the upwind
//! derivative that is their limit for a small step.
//!
//! They serve the lines along one axis of a few blocks, or of a [`Bundle`] of columns. Each block,
//! or each column, has a speed of its own.

use super::blocks::update_blocks;
use super::bundles::update_bundle;
use super::fourier::FourierSweeper;
use super::job::{BlocksJob, BundleJob, FluxTerm, Operation, SweepJob};
use super::method::SweepMethod;
use super::reconstruction::{Reconstruction, with_stencil};
use super::scratch::Scratch;
use crate::memory::bundle::Bundle;
use crate::memory::lines::Lines;
use crate::memory::matrix::Upcoming;
use crate::simd::Simd;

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

    /// Only a sweeper that was planned for `fourier` can take that.
    pub fn set_method(&mut self, method: SweepMethod) {
        (self.method, self.scratch.epsilon) = (method, method.epsilon);
    }

    /// Has the next sweep or derivative fetch the first few of `rows`, which the work after it will
    /// need.
    pub fn meanwhile_fetch(&mut self, rows: impl IntoIterator<Item = Upcoming>) {
        self.scratch.upcoming = rows
            .into_iter()
            .take(self.scratch.upcoming.capacity())
            .map(|rows| rows.0)
            .collect();
    }

    /// Moves the lines of each block by any number of cells towards higher indices.
    pub fn shift(&mut self, blocks: &mut [&mut [f64]], lines: Lines, cells: &[f64]) {
        self.on_blocks(SweepJob {
            out: blocks,
            source: None,
            lines,
            operation: self.shifting(),
            speeds: cells,
        });
    }

    /// Makes each of `out`, or adds to it, `weight·speed·∂source`, upwinded by the speed, which is
    /// in cells a unit of time.
    pub fn transport(
        &mut self,
        out: &mut [&mut [f64]],
        source: &[&[f64]],
        lines: Lines,
        speeds: &[f64],
        term: FluxTerm,
    ) {
        self.on_blocks(SweepJob {
            out,
            source: Some(source),
            lines,
            operation: Operation::Transport(term),
            speeds,
        });
    }

    /// [`Self::shift`] for each column of a bundle.
    pub fn shift_columns(&mut self, out: &mut Bundle, lines: Lines, cells: &[f64]) {
        self.on_bundle(SweepJob {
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
        self.on_bundle(SweepJob {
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
