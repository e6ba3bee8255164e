//! One thread's workspace for sweeps with a finite stencil.

use arrayvec::ArrayVec;

use super::padded::STREAMS;
use super::reconstruction::MAX_CELLS;
use crate::memory::aligned::Aligned;
use crate::memory::bundle::MOST_COLUMNS;
use crate::memory::matrix::Strided;
use crate::simd::{MOST_LANES, Simd};

/// Short blocks are padded together, up to so many values. They stay in the first-level cache.
pub const GROUP_VALUES: usize = 1024;

pub struct Scratch {
    pub simd: Simd,
    pub epsilon: f64,
    pub padded: Aligned,
    /// What [`super::update::Update::apply`] asks for.
    pub workspace: Aligned,
    /// What the next update fetches besides its own data, with a row for each of its blocks or
    /// rows.
    pub upcoming: ArrayVec<Strided, { STREAMS - 1 }>,
}

impl Scratch {
    pub fn new(simd: Simd, epsilon: f64, shapes: &[Vec<usize>]) -> Self {
        let padded_block = |shape: &Vec<usize>| {
            let points: usize = shape.iter().product();
            points + points / shape.iter().min().unwrap_or(&1) * (MAX_CELLS + MOST_LANES)
        };
        let padded_bundles = shapes
            .iter()
            .flatten()
            .map(|points| (points + MAX_CELLS + 1) * MOST_COLUMNS);
        let longest_block = shapes.iter().map(padded_block).max().unwrap_or(0);
        let padded = Aligned::zeros(
            padded_bundles.fold(longest_block.max(GROUP_VALUES), usize::max) + 3 * MOST_LANES,
        );
        Self {
            simd,
            epsilon,
            padded,
            upcoming: ArrayVec::new(),
            workspace: Aligned::zeros(
                2 * (longest_block.next_multiple_of(MOST_LANES) + 3 * MOST_LANES),
            ),
        }
    }
}
