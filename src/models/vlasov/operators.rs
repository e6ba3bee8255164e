//! The operators of which splittings and corrections are made.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::{Species, Vlasov, Worker};
use crate::grid::{Block, PerAxis};
use crate::kernels::Simd;
use crate::kernels::bundle::{Bundle, MOST_COLUMNS};
use crate::kernels::exact_sum::BATCH;
use crate::kernels::sweep::{Lines, Sweeper, Term};
use crate::parallel::{Columns, Extent, Operand, Slab};
use crate::poisson::Output;
use crate::timing::{Phase, timed};

/// For each space axis, the lines of a row and the speed of each row along them, in cells a unit of time.
pub struct Streaming(Vec<(Lines, Vec<f64>)>);

impl Streaming {
    pub fn new(space: &Block, velocity: &Block) -> Self {
        let speeds = |axis: usize| {
            (0..velocity.points())
                .map(|row| velocity.coordinates(row)[axis] / space.axes[axis].spacing())
                .collect()
        };
        Self((0..space.dimensions()).map(|axis| (Lines::along(space, axis), speeds(axis))).collect())
    }

    /// For each space axis, its lines and the cells that each of `count` rows from `first` on moves in `duration`.
    fn along_space(
        &self,
        first: usize,
        count: usize,
        duration: f64,
    ) -> impl Iterator<Item = (Lines, ArrayVec<f64, BATCH>)> {
        self.0.iter().map(move |(lines, speeds)| {
            (*lines, speeds[first..][..count].iter().map(|speed| speed * duration).collect())
        })
    }
}

/// The acceleration of one species by a field.
#[derive(Clone, Copy)]
struct Acceleration<'a> {
    velocity: &'a Block,
    charge_to_mass: f64,
    field: &'a [Vec<f64>],
}

impl Acceleration<'_> {
    /// For each velocity axis, the lines of a bundle and the cells that each of its `points` moves in `duration`. A
    /// halo exchange gives fewer planes, so the first axis takes its length from the data.
    fn along_velocity(
        self,
        points: Range<usize>,
        rows: usize,
        duration: f64,
    ) -> impl Iterator<Item = (Lines, ArrayVec<f64, MOST_COLUMNS>)> {
        self.velocity.axes.iter().zip(self.field).enumerate().map(move |(index, (axis, field))| {
            let (lines, scale) =
                (Lines::along(self.velocity, index), self.charge_to_mass * duration / axis.spacing());
            let cells = field[points.clone()].iter().map(|field| scale * field).collect();
            (Lines { points: if index == 0 { rows / lines.stride } else { lines.points }, ..lines }, cells)
        })
    }

    fn shift(self, sweeper: &mut Sweeper, points: &Range<usize>, f: &mut Bundle, duration: f64) {
        for (lines, cells) in self.along_velocity(points.clone(), f.rows(), duration) {
            sweeper.shift_columns(f, lines, &cells);
        }
    }

    fn transport<'a>(
        self,
        sweeper: &mut Sweeper,
        points: &Range<usize>,
        out: &mut Bundle<'a>,
        f: &Bundle<'a>,
        mut term: Term,
    ) {
        for (lines, speeds) in self.along_velocity(points.clone(), f.rows(), 1.0) {
            sweeper.transport_columns(out, f, lines, &speeds, term);
            term.is_first = false;
        }
    }
}

impl Species {
    /// How far along the first velocity axis a job reaches with stencils of `reach` and a field of at most `peak`.
    fn extent(&self, reach: Option<usize>, peak: f64, duration: f64) -> Option<Extent> {
        let (velocity, axis) = (&self.unknown.rows, &self.unknown.rows.axes[0]);
        // The margin covers a shift that rounds to just above a whole number.
        let cells = (self.charge_to_mass() * peak / axis.spacing() * duration).abs() * (1.0 + 1e-12);
        let reach = reach?.saturating_add(cells.ceil() as usize);
        Some(Extent { plane: velocity.stride(0), reach, boundary: axis.boundary })
    }
}

impl Vlasov {
    /// `X`: free streaming. With `then_solve` it also gives `stage_field`, summing each row while it is in the cache.
    pub(super) fn drift(&mut self, f: &mut [Slab], duration: f64, then_solve: bool) {
        for (species, slab) in self.species.iter().zip(f) {
            let (streaming, weight, limbs) = (&species.streaming, species.charge_weight(), self.charge_limbs);
            timed(Phase::RowSweeps, || {
                slab.update_batches(&mut self.workers, |worker, first, rows| {
                    for (lines, cells) in streaming.along_space(first, rows.len(), duration) {
                        worker.sweeper.shift(rows, lines, &cells);
                    }
                    if then_solve {
                        limbs.accumulate(Simd::chosen(), &mut worker.charge, weight, rows);
                    }
                });
            });
        }
        if then_solve {
            self.solve_for_deposit();
        }
    }

    /// Adds the charge of this rank's rows to the workers' sums.
    pub(super) fn deposit(&mut self, f: &[Slab]) {
        let limbs = self.charge_limbs;
        for (species, slab) in self.species.iter().zip(f) {
            let weight = species.charge_weight();
            timed(Phase::FieldSolve, || {
                slab.visit_batches(&mut self.workers, |worker, rows| {
                    limbs.accumulate(Simd::chosen(), &mut worker.charge, weight, rows)
                });
            });
        }
    }

    /// Empties the workers' sums of charge into `stage_field`.
    pub(super) fn solve_for_deposit(&mut self) {
        let field: PerAxis<_> =
            (0..self.space.dimensions()).map(|axis| Output::Derivative { axis, factor: 1.0 }).collect();
        self.solve_for(&field);
    }

    /// With `Δψ = ρ`, the field is `∇ψ` and the potential `-ψ`.
    pub(super) fn solve_for(&mut self, outputs: &[Output]) {
        timed(Phase::FieldSolve, || {
            let (first, others) = self.workers.split_first_mut().expect("at least one worker");
            others.iter_mut().for_each(|other| first.charge.absorb(&mut other.charge));
            self.poisson.solve(&first.charge, outputs, &mut self.stage_field);
            first.charge.0.fill(0.0);
        });
    }

    /// Calls `pass` for each species with its columns, its acceleration by the applied field, and the extent
    /// of a job that shifts for `duration` with stencils of `reach`.
    fn each_species(
        &mut self,
        reach: Option<usize>,
        duration: f64,
        mut pass: impl FnMut(usize, &mut Columns, &mut [Worker], Acceleration, Option<Extent>),
    ) {
        let peak = self.applied.peak(0);
        for (index, species) in self.species.iter_mut().enumerate() {
            let (extent, charge_to_mass) = (species.extent(reach, peak, duration), species.charge_to_mass());
            let acceleration = Acceleration {
                velocity: &species.unknown.rows,
                charge_to_mass,
                field: &self.applied.components,
            };
            timed(Phase::ColumnSweeps, || {
                pass(index, &mut species.columns, &mut self.workers, acceleration, extent)
            });
        }
    }

    /// `V`: acceleration by the applied field.
    pub(super) fn kick(&mut self, f: &mut [Slab], duration: f64) {
        self.each_species(
            self.method.sweep.reach(),
            duration,
            |species, columns, workers, acceleration, extent| {
                columns.pass_bundles(
                    extent,
                    &mut [Operand::update(&mut f[species])],
                    workers,
                    |worker, points, bundles| {
                        acceleration.shift(&mut worker.sweeper, &points, &mut bundles[0], duration);
                    },
                );
            },
        );
    }

    /// A kick of `error`, with the source `-E[δ]·∇_v about` added after it, or half before and half after.
    /// `E[δ]` is in `stage_field`.
    pub(super) fn kick_with_source(
        &mut self,
        error: &mut [Slab],
        about: &[Slab],
        duration: f64,
        in_halves: bool,
    ) {
        let error_field = std::mem::take(&mut self.stage_field);
        let [sweep, derivative] = [self.method.sweep, self.method.derivative].map(|kernel| kernel.reach());
        let reach = if in_halves { sweep.zip(derivative).map(|(a, b)| a + b) } else { sweep.max(derivative) };
        let source = Term { weight: if in_halves { -0.5 } else { -1.0 } * duration, is_first: false };
        self.each_species(reach, duration, |species, columns, workers, acceleration, extent| {
            let by_error = Acceleration { field: &error_field[1..], ..acceleration };
            let operands = &mut [Operand::update(&mut error[species]), Operand::read(&about[species])];
            columns.pass_bundles(extent, operands, workers, |Worker { sweeper, .. }, points, bundles| {
                let [error, about] = bundles else { unreachable!("two operands") };
                if in_halves {
                    by_error.transport(sweeper, &points, error, about, source);
                }
                acceleration.shift(sweeper, &points, error, duration);
                by_error.transport(sweeper, &points, error, about, source);
            });
        });
        self.stage_field = error_field;
    }

    /// `rate = (q/m) E·∇_v f`, for the applied field.
    pub(super) fn set_velocity_transport(&mut self, rate: &mut [Slab], f: &[Slab]) {
        self.each_species(
            self.method.derivative.reach(),
            0.0,
            |species, columns, workers, acceleration, extent| {
                let operands = &mut [Operand::write(&mut rate[species]), Operand::read(&f[species])];
                columns.pass_bundles(extent, operands, workers, |worker, points, bundles| {
                    let [rate, f] = bundles else { unreachable!("two operands") };
                    acceleration.transport(
                        &mut worker.sweeper,
                        &points,
                        rate,
                        f,
                        Term { weight: 1.0, is_first: true },
                    );
                });
            },
        );
    }

    /// `rate += v·∇_x f`.
    pub(super) fn add_space_transport(&mut self, rate: &mut [Slab], f: &[Slab]) {
        for ((Species { streaming, .. }, rate), f) in self.species.iter().zip(rate).zip(f) {
            timed(Phase::RowSweeps, || {
                rate.update_batches(&mut self.workers, |worker, first, rows| {
                    let f: ArrayVec<_, BATCH> = (first..first + rows.len()).map(|row| f.row(row)).collect();
                    for (lines, speeds) in streaming.along_space(first, rows.len(), 1.0) {
                        worker.sweeper.transport(
                            rows,
                            &f,
                            lines,
                            &speeds,
                            Term { weight: 1.0, is_first: false },
                        );
                    }
                });
            });
        }
    }
}
