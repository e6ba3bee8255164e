//! The local half of a pass over columns: a few at a time are copied into contiguous lines, lent to a job, and
//! copied back while they are still in the cache.

use std::marker::PhantomData;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::buffer::{Buffer, pitch_for};
use super::{Slab, team};
use crate::kernels::Simd;
use crate::kernels::transpose::{Strided, transpose};

pub const MOST_OPERANDS: usize = 4;

/// Numbers side by side in a panel: two cache lines of each row.
const PANEL_WIDTH: usize = 16;

/// A matrix that takes part in a pass, and which way its columns travel.
pub struct Operand<'a> {
    pub(super) from: Option<Strided>,
    pub(super) to: Option<Strided>,
    pub(super) shape: (Range<usize>, usize),
    borrow: PhantomData<&'a mut Slab>,
}

impl<'a> Operand<'a> {
    pub fn read(slab: &'a Slab) -> Self {
        Self {
            from: Some(slab.strided()),
            to: None,
            shape: (slab.rows(), slab.columns()),
            borrow: PhantomData,
        }
    }

    /// The job must fill the whole line.
    pub fn write(slab: &'a mut Slab) -> Self {
        Self { from: None, ..Self::update(slab) }
    }

    pub fn update(slab: &'a mut Slab) -> Self {
        let matrix = Some(slab.strided_mut());
        Self { from: matrix, to: matrix, shape: (slab.rows(), slab.columns()), borrow: PhantomData }
    }
}

/// Consecutive rows of the columns at hand, and where they are kept.
#[derive(Clone, Copy)]
pub struct Segment {
    pub rows: usize,
    pub from: Option<Strided>,
    pub to: Option<Strided>,
}

/// The rows from other ranks above, a rank's own, and those from other ranks below.
pub type Segments = [Segment; 3];

/// A job gets a worker, the index of a column, and that column of each operand.
pub trait Job<W>: Fn(&mut W, usize, &mut [&mut [f64]]) + Sync {}

impl<W, F: Fn(&mut W, usize, &mut [&mut [f64]]) + Sync> Job<W> for F {}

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

    /// Runs `job` on `columns`, the first of which is where the segments start.
    ///
    /// # Safety
    /// The segments must be valid for that many columns and together no longer than planned, and nothing else
    /// may use what they write to.
    pub unsafe fn run<W: Send>(
        &mut self,
        operands: &[Segments],
        columns: Range<usize>,
        workers: &mut [W],
        job: &impl Job<W>,
    ) {
        let (simd, entry_size, width) = (Simd::chosen(), self.entry_size, self.width);
        let storage = Strided { start: self.values.as_mut_ptr(), pitch: self.pitch };
        let length = operands[0].iter().map(|segment| segment.rows).sum::<usize>() * entry_size;
        assert!(length <= self.pitch && operands.len() <= MOST_OPERANDS && workers.len() <= team::threads());

        team::share_out(workers, columns.len().div_ceil(width), |thread, worker, panels| {
            let panel = |operand: usize| storage.at((thread * MOST_OPERANDS + operand) * width, 0);
            let each_segment = |copy: &dyn Fn(Segment, Strided)| {
                for (operand, segments) in operands.iter().enumerate() {
                    let mut row = 0;
                    for &segment in segments.iter().filter(|segment| segment.rows > 0) {
                        copy(segment, panel(operand).at(0, row * entry_size));
                        row += segment.rows;
                    }
                }
            };
            for first in panels.map(|panel| panel * width) {
                let (count, offset) = (width.min(columns.len() - first), first * entry_size);
                each_segment(&|segment, lines| {
                    if let Some(from) = segment.from {
                        // SAFETY: these columns and this panel belong to this thread.
                        unsafe {
                            transpose(simd, from.at(0, offset), lines, [segment.rows, count], entry_size)
                        };
                    }
                });
                for column in 0..count {
                    // SAFETY: each line is a different part of this thread's panels.
                    let line = |operand| unsafe {
                        std::slice::from_raw_parts_mut(panel(operand).at(column, 0).start, length)
                    };
                    let mut lines: ArrayVec<_, MOST_OPERANDS> = (0..operands.len()).map(line).collect();
                    job(worker, columns.start + first + column, &mut lines);
                }
                each_segment(&|segment, lines| {
                    if let Some(to) = segment.to {
                        // SAFETY: as above.
                        unsafe {
                            transpose(simd, lines, to.at(0, offset), [count, segment.rows], entry_size)
                        };
                    }
                });
            }
        });
    }
}
