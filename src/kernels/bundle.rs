//! Neighbouring columns of a matrix, used where they lie. Each is one lane of a vector, so nothing is transposed.

use std::marker::PhantomData;

use super::sweep::Lines;
use super::vector::MOST_LANES;
use crate::grid::Boundary;

/// The columns of a bundle: one cache line of each row.
pub const WIDTH: usize = MOST_LANES;

/// One value for each column of a bundle.
pub type Across = [f64; WIDTH];

/// The start of a row. Several threads may use one row at once, each its own columns.
#[derive(Clone, Copy)]
pub struct RowStart(pub *mut f64);

// SAFETY: rows are reached only through bundles, whose makers promise that they do not overlap.
unsafe impl Sync for RowStart {}

pub struct Bundle<'a> {
    rows: &'a [RowStart],
    first_column: usize,
    /// The columns after these are padding.
    pub used_columns: usize,
    is_writable: bool,
    borrow: PhantomData<&'a mut f64>,
}

impl<'a> Bundle<'a> {
    /// # Safety
    /// Every row must have [`WIDTH`] columns from `first_column` on. For `'a`, nothing else may write to them, nor
    /// read them if the bundle is writable.
    pub unsafe fn new(
        rows: &'a [RowStart],
        first_column: usize,
        used_columns: usize,
        is_writable: bool,
    ) -> Self {
        Self { rows, first_column, used_columns, is_writable, borrow: PhantomData }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &Across {
        // SAFETY: the promise made to `new`.
        unsafe { &*self.rows[row].0.add(self.first_column).cast() }
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut Across {
        assert!(self.is_writable);
        // SAFETY: the promise made to `new`.
        unsafe { &mut *self.rows[row].0.add(self.first_column).cast() }
    }

    /// The first row of each line along an axis.
    #[inline(always)]
    pub fn line_starts(&self, lines: Lines) -> impl Iterator<Item = usize> + use<> {
        (0..self.rows())
            .step_by(lines.points * lines.stride)
            .flat_map(move |sheet| sheet..sheet + lines.stride)
    }

    /// The addresses of `count` rows, `stride` apart from row `start` on.
    #[inline(always)]
    pub(super) fn addresses(&self, start: usize, stride: usize, count: usize) -> Addresses<'a> {
        Addresses {
            rows: &self.rows[start..=start + (count - 1) * stride],
            stride,
            first_column: self.first_column,
        }
    }

    pub(super) fn assert_writable(&self) {
        assert!(self.is_writable);
    }

    /// Fills `padded` with the line from row `start`. Each column begins at its own cell, which may lie any
    /// distance outside the line.
    #[inline(always)]
    pub(super) fn pad(&self, start: usize, lines: Lines, first_cells: &[i64; WIDTH], padded: &mut [Across]) {
        self.each_cell(
            start,
            lines,
            first_cells[0],
            padded,
            #[inline(always)]
            |entry, values| *entry = *values,
        );
        for column in 1..self.used_columns {
            if first_cells[column] == first_cells[0] || first_cells[1..column].contains(&first_cells[column])
            {
                continue;
            }
            let masks = std::hint::black_box(
                first_cells.map(|cell| if cell == first_cells[column] { u64::MAX } else { 0 }),
            );
            self.each_cell(
                start,
                lines,
                first_cells[column],
                padded,
                #[inline(always)]
                |entry, values| {
                    let (old, new) = (*entry, *values);
                    for lane in 0..WIDTH {
                        entry[lane] = f64::from_bits(
                            new[lane].to_bits() & masks[lane] | old[lane].to_bits() & !masks[lane],
                        );
                    }
                },
            );
        }
    }

    /// Calls `merge` with each entry of `padded`, and the next cell from `first_cell` on.
    #[inline(always)]
    fn each_cell(
        &self,
        start: usize,
        lines: Lines,
        first_cell: i64,
        padded: &mut [Across],
        merge: impl Fn(&mut Across, &Across),
    ) {
        let points = lines.points as i64;
        let (mut cell, mut rest) = (first_cell, padded);
        if lines.boundary == Boundary::Periodic {
            cell = wrapped(cell, lines.points) as i64;
        }
        while !rest.is_empty() {
            let run = if cell < 0 {
                -cell
            } else if cell < points {
                points - cell
            } else {
                i64::MAX
            };
            let (piece, tail) = rest.split_at_mut(rest.len().min(run as usize));
            if (0..points).contains(&cell) {
                let rows = self.addresses(start + cell as usize * lines.stride, lines.stride, piece.len());
                for (index, entry) in piece.iter_mut().enumerate() {
                    // SAFETY: there is a row for each entry, and `new` was promised its columns.
                    merge(entry, unsafe { &*rows.of(index).cast() });
                }
            } else {
                piece.iter_mut().for_each(|entry| merge(entry, &[0.0; WIDTH]));
            }
            (cell, rest) =
                (if lines.boundary == Boundary::Periodic { 0 } else { cell + piece.len() as i64 }, tail);
        }
    }
}

/// `cell` on a periodic line. Most are within one period, and spared the division.
#[inline(always)]
pub(super) fn wrapped(cell: i64, points: usize) -> usize {
    let near = if cell < 0 { cell + points as i64 } else { cell };
    if (0..points as i64).contains(&near) { near as usize } else { cell.rem_euclid(points as i64) as usize }
}

#[derive(Clone, Copy)]
pub(super) struct Addresses<'a> {
    rows: &'a [RowStart],
    stride: usize,
    first_column: usize,
}

impl Addresses<'_> {
    /// # Safety
    /// `index` must be below the count that these were made with.
    #[inline(always)]
    pub unsafe fn of(self, index: usize) -> *mut f64 {
        // SAFETY: the caller's promise, and the one made to `Bundle::new`.
        unsafe { self.rows.get_unchecked(index * self.stride).0.add(self.first_column) }
    }
}
