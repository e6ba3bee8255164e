//! Between rows and vectors that have one row in each lane, by transposing square tiles.

use super::bundle::Merge;
use crate::simd::{MOST_LANES, Vector};

/// Takes each row from its cell `start` on. Lanes without a row repeat the last.
#[inline(always)]
pub fn read_rows<V: Vector>(rows: &[impl AsRef<[f64]>], start: usize, vectors: &mut [V]) {
    let rows: [&[f64]; MOST_LANES] = std::array::from_fn(|lane| {
        &rows[lane.min(rows.len() - 1)].as_ref()[start..][..vectors.len()]
    });
    let in_tiles = vectors.len() - vectors.len() % V::LANES;
    for (first, vectors) in (0..)
        .step_by(V::LANES)
        .zip(vectors.chunks_exact_mut(V::LANES))
    {
        let mut tile = [V::from(0.0); MOST_LANES];
        for lane in 0..V::LANES {
            tile[lane] = V::from_slice(&rows[lane][first..]);
        }
        vectors.copy_from_slice(&V::transposed(tile)[..V::LANES]);
    }
    for (cell, vector) in vectors.iter_mut().enumerate().skip(in_tiles) {
        *vector = V::from_slice(&rows.map(|row| row[cell]));
    }
}

#[inline(always)]
pub fn merge_rows<V: Vector>(vectors: &[V], rows: &mut [&mut [f64]], start: usize, merge: Merge) {
    for (first, vectors) in (start..)
        .step_by(V::LANES)
        .zip(vectors.chunks_exact(V::LANES))
    {
        let mut tile = [V::from(0.0); MOST_LANES];
        tile[..V::LANES].copy_from_slice(vectors);
        let tile = V::transposed(tile);
        for (lane, &cells) in tile[..V::LANES].iter().enumerate() {
            if let Some(row) = rows.get_mut(lane) {
                let row = &mut row[first..];
                let merged = if merge == Merge::Add {
                    V::from_slice(row) + cells
                } else {
                    cells
                };
                merged.write_to(row);
            }
        }
    }
    for (cell, vector) in (start..)
        .zip(vectors)
        .skip(vectors.len() - vectors.len() % V::LANES)
    {
        for (row, value) in rows.iter_mut().zip(vector.lanes()) {
            row[cell] = if merge == Merge::Add {
                row[cell] + value
            } else {
                value
            };
        }
    }
}
