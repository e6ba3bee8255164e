//! Neighbouring columns of a matrix, used where they lie. Each is one lane of a vector, so nothing is transposed.

use std::marker::PhantomData;

use super::sweep::Lines;
use super::transpose::Strided;
use super::vector::{MOST_LANES, Vector};

/// The columns of a strand: one cache line of each row. A bundle has one or more strands.
pub const STRAND: usize = MOST_LANES;
pub const MOST_COLUMNS: usize = 8 * STRAND;

/// Rows that lie in up to three places: how many are in each, and where.
pub type Segments = [(usize, Strided); 3];

pub struct Bundle<'a> {
    segments: Segments,
    /// The rest of the last strand is padding.
    pub columns: usize,
    is_writable: bool,
    borrow: PhantomData<&'a mut f64>,
}

impl Bundle<'_> {
    /// # Safety
    /// Every row must have `columns` columns, rounded up to whole strands. While the bundle lives, nothing else may
    /// write to them, nor read them if it is writable.
    pub unsafe fn new(segments: Segments, columns: usize, is_writable: bool) -> Self {
        assert!(columns <= MOST_COLUMNS);
        Self { segments, columns, is_writable, borrow: PhantomData }
    }

    pub fn rows(&self) -> usize {
        self.segments.iter().map(|segment| segment.0).sum()
    }

    pub(super) fn strands(&self) -> usize {
        self.columns.div_ceil(STRAND)
    }

    pub(super) fn assert_writable(&self) {
        assert!(self.is_writable);
    }

    /// Up to `most` rows, `stride` apart from `row` on, as far as they lie in one place.
    #[inline(always)]
    pub(super) fn run(&self, mut row: usize, stride: usize, most: usize) -> (usize, Strided) {
        for (rows, matrix) in self.segments {
            if row < rows {
                let count =
                    if row + (most - 1) * stride < rows { most } else { (rows - row).div_ceil(stride) };
                return (count, Strided { pitch: matrix.pitch * stride, ..matrix.at(row, 0) });
            }
            row -= rows;
        }
        panic!("no such row");
    }

    /// Calls `visit` with each of `line`, and the address of the next cell of a column on the line from row `start`.
    #[inline(always)]
    fn each_cell<V: Vector>(
        &self,
        column: usize,
        start: usize,
        stride: usize,
        mut line: &mut [V],
        visit: impl Fn(&mut V, *mut f64),
    ) {
        assert!(column + V::LANES <= self.strands() * STRAND);
        let mut row = start;
        while !line.is_empty() {
            let (count, rows) = self.run(row, stride, line.len());
            for (cell, vector) in line[..count].iter_mut().enumerate() {
                visit(vector, rows.at(cell, column).start);
            }
            (row, line) = (row + count * stride, &mut line[count..]);
        }
    }

    /// Fills the lanes of `lines` with the columns from `first` on, of the rows `stride` apart from `start` on.
    #[inline(always)]
    pub fn read_lines<V: Vector>(&self, first: usize, start: usize, stride: usize, lines: &mut [V]) {
        self.each_cell(
            first,
            start,
            stride,
            lines,
            #[inline(always)]
            // SAFETY: the promise made to `new`.
            |vector, cell| unsafe { *vector = V::load(cell) },
        );
    }

    /// Adds `lines` to those values, or puts them in their place.
    #[inline(always)]
    pub fn merge_lines<V: Vector>(
        &mut self,
        first: usize,
        start: usize,
        stride: usize,
        lines: &mut [V],
        adds: bool,
    ) {
        self.assert_writable();
        self.each_cell(
            first,
            start,
            stride,
            lines,
            #[inline(always)]
            // SAFETY: the promise made to `new`.
            |vector, cell| unsafe {
                if adds { V::load(cell) + *vector } else { *vector }.store(cell);
            },
        );
    }

    /// The first row of each line along an axis.
    #[inline(always)]
    pub(super) fn line_starts(&self, lines: Lines) -> impl Iterator<Item = usize> + use<> {
        lines.starts(self.rows())
    }
}
