//! Lends the columns of a round to a job in bundles, where they lie.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::buffer::Buffer;
use super::operand::{MOST_OPERANDS, View};
use super::team;
use crate::kernels::bundle::{Bundle, RowStart, WIDTH};

pub struct Bundles {
    /// For each operand, the start of every row.
    rows: [Vec<RowStart>; MOST_OPERANDS],
    /// Room for the last columns if they do not fill a bundle, and the start of its rows.
    spare: [(Buffer, Vec<RowStart>); MOST_OPERANDS],
}

impl Bundles {
    pub fn new(rows: usize) -> Self {
        let spare = |_| {
            let mut buffer = Buffer::new(rows * WIDTH);
            let start = buffer.as_mut_ptr();
            (buffer, (0..rows).map(|row| RowStart(start.wrapping_add(row * WIDTH))).collect())
        };
        Self { rows: std::array::from_fn(|_| Vec::with_capacity(rows)), spare: std::array::from_fn(spare) }
    }

    /// # Safety
    /// The arguments must be those of a [`super::operand::Visitor`].
    pub(super) unsafe fn run<W: Send>(
        &mut self,
        views: &[View],
        columns: Range<usize>,
        workers: &mut [W],
        job: &(impl Fn(&mut W, Range<usize>, &mut [Bundle]) + Sync),
    ) {
        for (view, rows) in views.iter().zip(&mut self.rows) {
            rows.clear();
            view.segments.iter().for_each(|&(count, matrix)| {
                rows.extend((0..count).map(|row| RowStart(matrix.at(row, 0).start)))
            });
        }
        let (rows, spare) = (&self.rows, self.spare.each_ref().map(|spare| &spare.1[..views[0].rows()]));
        team::share_out(workers, columns.len().div_ceil(WIDTH), |_, worker, part| {
            for first in part.map(|bundle| bundle * WIDTH) {
                let count = WIDTH.min(columns.len() - first);
                let copy_rest = |operand: usize, is_outward: bool| {
                    for (row, spare) in rows[operand].iter().zip(spare[operand]) {
                        let (row, spare) = (row.0.wrapping_add(first), spare.0);
                        let (from, to) = if is_outward { (row, spare) } else { (spare, row) };
                        // SAFETY: only one bundle is short, so only one thread uses the spare room.
                        unsafe { from.copy_to_nonoverlapping(to, count) };
                    }
                };
                let short = 0..if count < WIDTH { views.len() } else { 0 };
                short
                    .clone()
                    .filter(|&operand| views[operand].access.reads)
                    .for_each(|operand| copy_rest(operand, true));
                let bundle = |(operand, view): (usize, &View)| {
                    let (rows, first) =
                        if count < WIDTH { (spare[operand], 0) } else { (&rows[operand][..], first) };
                    // SAFETY: these columns belong to this thread.
                    unsafe { Bundle::new(rows, first, count, view.access.writes) }
                };
                let start = columns.start + first;
                job(
                    worker,
                    start..start + count,
                    &mut views.iter().enumerate().map(bundle).collect::<ArrayVec<_, MOST_OPERANDS>>(),
                );
                short
                    .filter(|&operand| views[operand].access.writes)
                    .for_each(|operand| copy_rest(operand, false));
            }
        });
    }
}
