//! The operators of which splittings and corrections are made.

use super::{Species, Vlasov, Worker};
use crate::grid::{Block, PerAxis};
use crate::kernels::Simd;
use crate::kernels::elementwise::combine;
use crate::kernels::sweep::{Lines, Sweeper};
use crate::parallel::{Columns, Extent, Operand, Slab};
use crate::poisson::Output;
use crate::timing::{Phase, timed};

/// For each space axis, the lines of a row and the speed along them in cells a unit of time.
fn along_space<'a>(
    space: &'a Block,
    velocity: &Block,
    row: usize,
) -> impl Iterator<Item = (Lines, f64)> + use<'a> {
    let speeds = velocity.coordinates(row).into_iter().enumerate();
    speeds.map(|(axis, speed)| (Lines::along(space, axis), speed / space.axes[axis].spacing()))
}

/// The acceleration of one species by a field.
#[derive(Clone, Copy)]
struct Acceleration<'a> {
    velocity: &'a Block,
    charge_to_mass: f64,
    field: &'a [Vec<f64>],
}

impl Acceleration<'_> {
    /// For each velocity axis, the lines of a column and the speed along them in cells a unit of time. A halo
    /// exchange gives a column with fewer planes, so the first axis takes its length from the data.
    fn along_velocity(self, point: usize, length: usize) -> impl Iterator<Item = (Lines, f64)> {
        self.velocity.axes.iter().zip(self.field).enumerate().map(move |(index, (axis, field))| {
            let lines = Lines::along(self.velocity, index);
            let points = if index == 0 { length / lines.stride } else { lines.points };
            (Lines { points, ..lines }, self.charge_to_mass * field[point] / axis.spacing())
        })
    }

    fn shift(self, sweeper: &mut Sweeper, point: usize, column: &mut [f64], duration: f64) {
        for (lines, speed) in self.along_velocity(point, column.len()) {
            sweeper.shift(column, lines, speed * duration);
        }
    }

    fn add_transport(
        self,
        sweeper: &mut Sweeper,
        point: usize,
        column: &mut [f64],
        source: &[f64],
        weight: f64,
    ) {
        for (lines, speed) in self.along_velocity(point, column.len()) {
            sweeper.add_transport(column, source, lines, speed, weight);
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
        let (space, limbs) = (&self.space, self.charge_limbs);
        for (species, slab) in self.species.iter().zip(f) {
            let (velocity, weight) = (&species.unknown.rows, species.charge_weight());
            timed(Phase::RowSweeps, || {
                slab.update_rows(&mut self.workers, |worker, index, row| {
                    for (lines, speed) in along_space(space, velocity, index) {
                        worker.sweeper.shift(row, lines, speed * duration);
                    }
                    if then_solve {
                        limbs.accumulate(Simd::chosen(), &mut worker.charge, weight, row);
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
                slab.visit_rows(&mut self.workers, |worker, _, row| {
                    limbs.accumulate(Simd::chosen(), &mut worker.charge, weight, row)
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
                columns.pass_within(
                    extent,
                    &mut [Operand::update(&mut f[species])],
                    workers,
                    |worker, point, lines| {
                        acceleration.shift(&mut worker.sweeper, point, lines[0], duration);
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
        self.each_species(reach, duration, |species, columns, workers, acceleration, extent| {
            let by_error = Acceleration { field: &error_field[1..], ..acceleration };
            let operands = &mut [Operand::update(&mut error[species]), Operand::read(&about[species])];
            columns.pass_within(extent, operands, workers, |worker, point, lines| {
                let [error, about] = lines else { unreachable!("two operands") };
                if in_halves {
                    let source = &mut worker.source[..error.len()];
                    source.fill(0.0);
                    by_error.add_transport(&mut worker.sweeper, point, source, about, -0.5 * duration);
                    combine(Simd::chosen(), error, 1.0, &[(1.0, source)]);
                    acceleration.shift(&mut worker.sweeper, point, error, duration);
                    combine(Simd::chosen(), error, 1.0, &[(1.0, source)]);
                } else {
                    acceleration.shift(&mut worker.sweeper, point, error, duration);
                    by_error.add_transport(&mut worker.sweeper, point, error, about, -duration);
                }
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
                columns.pass_within(extent, operands, workers, |worker, point, lines| {
                    let [rate, f] = lines else { unreachable!("two operands") };
                    rate.fill(0.0);
                    acceleration.add_transport(&mut worker.sweeper, point, rate, f, 1.0);
                });
            },
        );
    }

    /// `rate += v·∇_x f`.
    pub(super) fn add_space_transport(&mut self, rate: &mut [Slab], f: &[Slab]) {
        for ((species, rate), f) in self.species.iter().zip(rate).zip(f) {
            let (space, velocity) = (&self.space, &species.unknown.rows);
            timed(Phase::RowSweeps, || {
                rate.update_rows(&mut self.workers, |worker, index, row| {
                    for (lines, speed) in along_space(space, velocity, index) {
                        worker.sweeper.add_transport(row, f.row(index), lines, speed, 1.0);
                    }
                });
            });
        }
    }
}
