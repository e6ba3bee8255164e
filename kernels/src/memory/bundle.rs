//! Neighbouring columns of a matrix, used where they lie. Each is one lane of a vector, so nothing
//! is transposed.

use std::marker::PhantomData;
use std::ops::Range;

use super::lines::Lines;
use super::matrix::{Stack, Strided, Upcoming};
use crate::simd::{MOST_LANES, Vector};

/// The columns of a strand: one cache line of each row. A bundle has one or more strands.
pub const STRAND: usize = MOST_LANES;
pub const MOST_COLUMNS: usize = 8 * STRAND;

/// What a result does to the values that are in its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merge {
    Replace,
    Add,
}

impl Merge {
    /// For the term at this place in a sum.
    pub fn of_term(index: usize) -> Self {
        if index == 0 { Self::Replace } else { Self::Add }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    ReadOnly,
    Exclusive,
}

pub struct Bundle<'a> {
    rows: Stack,
    /// The rows whose results are wanted, in whole planes. The others are there to be read.
    pub(crate) own: Range<usize>,
    /// A row that is the same row of the matrix in all bundles of a job.
    origin: usize,
    /// The rest of the last strand is padding.
    pub columns: usize,
    sharing: Sharing,
    /// The first row of the one line that a sweep takes, if it does not take all.
    only_line: Option<usize>,
    borrow: PhantomData<&'a mut f64>,
}

impl Bundle<'_> {
    /// # Safety
    /// Every row must have `columns` columns, rounded up to whole strands. While the bundle lives, nothing else may write to them, nor read them if it is exclusive.
    pub unsafe fn new(rows: Stack, own: Range<usize>, columns: usize, sharing: Sharing) -> Self {
        assert!(columns <= MOST_COLUMNS);
        Self {
            rows,
            origin: own.start,
            own,
            columns,
            sharing,
            only_line: None,
            borrow: PhantomData,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.rows()
    }

    /// Runs `work` with up to `margin` more rows on either side counted as the bundle's own.
    pub fn widened(&mut self, margin: usize, work: impl FnOnce(&mut Self)) {
        let wider = self.own.start.saturating_sub(margin)
            ..self.rows().min(self.own.end.saturating_add(margin));
        let own = std::mem::replace(&mut self.own, wider);
        work(self);
        self.own = own;
    }

    /// Runs `work`, whose sweeps then take only the line from row `start`. The bundle must have
    /// whole columns.
    pub fn on_line(&mut self, start: usize, work: impl FnOnce(&mut Self)) {
        assert!(self.own == (0..self.rows()) && start < self.rows());
        self.only_line = Some(start);
        work(self);
        self.only_line = None;
    }

    #[inline(always)]
    pub(crate) fn has_only_line(&self) -> bool {
        self.only_line.is_some()
    }

    #[inline(always)]
    pub(crate) fn own_start(&self) -> usize {
        self.origin
    }

    /// The own rows, as far as they lie in one place.
    pub fn upcoming(&self) -> Upcoming {
        Upcoming(self.run(self.origin, 1, 1).1)
    }

    /// The rows from `row` on, likewise.
    pub fn upcoming_from(&self, row: usize) -> Upcoming {
        Upcoming(self.run(row, 1, 1).1)
    }

    /// The row here that is `row` in `other`.
    #[inline(always)]
    pub(crate) fn same_row(&self, other: &Bundle, row: usize) -> usize {
        row + self.origin - other.origin
    }

    pub(crate) fn strands(&self) -> usize {
        self.columns.div_ceil(STRAND)
    }

    pub(crate) fn assert_writable(&self) {
        assert!(self.sharing == Sharing::Exclusive);
    }

    /// Up to `most` rows, `stride` apart from `row` on, as far as they lie in one place.
    #[inline(always)]
    pub(crate) fn run(&self, row: usize, stride: usize, most: usize) -> (usize, Strided) {
        self.rows.run(row, stride, most)
    }

    /// Calls `visit` with each of `line`, and the address of the next cell of a column on the line
    /// from row `start`.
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

    /// Fills the lanes of `lines` with the columns from `first` on, of the rows `stride` apart from
    /// `start` on.
    #[inline(always)]
    pub fn read_lines<V: Vector>(
        &self,
        first: usize,
        start: usize,
        stride: usize,
        lines: &mut [V],
    ) {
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
        merge: Merge,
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
                if merge == Merge::Add {
                    V::load(cell) + *vector
                } else {
                    *vector
                }
                .store(cell);
            },
        );
    }

    /// The first row of each line along an axis that has own rows, and the cells of a line that
    /// they are.
    #[inline(always)]
    pub(crate) fn own_lines(
        &self,
        lines: Lines,
    ) -> (impl Iterator<Item = usize> + use<>, Range<usize>) {
        let (rows, cells) = if let Some(start) = self.only_line {
            (start..start + 1, 0..lines.points)
        } else if lines.points * lines.stride == self.rows() {
            (
                0..self.rows(),
                self.own.start / lines.stride..self.own.end / lines.stride,
            )
        } else {
            (self.own.clone(), 0..lines.points)
        };
        (
            lines
                .starts(rows.len())
                .take(if self.only_line.is_some() {
                    1
                } else {
                    usize::MAX
                })
                .map(move |start| rows.start + start),
            cells,
        )
    }
}
