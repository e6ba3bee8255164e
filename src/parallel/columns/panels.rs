//! Lends the columns of a round to a job as contiguous lines. A few at a time are copied into a
//! panel, and copied back while they are still in the cache.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::access::Access;
use super::operand::{MOST_OPERANDS, View};
use crate::kernels::memory::bundle::STRAND;
use crate::kernels::memory::matrix::{Strided, Upcoming};
use crate::kernels::memory::transpose::transpose;
use crate::kernels::simd::Simd;
use crate::parallel::World;
use crate::parallel::rows::buffer::{Buffer, pitch_for};

/// Numbers side by side in a panel: two cache lines of each row.
const PANEL_WIDTH: usize = 2 * STRAND;

/// One panel for each thread and operand.
pub struct Panels {
    values: Buffer,
    /// Numbers in an entry of the matrix: two if it is complex.
    entry_size: usize,
}

impl Panels {
    pub fn new(entry_size: usize) -> Self {
        Self {
            values: Buffer::default(),
            entry_size,
        }
    }

    /// # Safety
    /// The arguments must be those of a [`crate::parallel::columns::operand::Visitor`].
    pub(in crate::parallel) unsafe fn run<W: Send>(
        &mut self,
        world: &World,
        views: &[View],
        columns: Range<usize>,
        workers: &mut [W],
        job: &(impl Fn(&mut W, usize, &mut [&mut [f64]], &[Upcoming]) + Sync),
    ) {
        let (simd, entry_size) = (Simd::chosen(), self.entry_size);
        let (width, length) = (PANEL_WIDTH / entry_size, views[0].rows.rows() * entry_size);
        let storage = self
            .values
            .matrix(workers.len() * views.len() * width, pitch_for(length));

        world.share_out(
            workers,
            columns.len().div_ceil(width),
            |thread, worker, item| {
                let panel =
                    |operand: usize| storage.at((thread * views.len() + operand) * width, 0);
                let (first, count) = (item * width, width.min(columns.len() - item * width));
                let each_piece =
                    |travels: fn(Access) -> bool, copy: &dyn Fn(usize, Strided, Strided)| {
                        for (operand, view) in views
                            .iter()
                            .enumerate()
                            .filter(|(_, view)| travels(view.access))
                        {
                            for (rows, matrix) in view.rows.pieces() {
                                copy(
                                    rows.len(),
                                    matrix.at(0, first * entry_size),
                                    panel(operand).at(0, rows.start * entry_size),
                                );
                            }
                        }
                    };
                // SAFETY: these columns and this panel belong to this thread.
                each_piece(Access::reads, &|rows, matrix, lines| unsafe {
                    transpose(simd, matrix, lines, [rows, count], entry_size)
                });
                for column in 0..count {
                    // SAFETY: each line is a different part of this thread's panels.
                    let line = |operand| unsafe { panel(operand).row_mut(column, length) };
                    let mut lines: ArrayVec<_, MOST_OPERANDS> =
                        (0..views.len()).map(line).collect();
                    // Each column fetches its share of the next panel: some rows of one strand.
                    let ahead = |view: &View| {
                        let (rows, matrix) = view.rows.pieces().next()?;
                        let row = column % STRAND * rows.len().div_ceil(STRAND);
                        Some(Upcoming(matrix.at(
                            row,
                            (first + width) * entry_size + column / STRAND * STRAND,
                        )))
                    };
                    let upcoming: ArrayVec<_, MOST_OPERANDS> =
                        views.iter().filter_map(ahead).collect();
                    job(
                        worker,
                        columns.start + first + column,
                        &mut lines,
                        &upcoming,
                    );
                }
                // SAFETY: as for the way out.
                each_piece(Access::writes, &|rows, matrix, lines| unsafe {
                    transpose(simd, lines, matrix, [count, rows], entry_size)
                });
            },
        );
    }
}
