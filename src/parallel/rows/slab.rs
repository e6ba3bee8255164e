//! A rank's rows of a distributed matrix.

use std::ops::Range;

use arrayvec::ArrayVec;
use crossbeam_utils::CachePadded;

use super::buffer::{Buffer, pitch_for};
use crate::kernels::memory::matrix::{Strided, Upcoming};
use crate::kernels::simd::Simd;
use crate::kernels::sums::{elementwise, integrals};
use crate::parallel::ranks::work::Work;
use crate::parallel::{Phase, World};

/// Rows that a job gets at a time: one for each lane of the widest vector.
pub const BATCH: usize = 8;
const MOST_SLABS: usize = 16;

/// A few neighbouring rows of each of several slabs, lent to one thread.
pub struct Batch<'a> {
    indices: Range<usize>,
    first: usize,
    slabs: &'a [(Strided, usize)],
}

impl Batch<'_> {
    pub fn indices(&self) -> Range<usize> {
        self.indices.clone()
    }

    /// The rows of one slab from `row` on.
    pub fn upcoming(&self, slab: usize, row: usize) -> Upcoming {
        Upcoming(self.slabs[slab].0.at(row - self.first, 0))
    }

    /// The rows of the last slab, and a batch of the others.
    pub fn split_last(&mut self) -> (ArrayVec<&mut [f64], BATCH>, Batch<'_>) {
        let last = self.slabs.len() - 1;
        let others = Batch {
            indices: self.indices(),
            first: self.first,
            slabs: &self.slabs[..last],
        };
        (self.rows_of(last), others)
    }

    /// Those of the slab at this place in the list.
    pub fn rows_of(&mut self, slab: usize) -> ArrayVec<&mut [f64], BATCH> {
        let (matrix, columns) = self.slabs[slab];
        // SAFETY: the slab is borrowed mutably, and each of its rows is in one batch.
        let row = |row| unsafe { matrix.row_mut(row - self.first, columns) };
        self.indices.clone().map(row).collect()
    }
}

/// Calls `job` with runs of up to [`BATCH`] that cover `rows`.
fn in_batches<W: Send>(
    world: &World,
    rows: Range<usize>,
    workers: &mut [W],
    job: impl Fn(&mut W, Range<usize>) + Sync,
) {
    let size = (rows.len() / workers.len()).clamp(1, BATCH);
    world.share_out(workers, rows.len().div_ceil(size), |_, worker, batch| {
        let first = rows.start + batch * size;
        job(worker, first..rows.end.min(first + size));
    });
}

/// Some whole rows of a matrix, possibly none. They are addressed by their index in the whole
/// matrix.
pub struct Slab {
    world: World,
    values: Buffer,
    rows: Range<usize>,
    columns: usize,
    pitch: usize,
}

impl Slab {
    /// This rank's part of a matrix of zeros.
    pub fn new(world: &World, rows: usize, columns: usize) -> Self {
        Self::of_rows(world, world.partition(rows).share(world.rank), columns)
    }

    pub fn zeros_like(&self) -> Self {
        Self::of_rows(&self.world, self.rows(), self.columns)
    }

    fn of_rows(world: &World, rows: Range<usize>, columns: usize) -> Self {
        // In a rehearsal all rows are one.
        let pitch = usize::from(!world.is_rehearsal()) * pitch_for(columns);
        Self {
            world: world.clone(),
            values: Buffer::new(columns.max(rows.len() * pitch), world.count_slab()),
            rows,
            columns,
            pitch,
        }
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    /// Tells a rehearsal that each point is about to cost so many sweeps.
    pub fn count_sweeps(&self, sweeps: usize) {
        self.world
            .rehearses(|| Work::Sweeps(self.rows.len() * self.columns, sweeps));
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

    /// The rows from `row` on.
    pub fn upcoming(&self, row: usize) -> Upcoming {
        Upcoming(self.strided().at(row - self.rows.start, 0))
    }

    pub(in crate::parallel) fn columns(&self) -> usize {
        self.columns
    }

    /// For reading only.
    pub(in crate::parallel) fn strided(&self) -> Strided {
        Strided::for_reading(&self.values, self.pitch)
    }

    pub(in crate::parallel) fn strided_mut(&mut self) -> Strided {
        Strided::over(&mut self.values, self.pitch)
    }

    /// Calls `job` for each row, on as many threads as there are workers.
    pub fn update_rows<W: Send>(
        &mut self,
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &mut [f64]) + Sync,
    ) {
        self.update_batches(workers, |worker, first, rows| {
            (first..)
                .zip(rows)
                .for_each(|(index, row)| job(worker, index, row))
        });
    }

    /// Calls `job` with up to [`BATCH`] rows at a time, and the index of the first.
    pub fn update_batches<W: Send>(
        &mut self,
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &mut [&mut [f64]]) + Sync,
    ) {
        Self::update_together([self], workers, |worker, batch| {
            job(worker, batch.indices.start, &mut batch.rows_of(0))
        });
    }

    /// [`Self::update_batches`] for several slabs with the same rows, in one pass over memory.
    pub fn update_together<'a, W: Send>(
        slabs: impl IntoIterator<Item = &'a mut Self>,
        workers: &mut [W],
        job: impl Fn(&mut W, &mut Batch) + Sync,
    ) {
        let (mut places, mut first) = (ArrayVec::<_, MOST_SLABS>::new(), None);
        for slab in slabs {
            places.push((slab.strided_mut(), slab.columns));
            assert_eq!(first.get_or_insert(&*slab).rows, slab.rows);
        }
        let Self { world, rows, .. } = first.expect("at least one slab");
        in_batches(world, rows.clone(), workers, |worker, indices| {
            job(
                worker,
                &mut Batch {
                    indices,
                    first: rows.start,
                    slabs: &places,
                },
            )
        });
    }

    /// [`Self::update_batches`] for a job that only reads.
    pub fn visit_batches<W: Send>(
        &self,
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &[&[f64]]) + Sync,
    ) {
        in_batches(&self.world, self.rows(), workers, |worker, batch| {
            job(worker, batch.start, &self.batch(batch))
        });
    }

    pub fn batch(&self, rows: Range<usize>) -> ArrayVec<&[f64], BATCH> {
        rows.map(|row| self.row(row)).collect()
    }

    /// `self = Σ weight·slab + keep·self`, summed in the order written.
    pub fn combine<'a>(&mut self, keep: f64, terms: impl Iterator<Item = (f64, &'a Slab)>) {
        let terms: ArrayVec<_, MOST_SLABS> = terms.collect();
        let mut workers = self.world.plain_workers(self.rows.len() * self.columns);
        self.world.clone().timed(Phase::Combinations, || {
            self.update_batches(&mut workers, |(), first, rows| {
                Self::combine_rows(rows, first, keep, &terms)
            });
        });
    }

    /// [`Self::combine`] for the rows from `first` on, as part of another pass.
    pub fn combine_rows(rows: &mut [&mut [f64]], first: usize, keep: f64, terms: &[(f64, &Slab)]) {
        for (row, out) in (first..).zip(rows) {
            let lines: ArrayVec<_, MOST_SLABS> = terms
                .iter()
                .map(|(weight, slab)| (*weight, slab.row(row)))
                .collect();
            elementwise::combine(Simd::chosen(), out, keep, &lines);
        }
    }

    /// The smallest and the largest value in this rank's rows, or else the range that is empty. A
    /// NaN counts as infinite.
    pub fn bounds(&self) -> (f64, f64) {
        const EMPTY: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);
        let join = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        let mut parts = [CachePadded::new(EMPTY); 64];
        let threads = self
            .world
            .plain_workers(self.rows.len() * self.columns)
            .len()
            .min(parts.len());
        self.visit_batches(&mut parts[..threads], |part, _, rows| {
            **part = rows
                .iter()
                .map(|row| integrals::bounds(Simd::chosen(), row))
                .fold(**part, join);
        });
        parts[..threads].iter().map(|part| **part).fold(EMPTY, join)
    }

    /// The largest magnitude in this rank's rows; infinite if a value is not finite.
    pub fn peak(&self) -> f64 {
        let (low, high) = self.bounds();
        high.max(-low).max(0.0) + 0.0
    }

    pub fn drop_below(&mut self, least: f64) {
        let mut workers = self.world.plain_workers(self.rows.len() * self.columns);
        self.update_rows(&mut workers, |(), _, row| {
            elementwise::drop_below(Simd::chosen(), row, least)
        });
    }
}
