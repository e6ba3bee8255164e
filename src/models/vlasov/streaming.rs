//! Passes over the rows of the state: free streaming, and the sum of the charge.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::case::{Case, Unknown};
use crate::grid::Block;
use crate::kernels::memory::bundle::Merge;
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::{Limbs, Sums};
use crate::kernels::sweep::{Sweeper, Term};
use crate::parallel::{BATCH, Batch, Partition, Slab, World, team};
use crate::stepping::{MAX_NODES, Sum};
use crate::timing::{Phase, timed};

/// How the rows of one species move, and what charge they carry.
pub struct Stream {
    /// For each space axis, the lines of a row and the speed of each row along them, in cells a
    /// unit of time.
    axes: Vec<(Lines, Vec<f64>)>,
    charge_weight: f64,
    epsilon: f64,
}

impl Stream {
    fn new(space: &Block, species: &Unknown, epsilon: f64) -> Self {
        let velocity = &species.rows;
        let speeds = |axis: usize| {
            (0..velocity.points())
                .map(|row| velocity.coordinates(row)[axis] / space.axes[axis].spacing())
                .collect()
        };
        Self {
            axes: (0..space.dimensions())
                .map(|axis| (Lines::along(space, axis), speeds(axis)))
                .collect(),
            charge_weight: species.charge * velocity.cell_volume(),
            epsilon,
        }
    }

    fn drift(&self, sweeper: &mut Sweeper, first: usize, rows: &mut [&mut [f64]], duration: f64) {
        sweeper.set_epsilon(self.epsilon);
        for (lines, speeds) in &self.axes {
            let cells: ArrayVec<_, BATCH> = speeds[first..][..rows.len()]
                .iter()
                .map(|speed| speed * duration)
                .collect();
            sweeper.shift(rows, *lines, &cells);
        }
    }

    /// `rate = v·∇_x f`, for the rows from `first` on.
    pub fn transport(
        &self,
        sweeper: &mut Sweeper,
        first: usize,
        rate: &mut [&mut [f64]],
        f: &[&[f64]],
    ) {
        sweeper.set_epsilon(self.epsilon);
        for (axis, (lines, speeds)) in self.axes.iter().enumerate() {
            sweeper.transport(
                rate,
                f,
                *lines,
                &speeds[first..][..f.len()],
                Term {
                    weight: 1.0,
                    merge: Merge::of_term(axis),
                },
            );
        }
    }
}

pub struct Worker {
    pub sweeper: Sweeper,
    /// Rows that a pass needs only while it is at them.
    pub scratch: Vec<f64>,
    charge: Sums,
}

/// The stages of one pass over the rows, in this order. Each row goes through all while it is in
/// the cache.
pub struct RowPass<'a> {
    /// The state becomes this sum, plus itself times `keep`.
    sum: Sum<'a, Vec<Slab>>,
    keep: f64,
    /// `X`, for this long.
    drift: Option<f64>,
}

impl<'a> RowPass<'a> {
    pub fn drift(duration: f64) -> Self {
        Self::drift_from(&[], duration)
    }

    pub fn drift_from(sum: Sum<'a, Vec<Slab>>, duration: f64) -> Self {
        Self {
            sum,
            keep: 0.0,
            drift: Some(duration),
        }
    }

    pub fn add(sum: Sum<'a, Vec<Slab>>) -> Self {
        Self {
            sum,
            keep: 1.0,
            drift: None,
        }
    }
}

pub struct Streaming {
    pub species: Vec<Stream>,
    pub workers: Vec<Worker>,
    charge_limbs: Limbs,
}

impl Streaming {
    /// For each species, `peaks` has the initial peak of `|f|`, and `bounds` a bound of it for all
    /// time.
    pub fn new(world: World, case: &Case, peaks: &[f64], bounds: &[f64]) -> Self {
        let space = &case.space;
        let species: Vec<_> = case
            .unknowns
            .iter()
            .zip(peaks)
            .map(|(unknown, &peak)| Stream::new(space, unknown, case.epsilon.at(peak)))
            .collect();
        let rows = || case.unknowns.iter().map(|unknown| unknown.rows.points());
        let largest_term = species
            .iter()
            .zip(bounds)
            .map(|(stream, bound)| stream.charge_weight.abs() * bound)
            .fold(0.0, f64::max);
        let most_rows = Partition::among(world, rows().max().unwrap_or(0)).largest();
        let scratch_rows = if case.scheme.corrections > 0 {
            case.scheme.intervals * BATCH.min(most_rows)
        } else {
            0
        };
        let workers = team::workers(most_rows * space.points(), || Worker {
            sweeper: Sweeper::new(Simd::chosen(), case.method, &[space.shape()]),
            scratch: vec![0.0; scratch_rows * space.points()],
            charge: Sums::new(space.points()),
        });
        Self {
            species,
            workers,
            charge_limbs: Limbs::new(largest_term, rows().sum()),
        }
    }

    pub fn pass(&mut self, f: &mut [Slab], stages: RowPass) {
        self.run(f, stages, None);
    }

    /// A pass that also gives the charge of this rank's rows at its end.
    pub fn pass_and_deposit(&mut self, f: &mut [Slab], stages: RowPass) -> &Sums {
        self.workers[0].charge.0.fill(0.0);
        self.run(f, stages, Some(self.charge_limbs));
        self.collect_charge()
    }

    fn run(
        &mut self,
        f: &mut [Slab],
        RowPass { sum, keep, drift }: RowPass,
        charge_limbs: Option<Limbs>,
    ) {
        let phase = if drift.is_some() {
            Phase::RowSweeps
        } else {
            Phase::Combinations
        };
        for (index, (stream, slab)) in self.species.iter().zip(f).enumerate() {
            let sum: ArrayVec<_, MAX_NODES> = sum
                .iter()
                .map(|(weight, term)| (*weight, &term[index]))
                .collect();
            let job = |worker: &mut Worker, batch: &mut Batch| {
                let Range {
                    start: first,
                    end: next,
                } = batch.indices();
                let terms = sum.iter().map(|(_, term)| term.upcoming(next));
                worker.sweeper.meanwhile_fetch(
                    terms.chain((!sum.is_empty()).then(|| batch.upcoming(0, next))),
                );
                let rows = &mut batch.rows_of(0);
                if !sum.is_empty() {
                    Slab::combine_rows(rows, first, keep, &sum);
                }
                if let Some(duration) = drift {
                    stream.drift(&mut worker.sweeper, first, rows, duration);
                }
                if let Some(limbs) = charge_limbs {
                    limbs.accumulate(
                        Simd::chosen(),
                        &mut worker.charge,
                        stream.charge_weight,
                        rows,
                    );
                }
            };
            timed(phase, || {
                Slab::update_together([slab], &mut self.workers, job)
            });
        }
    }

    /// The charge of this rank's rows.
    pub fn deposit(&mut self, f: &[Slab]) -> &Sums {
        self.workers[0].charge.0.fill(0.0);
        let limbs = self.charge_limbs;
        for (stream, slab) in self.species.iter().zip(f) {
            let job = |worker: &mut Worker, rows: &[&[f64]]| {
                limbs.accumulate(
                    Simd::chosen(),
                    &mut worker.charge,
                    stream.charge_weight,
                    rows,
                )
            };
            timed(Phase::FieldSolve, || {
                slab.visit_batches(&mut self.workers, job)
            });
        }
        self.collect_charge()
    }

    /// Moves the sums of all threads to the first.
    fn collect_charge(&mut self) -> &Sums {
        let (first, others) = self.workers.split_first_mut().expect("at least one worker");
        others
            .iter_mut()
            .for_each(|other| first.charge.absorb(&mut other.charge));
        &first.charge
    }
}
