//! Copies between strided columns and contiguous lines.

use super::matrix::{Strided, prefetch};
use crate::simd::{Kernel, MOST_LANES, Math, Simd, Vector};

/// Writes the transpose of the `rows` by `columns` matrix `from` to `to`. An entry is `entry_size`
/// numbers: one, or two for a complex matrix.
///
/// # Safety
/// Both matrices must be valid for that shape and disjoint, and no other thread may write to either or read `to`.
pub unsafe fn transpose(
    simd: Simd,
    from: Strided,
    to: Strided,
    [rows, columns]: [usize; 2],
    entry_size: usize,
) {
    if entry_size == 1 {
        simd.run_kernel(Tiles {
            from,
            to,
            rows,
            columns,
        });
    } else {
        // SAFETY: the caller's promise.
        unsafe { entries::<2>(from, to, rows, columns) };
    }
}

/// How many rows ahead the long side is fetched. The hardware does not follow strides beyond a
/// page.
const LOOK_AHEAD: usize = 16;

/// The arguments of [`transpose`], with its caller's promise.
struct Tiles {
    from: Strided,
    to: Strided,
    rows: usize,
    columns: usize,
}

impl Kernel for Tiles {
    type Output = ();

    /// Walks along the longer side, so that each cache line of the strided matrix is visited once.
    #[inline(always)]
    fn run<V: Vector>(self, _: Math) {
        let Self {
            from,
            to,
            rows,
            columns,
        } = self;
        let is_tall = rows >= columns;
        let tiled_rows = rows - rows % V::LANES;
        let tiled_columns = columns - columns % V::LANES;
        let (long, short, strided) = if is_tall {
            (tiled_rows, tiled_columns, from)
        } else {
            (tiled_columns, tiled_rows, to)
        };
        for along in (0..long).step_by(V::LANES) {
            for across in (0..short).step_by(V::LANES) {
                let (row, column) = if is_tall {
                    (along, across)
                } else {
                    (across, along)
                };
                let mut tile = [V::from(0.0); MOST_LANES];
                for (lane, vector) in tile[..V::LANES].iter_mut().enumerate() {
                    prefetch(strided.at(along + LOOK_AHEAD + lane, across).start);
                    // SAFETY: the tile lies within both matrices.
                    *vector = unsafe { V::load(from.at(row + lane, column).start) };
                }
                for (lane, vector) in V::transposed(tile)[..V::LANES].iter().enumerate() {
                    // SAFETY: as above.
                    unsafe { vector.store(to.at(column + lane, row).start) };
                }
            }
        }
        // SAFETY: these are the two margins that the tiles left.
        unsafe {
            entries::<1>(
                from.at(0, tiled_columns),
                to.at(tiled_columns, 0),
                rows,
                columns - tiled_columns,
            );
            entries::<1>(
                from.at(tiled_rows, 0),
                to.at(0, tiled_rows),
                rows - tiled_rows,
                tiled_columns,
            );
        }
    }
}

#[inline(always)]
unsafe fn entries<const ENTRY: usize>(from: Strided, to: Strided, rows: usize, columns: usize) {
    for column in 0..columns {
        for row in 0..rows {
            let from = from.at(row, column * ENTRY).start;
            let to = to.at(column, row * ENTRY).start;
            // SAFETY: the caller's promise.
            unsafe { from.copy_to_nonoverlapping(to, ENTRY) };
        }
    }
}
