//! A rank's rows of a distributed matrix.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arrayvec::ArrayVec;

use super::buffer::{Buffer, pitch_for};
use super::{World, team};
use crate::kernels::exact_sum::BATCH;
use crate::kernels::transpose::Strided;
use crate::kernels::{Simd, elementwise, integrals};
use crate::timing::{Phase, timed};

/// `total` things cut into `parts` runs whose lengths differ by one at most. The longer runs come first.
#[derive(Clone, Copy, Debug)]
pub struct Partition {
    pub total: usize,
    pub parts: usize,
}

impl Partition {
    pub fn among(world: World, total: usize) -> Self {
        Self { total, parts: world.size }
    }

    pub fn share(self, part: usize) -> Range<usize> {
        let start = |part: usize| part * (self.total / self.parts) + part.min(self.total % self.parts);
        start(part)..start(part + 1)
    }

    pub fn largest(self) -> usize {
        self.total.div_ceil(self.parts)
    }
}

fn batches(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(BATCH).map(move |first| first..rows.end.min(first + BATCH))
}

/// Some whole rows of a matrix, possibly none. They are addressed by their index in the whole matrix.
pub struct Slab {
    values: Buffer,
    rows: Range<usize>,
    columns: usize,
    pitch: usize,
}

impl Slab {
    /// This rank's part of a matrix of zeros.
    pub fn new(world: World, rows: usize, columns: usize) -> Self {
        let (rows, pitch) = (Partition::among(world, rows).share(world.rank), pitch_for(columns));
        Self { values: Buffer::new(rows.len() * pitch), rows, columns, pitch }
    }

    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[(row - self.rows.start) * self.pitch..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[(row - self.rows.start) * self.pitch..][..self.columns]
    }

    pub(super) fn columns(&self) -> usize {
        self.columns
    }

    /// For reading only.
    pub(super) fn strided(&self) -> Strided {
        Strided { start: self.values.as_ptr().cast_mut(), pitch: self.pitch }
    }

    pub(super) fn strided_mut(&mut self) -> Strided {
        Strided { start: self.values.as_mut_ptr(), pitch: self.pitch }
    }

    /// Calls `job` for each row, on as many threads as there are workers.
    pub fn update_rows<W: Send>(
        &mut self,
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &mut [f64]) + Sync,
    ) {
        self.update_batches(workers, |worker, first, rows| {
            (first..).zip(rows).for_each(|(index, row)| job(worker, index, row))
        });
    }

    /// Calls `job` with up to [`BATCH`] rows at a time, and the index of the first.
    pub fn update_batches<W: Send>(
        &mut self,
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &mut [&mut [f64]]) + Sync,
    ) {
        let (matrix, rows, columns) = (self.strided_mut(), self.rows(), self.columns);
        team::share_out(workers, rows.len(), |_, worker, part| {
            // SAFETY: the slab is borrowed mutably, and each of its rows goes to one thread.
            let row = |local| unsafe { std::slice::from_raw_parts_mut(matrix.at(local, 0).start, columns) };
            for batch in batches(part) {
                job(worker, rows.start + batch.start, &mut batch.map(row).collect::<ArrayVec<_, BATCH>>());
            }
        });
    }

    /// [`Self::update_batches`] for a job that only reads.
    pub fn visit_batches<W: Send>(&self, workers: &mut [W], job: impl Fn(&mut W, &[&[f64]]) + Sync) {
        team::share_out(workers, self.rows.len(), |_, worker, part| {
            for batch in batches(part) {
                job(
                    worker,
                    &batch.map(|local| self.row(self.rows.start + local)).collect::<ArrayVec<_, BATCH>>(),
                );
            }
        });
    }

    /// `self = Σ weight·slab + keep·self`, summed in the order written.
    pub fn combine<'a>(&mut self, keep: f64, terms: impl Iterator<Item = (f64, &'a Slab)>) {
        const MOST_TERMS: usize = 16;
        let terms: ArrayVec<_, MOST_TERMS> = terms.collect();
        let mut workers = team::plain_workers(self.rows.len() * self.columns);
        timed(Phase::Combinations, || {
            self.update_rows(&mut workers, |(), row, out| {
                let lines: ArrayVec<_, MOST_TERMS> =
                    terms.iter().map(|(weight, slab)| (*weight, slab.row(row))).collect();
                elementwise::combine(Simd::chosen(), out, keep, &lines);
            });
        });
    }

    /// The largest magnitude in this rank's rows; infinite if a value is not finite.
    pub fn peak(&self) -> f64 {
        // The bits of magnitudes order as the magnitudes do.
        let bits = AtomicU64::new(0);
        self.visit_batches(&mut team::plain_workers(self.rows.len() * self.columns), |(), rows| {
            let peak =
                rows.iter().map(|row| integrals::peak(Simd::chosen(), row)).fold(0.0, f64::max).to_bits();
            if peak > bits.load(Relaxed) {
                bits.fetch_max(peak, Relaxed);
            }
        });
        f64::from_bits(bits.into_inner())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_tile_the_whole_evenly() {
        for (total, parts) in ndarray::indices((40, 70)).into_iter().filter(|&(_, parts)| parts > 0) {
            let partition = Partition { total, parts };
            let shares: Vec<_> = (0..parts).map(|part| partition.share(part)).collect();
            assert!(shares.iter().cloned().flatten().eq(0..total));
            assert!(shares.iter().all(|share| partition.largest() - share.len() <= 1));
        }
    }
}
