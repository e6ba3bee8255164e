//! Lends the columns of a round to a job as contiguous lines. A few at a time are copied into a panel, and copied
//! back while they are still in the cache.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::buffer::{Buffer, pitch_for};
use super::operand::{Access, MOST_OPERANDS, View};
use super::team;
use crate::kernels::Simd;
use crate::kernels::transpose::{Strided, transpose};

/// Numbers side by side in a panel: two cache lines of each row.
const PANEL_WIDTH: usize = 16;

/// One panel for each thread and operand.
pub struct Panels {
    values: Buffer,
    /// Numbers in an entry of the matrix: two if it is complex.
    entry_size: usize,
    width: usize,
    pitch: usize,
}

impl Panels {
    pub fn new(rows: usize, entry_size: usize) -> Self {
        let (width, pitch) = (PANEL_WIDTH / entry_size, pitch_for(rows * entry_size));
        Self {
            values: Buffer::new(team::threads() * MOST_OPERANDS * width * pitch),
            entry_size,
            width,
            pitch,
        }
    }

    /// # Safety
    /// The arguments must be those of a [`super::operand::Visitor`].
    pub(super) unsafe fn run<W: Send>(
        &mut self,
        views: &[View],
        columns: Range<usize>,
        workers: &mut [W],
        job: &(impl Fn(&mut W, usize, &mut [&mut [f64]]) + Sync),
    ) {
        let (simd, entry_size, width) = (Simd::chosen(), self.entry_size, self.width);
        let (storage, length) =
            (Strided { start: self.values.as_mut_ptr(), pitch: self.pitch }, views[0].rows() * entry_size);
        assert!(length <= self.pitch && views.len() <= MOST_OPERANDS && workers.len() <= team::threads());

        team::share_out(workers, columns.len().div_ceil(width), |thread, worker, part| {
            let panel = |operand: usize| storage.at((thread * MOST_OPERANDS + operand) * width, 0);
            for first in part.map(|panel| panel * width) {
                let count = width.min(columns.len() - first);
                let each_segment = |travels: fn(Access) -> bool, copy: &dyn Fn(usize, Strided, Strided)| {
                    for (operand, view) in views.iter().enumerate().filter(|(_, view)| travels(view.access)) {
                        let mut row = 0;
                        for (rows, matrix) in view.segments.into_iter().filter(|segment| segment.0 > 0) {
                            copy(
                                rows,
                                matrix.at(0, first * entry_size),
                                panel(operand).at(0, row * entry_size),
                            );
                            row += rows;
                        }
                    }
                };
                // SAFETY: these columns and this panel belong to this thread.
                each_segment(|access| access.reads, &|rows, matrix, lines| unsafe {
                    transpose(simd, matrix, lines, [rows, count], entry_size)
                });
                for column in 0..count {
                    // SAFETY: each line is a different part of this thread's panels.
                    let line = |operand| unsafe {
                        std::slice::from_raw_parts_mut(panel(operand).at(column, 0).start, length)
                    };
                    job(
                        worker,
                        columns.start + first + column,
                        &mut (0..views.len()).map(line).collect::<ArrayVec<_, MOST_OPERANDS>>(),
                    );
                }
                // SAFETY: as for the way out.
                each_segment(|access| access.writes, &|rows, matrix, lines| unsafe {
                    transpose(simd, lines, matrix, [count, rows], entry_size)
                });
            }
        });
    }
}
