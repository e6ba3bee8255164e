//! Passes over the rows of the state: free streaming, and the sum of the charge.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::walls::{Role, Walls};
use crate::case::{Case, Unknown};
use crate::grid::Block;
use crate::kernels::memory::bundle::Merge;
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::{Limbs, Sums};
use crate::kernels::sweep::walls::WallSweeper;
use crate::kernels::sweep::{Sweeper, Term};
use crate::parallel::{BATCH, Batch, Partition, Phase, Slab, World};
use crate::stepping::{MAX_NODES, Span, Sum};

/// How the rows of one species move, and what charge they carry.
pub struct Stream {
    /// For each space axis, the lines of a row and the speed of each row along them, in cells a
    /// unit of time.
    axes: Vec<(Lines, Vec<f64>)>,
    charge_weight: f64,
    epsilon: f64,
    pub walls: Option<Walls>,
}

impl Stream {
    fn new(space: &Block, species: &Unknown, epsilon: f64, walls: Option<Walls>) -> Self {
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
            walls,
        }
    }

    fn drift(&self, sweepers: &mut Sweepers, first: usize, rows: &mut [&mut [f64]], duration: f64) {
        let (sweeper, bounded) = sweepers.at_scale(self.epsilon);
        if let Some((walls, bounded)) = self.walls.as_ref().zip(bounded) {
            for (row, line) in (first..).zip(rows) {
                let cells = walls.speeds[row] * duration;
                walls.with_row(walls.drift_slot(), row, |outside| {
                    bounded.shift(sweeper, line, cells, outside)
                });
            }
            return;
        }
        for (lines, speeds) in &self.axes {
            let cells: ArrayVec<_, BATCH> = speeds[first..][..rows.len()]
                .iter()
                .map(|speed| speed * duration)
                .collect();
            sweeper.shift(rows, *lines, &cells);
        }
    }

    /// `rate = v·∇_x f`, for the rows from `first` on of IDC's `node`.
    pub fn transport(
        &self,
        sweepers: &mut Sweepers,
        node: usize,
        first: usize,
        rate: &mut [&mut [f64]],
        f: &[&[f64]],
    ) {
        let (sweeper, bounded) = sweepers.at_scale(self.epsilon);
        if let Some((walls, bounded)) = self.walls.as_ref().zip(bounded) {
            for (row, (rate, line)) in (first..).zip(rate.iter_mut().zip(f)) {
                walls.with_row(node, row, |outside| {
                    bounded.transport(sweeper, rate, line, walls.speeds[row], outside)
                });
            }
            return;
        }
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

pub struct Sweepers {
    pub plain: Sweeper,
    bounded: Option<WallSweeper>,
}

impl Sweepers {
    fn new(case: &Case) -> Self {
        let points = case.space.points();
        let bounded = case
            .walls
            .as_ref()
            .map(|_| WallSweeper::new(case.method, points));
        let shape = if bounded.is_some() {
            vec![WallSweeper::longest_line(points)]
        } else {
            case.space.shape()
        };
        Self {
            plain: Sweeper::new(Simd::chosen(), case.method, &[shape]),
            bounded,
        }
    }

    fn at_scale(&mut self, epsilon: f64) -> (&mut Sweeper, Option<&mut WallSweeper>) {
        self.plain.set_epsilon(epsilon);
        self.bounded
            .iter_mut()
            .for_each(|bounded| bounded.set_epsilon(epsilon));
        (&mut self.plain, self.bounded.as_mut())
    }
}

pub struct Worker {
    pub sweepers: Sweepers,
    /// Rows that a pass needs only while it is at them.
    pub scratch: Vec<f64>,
    charge: Sums,
}

/// The stages of one pass over the rows, in this order. Each row goes through all while it is in
/// the cache.
#[derive(Clone, Copy)]
pub struct RowPass<'a> {
    /// The state becomes this sum, plus itself times `keep`.
    sum: Sum<'a, Vec<Slab>>,
    keep: f64,
    /// `X`, over this time.
    drift: Option<(Span, Role)>,
}

impl<'a> RowPass<'a> {
    pub fn drift(span: Span, role: Role) -> Self {
        Self::drift_from(&[], span, role)
    }

    pub fn drift_from(sum: Sum<'a, Vec<Slab>>, span: Span, role: Role) -> Self {
        Self {
            sum,
            keep: 0.0,
            drift: Some((span, role)),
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
    pub fn new(world: &World, case: &Case, peaks: &[f64], bounds: &[f64]) -> Self {
        let space = &case.space;
        let species: Vec<_> = case
            .unknowns
            .iter()
            .enumerate()
            .map(|(index, unknown)| {
                Stream::new(
                    space,
                    unknown,
                    case.epsilon.at(peaks[index]),
                    Walls::of(world, case, index),
                )
            })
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
        let workers = world.workers(most_rows * space.points(), || Worker {
            sweepers: Sweepers::new(case),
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

    fn run(&mut self, f: &mut [Slab], stages: RowPass, charge_limbs: Option<Limbs>) {
        for (index, slab) in f.iter_mut().enumerate() {
            match stages.drift.filter(|_| self.species[index].walls.is_some()) {
                Some(drift) => self.run_between_walls(index, slab, stages, drift, charge_limbs),
                None => self.run_species(index, slab, stages, charge_limbs),
            }
        }
    }

    fn run_between_walls(
        &mut self,
        index: usize,
        slab: &mut Slab,
        mut stages: RowPass,
        (span, role): (Span, Role),
        charge_limbs: Option<Limbs>,
    ) {
        let (pieces, has_mirror) = (
            self.walls(index).pieces(span.length),
            self.walls(index).has_mirror(),
        );
        // A mirror needs the edges of the sum before any row moves.
        if has_mirror && !stages.sum.is_empty() {
            self.run_species(
                index,
                slab,
                RowPass {
                    drift: None,
                    ..stages
                },
                None,
            );
            stages.sum = &[];
        }
        for piece in 0..pieces {
            let (span, slot) = (span.part(piece, pieces), self.walls(index).drift_slot());
            self.walls(index).prepare(slot, slab, span, role);
            stages.drift = Some((span, role));
            self.run_species(
                index,
                slab,
                stages,
                charge_limbs.filter(|_| piece + 1 == pieces),
            );
            self.walls(index).count(slot, 1.0);
            stages.sum = &[];
        }
    }

    fn walls(&mut self, species: usize) -> &mut Walls {
        self.species[species]
            .walls
            .as_mut()
            .expect("a case with walls")
    }

    pub fn all_walls(&mut self) -> impl Iterator<Item = &mut Walls> {
        self.species
            .iter_mut()
            .filter_map(|stream| stream.walls.as_mut())
    }

    /// Appends the fluxes and the losses of each species at the walls, if there are any.
    pub fn measure_walls(&mut self, state: &[Slab], time: f64, row: &mut Vec<f64>) {
        for (stream, f) in self.species.iter_mut().zip(state) {
            let (_, bounded) = self.workers[0].sweepers.at_scale(stream.epsilon);
            if let Some((walls, bounded)) = stream.walls.as_mut().zip(bounded) {
                row.extend(walls.fluxes(bounded, f, time).into_iter().chain(walls.lost));
            }
        }
    }

    fn run_species(
        &mut self,
        index: usize,
        slab: &mut Slab,
        stages: RowPass,
        charge_limbs: Option<Limbs>,
    ) {
        let (RowPass { sum, keep, drift }, stream) = (stages, &self.species[index]);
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
            worker
                .sweepers
                .plain
                .meanwhile_fetch(terms.chain((!sum.is_empty()).then(|| batch.upcoming(0, next))));
            let rows = &mut batch.rows_of(0);
            if !sum.is_empty() {
                Slab::combine_rows(rows, first, keep, &sum);
            }
            if let Some((span, _)) = drift {
                stream.drift(&mut worker.sweepers, first, rows, span.length);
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
        let phase = if drift.is_some() {
            Phase::RowSweeps
        } else {
            Phase::Combinations
        };
        slab.world().clone().timed(phase, || {
            Slab::update_together([slab], &mut self.workers, job)
        });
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
            slab.world().timed(Phase::FieldSolve, || {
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
