//! Neighbouring columns of a matrix, used where they lie. Each is one lane of a vector, so nothing is transposed.

use std::marker::PhantomData;

use super::sweep::Lines;
use super::transpose::Strided;
use super::vector::MOST_LANES;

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

    /// Calls `visit` with the index and the address of each value of one column on the line from row `start`.
    #[inline(always)]
    fn each_value(
        &self,
        column: usize,
        start: usize,
        stride: usize,
        count: usize,
        mut visit: impl FnMut(usize, *mut f64),
    ) {
        assert!(column < self.columns);
        let mut cell = 0;
        while cell < count {
            let (rows, matrix) = self.run(start + cell * stride, stride, count - cell);
            (0..rows).for_each(|row| visit(cell + row, matrix.at(row, column).start));
            cell += rows;
        }
    }

    /// Fills `line` with the values of one column, `stride` apart from row `start` on.
    #[inline(always)]
    pub fn read_line(&self, column: usize, start: usize, stride: usize, line: &mut [f64]) {
        // SAFETY: the promise made to `new`.
        self.each_value(column, start, stride, line.len(), |cell, value| line[cell] = unsafe { *value });
    }

    /// Replaces those values by `merge` of them and of `line`.
    #[inline(always)]
    pub fn merge_line(
        &mut self,
        column: usize,
        start: usize,
        stride: usize,
        line: &[f64],
        merge: impl Fn(f64, f64) -> f64,
    ) {
        self.assert_writable();
        // SAFETY: the promise made to `new`.
        self.each_value(column, start, stride, line.len(), |cell, value| unsafe {
            *value = merge(*value, line[cell])
        });
    }

    /// The first row of each line along an axis.
    #[inline(always)]
    pub(super) fn line_starts(&self, lines: Lines) -> impl Iterator<Item = usize> + use<> {
        (0..self.rows())
            .step_by(lines.points * lines.stride)
            .flat_map(move |sheet| sheet..sheet + lines.stride)
    }
}
