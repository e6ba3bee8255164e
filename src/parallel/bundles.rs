//! Lends the columns of a round to a job in bundles, where they lie.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::buffer::Buffer;
use super::operand::{MOST_OPERANDS, View};
use super::team;
use crate::kernels::bundle::{Bundle, MOST_COLUMNS, STRAND, Segments};
use crate::kernels::transpose::Strided;

pub struct Bundles {
    /// For each operand, room for the last columns if they do not fill a strand.
    spare: [Buffer; MOST_OPERANDS],
}

impl Bundles {
    pub fn new(rows: usize) -> Self {
        Self { spare: std::array::from_fn(|_| Buffer::new(rows * STRAND)) }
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
        let spare = self.spare.each_mut().map(|buffer| Strided { start: buffer.as_mut_ptr(), pitch: STRAND });
        let in_whole_strands = columns.len() - columns.len() % STRAND;
        team::share_out(workers, columns.len().div_ceil(STRAND), |_, worker, strands| {
            let mut lend = |part: Range<usize>, bundle: &dyn Fn(usize, &View) -> Segments| {
                // SAFETY: these columns, and the spare room if it is used, belong to this thread.
                let bundles = views.iter().enumerate().map(|(operand, view)| unsafe {
                    Bundle::new(bundle(operand, view), part.len(), view.access.writes)
                });
                job(
                    worker,
                    columns.start + part.start..columns.start + part.end,
                    &mut bundles.collect::<ArrayVec<_, MOST_OPERANDS>>(),
                );
            };
            let end = in_whole_strands.min(strands.end * STRAND);
            for first in (strands.start * STRAND..end).step_by(MOST_COLUMNS) {
                lend(first..end.min(first + MOST_COLUMNS), &|_, view| {
                    view.segments.map(|(rows, matrix)| (rows, matrix.at(0, first)))
                });
            }
            if !strands.is_empty() && strands.end * STRAND > end {
                let copy_rest = |view: &View, spare: Strided, is_outward: bool| {
                    let rows = view
                        .segments
                        .iter()
                        .flat_map(|&(rows, matrix)| (0..rows).map(move |row| matrix.at(row, end).start));
                    for (index, row) in rows.enumerate() {
                        let (from, to) = if is_outward {
                            (row, spare.at(index, 0).start)
                        } else {
                            (spare.at(index, 0).start, row)
                        };
                        // SAFETY: as above.
                        unsafe { from.copy_to_nonoverlapping(to, columns.len() - end) };
                    }
                };
                views
                    .iter()
                    .zip(spare)
                    .filter(|(view, _)| view.access.reads)
                    .for_each(|(view, spare)| copy_rest(view, spare, true));
                lend(end..columns.len(), &|operand, view| {
                    [view.rows(), 0, 0].map(|rows| (rows, spare[operand]))
                });
                views
                    .iter()
                    .zip(spare)
                    .filter(|(view, _)| view.access.writes)
                    .for_each(|(view, spare)| copy_rest(view, spare, false));
            }
        });
    }
}
