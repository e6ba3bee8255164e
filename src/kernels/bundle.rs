//! Neighbouring columns of a matrix, used where they lie. Each is one lane of a vector, so nothing is transposed.

use std::marker::PhantomData;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::matrix::{Stack, Strided, Upcoming, prefetch};
use super::simd::{Kernel, Math, Simd};
use super::sweep::Lines;
use super::vector::{MOST_LANES, Vector};

/// The columns of a strand: one cache line of each row. A bundle has one or more strands.
pub const STRAND: usize = MOST_LANES;
pub const MOST_COLUMNS: usize = 8 * STRAND;

/// A number for each column of a bundle.
pub type PerColumn = [f64; MOST_COLUMNS];
/// Of one sum.
pub const MOST_TERMS: usize = 32;

/// What a result does to the values that are in its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merge {
    Replace,
    Add,
}

pub struct Bundle<'a> {
    rows: Stack,
    /// The rows whose results are wanted, in whole planes. The others are there to be read.
    own: Range<usize>,
    /// A row that is the same row of the matrix in all bundles of a job.
    origin: usize,
    /// The rest of the last strand is padding.
    pub columns: usize,
    is_writable: bool,
    borrow: PhantomData<&'a mut f64>,
}

impl Bundle<'_> {
    /// # Safety
    /// Every row must have `columns` columns, rounded up to whole strands. While the bundle lives, nothing else may
    /// write to them, nor read them if it is writable.
    pub unsafe fn new(rows: Stack, own: Range<usize>, columns: usize, is_writable: bool) -> Self {
        assert!(columns <= MOST_COLUMNS);
        Self {
            rows,
            origin: own.start,
            own,
            columns,
            is_writable,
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

    /// `Σ weight·term` in the own rows. Each column has weights of its own.
    pub fn sum(&mut self, simd: Simd, terms: &[(PerColumn, &Bundle)], merge: Merge) {
        self.assert_writable();
        assert!(
            terms
                .iter()
                .all(|(_, term)| term.strands() == self.strands())
        );
        simd.run_kernel(Sum {
            out: self,
            terms,
            adds: merge == Merge::Add,
        });
    }

    #[inline(always)]
    pub(super) fn own_start(&self) -> usize {
        self.origin
    }

    /// The own rows, as far as they lie in one place.
    pub fn upcoming(&self) -> Upcoming {
        Upcoming(self.run(self.origin, 1, 1).1)
    }

    /// The row here that is `row` in `other`.
    #[inline(always)]
    pub(super) fn same_row(&self, other: &Bundle, row: usize) -> usize {
        row + self.origin - other.origin
    }

    pub(super) fn strands(&self) -> usize {
        self.columns.div_ceil(STRAND)
    }

    pub(super) fn assert_writable(&self) {
        assert!(self.is_writable);
    }

    /// Up to `most` rows, `stride` apart from `row` on, as far as they lie in one place.
    #[inline(always)]
    pub(super) fn run(&self, row: usize, stride: usize, most: usize) -> (usize, Strided) {
        self.rows.run(row, stride, most)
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

    /// The first row of each line along an axis that has own rows, and the cells of a line that they are.
    #[inline(always)]
    pub(super) fn own_lines(
        &self,
        lines: Lines,
    ) -> (impl Iterator<Item = usize> + use<>, Range<usize>) {
        let (rows, cells) = if lines.points * lines.stride == self.rows() {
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
                .map(move |start| rows.start + start),
            cells,
        )
    }
}

struct Sum<'a> {
    out: &'a Bundle<'a>,
    terms: &'a [(PerColumn, &'a Bundle<'a>)],
    adds: bool,
}

impl Kernel for Sum<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self { out, terms, adds } = self;
        let mut row = out.own.start;
        while row < out.own.end {
            let (mut count, target) = out.run(row, 1, out.own.end - row);
            let mut sources = ArrayVec::<_, MOST_TERMS>::new();
            for (weights, term) in terms {
                let source;
                (count, source) = term.run(term.same_row(out, row), 1, count);
                sources.push((weights, source));
            }
            for line in 0..count {
                let (mut column, end) = (0, out.strands() * STRAND);
                while column < end {
                    // SAFETY: each run has that row, each bundle those columns, and `out` is writable.
                    column += unsafe {
                        if column + 4 * V::LANES <= end {
                            sum_vectors::<V, 4>(math, target, &sources, [line, column], adds)
                        } else {
                            sum_vectors::<V, 1>(math, target, &sources, [line, column], adds)
                        }
                    };
                }
            }
            row += count;
        }
    }
}

/// Sums `N` vectors of one row, and gives the number of columns that this did.
///
/// # Safety
/// They must be readable in all sources, and writable in the target.
#[inline(always)]
unsafe fn sum_vectors<V: Vector, const N: usize>(
    math: Math,
    target: Strided,
    sources: &[(&PerColumn, Strided)],
    [row, column]: [usize; 2],
    adds: bool,
) -> usize {
    /// The hardware does not follow strides beyond a page.
    const LOOK_AHEAD: usize = 4;
    let vector = |matrix: Strided, index: usize| {
        let place = matrix.at(row, column + index * V::LANES);
        prefetch(place.at(LOOK_AHEAD, 0).start);
        place.start
    };
    let mut sums = [V::from(0.0); N];
    for (weights, source) in sources {
        let weights = &weights[column..][..N * V::LANES];
        for (index, sum) in sums.iter_mut().enumerate() {
            // SAFETY: the caller's promise.
            *sum = math.mul_add(
                V::from_slice(&weights[index * V::LANES..]),
                unsafe { V::load(vector(*source, index)) },
                *sum,
            );
        }
    }
    for (index, sum) in sums.into_iter().enumerate() {
        let address = vector(target, index);
        // SAFETY: the caller's promise.
        unsafe { if adds { sum + V::load(address) } else { sum }.store(address) };
    }
    N * V::LANES
}
