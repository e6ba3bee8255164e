//! Copies between strided columns and contiguous lines.

use super::simd::{Math, Simd};

/// A matrix in memory that several threads may use at once, each its own columns. No slice can express that.
#[derive(Clone, Copy)]
pub struct Strided {
    pub start: *mut f64,
    /// The distance between rows.
    pub pitch: usize,
}

// SAFETY: every use of the pointer is unsafe, and states there why the threads' parts are disjoint.
unsafe impl Sync for Strided {}

impl Strided {
    #[inline(always)]
    pub fn at(self, row: usize, offset: usize) -> Self {
        Self { start: self.start.wrapping_add(row * self.pitch + offset), pitch: self.pitch }
    }
}

/// Writes the transpose of the `rows` by `columns` matrix `from` to `to`. An entry is `entry_size` numbers: one,
/// or two for a complex matrix.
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
    simd.run(
        #[inline(always)]
        // SAFETY: the caller's promise.
        |math| unsafe {
            match entry_size {
                1 => in_tiles::<1>(math, from, to, rows, columns),
                _ => in_tiles::<2>(math, from, to, rows, columns),
            }
        },
    );
}

const TILE: usize = 4;

/// How many rows ahead the long side is fetched. The hardware does not follow strides beyond a page.
const LOOK_AHEAD: usize = 16;

/// Walks along the longer side, so that each cache line of the strided matrix is visited once.
#[inline(always)]
unsafe fn in_tiles<const ENTRY: usize>(math: Math, from: Strided, to: Strided, rows: usize, columns: usize) {
    let is_tall = rows >= columns;
    let (long, short, strided) = if is_tall { (rows, columns, from) } else { (columns, rows, to) };
    let (tiled_long, tiled_short) = (long - long % TILE, short - short % TILE);
    for along in (0..tiled_long).step_by(TILE) {
        for across in (0..tiled_short).step_by(TILE) {
            if (across * ENTRY).is_multiple_of(8) {
                for ahead in LOOK_AHEAD..LOOK_AHEAD + TILE {
                    prefetch(strided.at(along + ahead, across * ENTRY).start);
                }
            }
            let (row, column) = if is_tall { (along, across) } else { (across, along) };
            // SAFETY: the tile lies within both matrices.
            unsafe { tile::<ENTRY>(math, from.at(row, column * ENTRY), to.at(column, row * ENTRY)) };
        }
    }
    let (tiled_rows, tiled_columns) = (rows - rows % TILE, columns - columns % TILE);
    // SAFETY: these are the two margins that the tiles left.
    unsafe {
        entries::<ENTRY>(from.at(0, tiled_columns * ENTRY), to.at(tiled_columns, 0), rows, columns % TILE);
        entries::<ENTRY>(from.at(tiled_rows, 0), to.at(0, tiled_rows * ENTRY), rows % TILE, tiled_columns);
    }
}

#[inline(always)]
unsafe fn entries<const ENTRY: usize>(from: Strided, to: Strided, rows: usize, columns: usize) {
    for column in 0..columns {
        for row in 0..rows {
            let (from, to) = (from.at(row, column * ENTRY).start, to.at(column, row * ENTRY).start);
            // SAFETY: the caller's promise.
            unsafe { from.copy_to_nonoverlapping(to, ENTRY) };
        }
    }
}

#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
unsafe fn tile<const ENTRY: usize>(math: Math, from: Strided, to: Strided) {
    #[cfg(target_arch = "x86_64")]
    if ENTRY == 1 && math.has_avx() {
        use std::arch::x86_64::{
            _mm256_loadu2_m128d, _mm256_storeu_pd, _mm256_unpackhi_pd, _mm256_unpacklo_pd,
        };
        for column in [0, 2] {
            // SAFETY: the processor has AVX, and the caller promises a whole tile.
            unsafe {
                let even = _mm256_loadu2_m128d(from.at(2, column).start, from.at(0, column).start);
                let odd = _mm256_loadu2_m128d(from.at(3, column).start, from.at(1, column).start);
                _mm256_storeu_pd(to.at(column, 0).start, _mm256_unpacklo_pd(even, odd));
                _mm256_storeu_pd(to.at(column + 1, 0).start, _mm256_unpackhi_pd(even, odd));
            }
        }
        return;
    }
    // SAFETY: the caller promises a whole tile.
    unsafe { entries::<ENTRY>(from, to, TILE, TILE) };
}

#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(super) fn prefetch(address: *const f64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint, and never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_shape_is_transposed_and_nothing_else_is_touched() {
        let mut rng = fastrand::Rng::with_seed(4);
        for simd in Simd::available() {
            for _ in 0..300 {
                let (rows, columns, entry) = (rng.usize(0..40), rng.usize(0..40), rng.usize(1..=2));
                let (from_pitch, to_pitch) =
                    (columns * entry + rng.usize(0..5), rows * entry + rng.usize(0..5));
                let mut from: Vec<f64> = (0..rows * from_pitch).map(|_| rng.f64()).collect();
                let mut to = vec![-1.0; columns * to_pitch];
                let mut expected = to.clone();
                for (row, column, part) in ndarray::indices((rows, columns, entry)) {
                    expected[column * to_pitch + row * entry + part] =
                        from[row * from_pitch + column * entry + part];
                }
                let source = Strided { start: from.as_mut_ptr(), pitch: from_pitch };
                let target = Strided { start: to.as_mut_ptr(), pitch: to_pitch };
                // SAFETY: both vectors have the stated shape.
                unsafe { transpose(simd, source, target, [rows, columns], entry) };
                assert_eq!(to, expected);
            }
        }
    }
}
