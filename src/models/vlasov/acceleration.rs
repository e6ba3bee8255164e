//! Passes over the columns of the state: acceleration, and derivatives along velocity.

use std::ops::Range;

use super::field::Components;
use crate::case::{Case, Unknown};
use crate::grid::{Block, PerAxis};
use crate::kernels::collisions::{Action, Collider};
use crate::kernels::memory::bundle::{Bundle, MOST_COLUMNS};
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::kernels::sums::weighted::PerColumn;
use crate::kernels::sweep::{SweepMethod, Sweeper};
use crate::models::layout;
use crate::parallel::{Columns, Extent, Operand, Partition, Resident, Slab, World, team};
use crate::timing::{Phase, timed};

/// How a field moves one species along its velocity axes.
pub struct Motion {
    pub velocity: Block,
    charge_to_mass: f64,
    method: SweepMethod,
}

impl Motion {
    pub fn new(species: &Unknown, method: SweepMethod) -> Self {
        Self {
            velocity: species.rows.clone(),
            charge_to_mass: species.charge / species.mass,
            method,
        }
    }

    /// The cells along `axis` that a field of 1 moves a particle in `duration`.
    fn scale(&self, axis: usize, duration: f64) -> f64 {
        self.charge_to_mass * duration / self.velocity.axes[axis].spacing()
    }

    /// The cells along `axis` that `field` moves each of `points` in `duration`.
    pub fn cells(
        &self,
        field: &Components,
        axis: usize,
        points: &Range<usize>,
        duration: f64,
    ) -> PerColumn {
        let (mut cells, scale) = ([0.0; MOST_COLUMNS], self.scale(axis, duration));
        cells
            .iter_mut()
            .zip(&field[axis][points.clone()])
            .for_each(|(cells, field)| *cells = scale * field);
        cells
    }

    /// A bundle may have only some planes, so the first axis takes its length from the data.
    fn lines(&self, axis: usize, bundle: &Bundle) -> Lines {
        let lines = Lines::along(&self.velocity, axis);
        Lines {
            points: if axis == 0 {
                bundle.rows() / lines.stride
            } else {
                lines.points
            },
            ..lines
        }
    }

    /// The planes on either side that a kick by a first component of at most `peak` looks at.
    pub fn kick_reach(&self, peak: f64, duration: f64) -> Option<usize> {
        // The margin covers a shift that rounds up to a whole number.
        let cells = (self.scale(0, duration) * peak).abs() * (1.0 + 1e-12);
        Some(self.method.sweep.reach()?.saturating_add(cells as usize))
    }

    pub fn derivative_reach(&self) -> Option<usize> {
        self.method.derivative.reach()
    }

    pub fn extent(&self, reach: Option<usize>) -> Option<Extent> {
        Some(Extent {
            plane: self.velocity.stride(0),
            reach: reach?,
            boundary: self.velocity.axes[0].boundary,
        })
    }

    /// The rows of `reach` planes.
    pub fn rows_within(&self, reach: Option<usize>) -> usize {
        reach.unwrap_or(0).saturating_mul(self.velocity.stride(0))
    }

    /// `V`, for the columns at `points`.
    pub fn kick(
        &self,
        sweeper: &mut Sweeper,
        field: &Components,
        points: &Range<usize>,
        f: &mut Bundle,
        duration: f64,
    ) {
        for axis in 0..self.velocity.dimensions() {
            sweeper.shift_columns(
                f,
                self.lines(axis, f),
                &self.cells(field, axis, points, duration)[..points.len()],
            );
        }
    }

    /// The derivative of `f` in cells along each axis, upwinded by `field`.
    pub fn differentiate<'a>(
        &self,
        sweeper: &mut Sweeper,
        field: &Components,
        points: &Range<usize>,
        f: &Bundle<'a>,
        slopes: &mut [Bundle<'a>],
    ) {
        for (axis, slope) in slopes.iter_mut().enumerate() {
            sweeper.differentiate_columns(
                slope,
                f,
                self.lines(axis, f),
                &self.cells(field, axis, points, 1.0)[..points.len()],
            );
        }
    }
}

pub struct Worker {
    pub sweeper: Sweeper,
    collider: Option<Collider>,
}

impl Worker {
    pub fn collide(&mut self, action: Action, f: &mut Bundle, strengths: &[f64]) {
        self.collider
            .as_mut()
            .expect("a species that collides")
            .apply(action, f, strengths);
    }
}

/// The passes over the columns of one species.
pub struct Acceleration {
    pub motion: Motion,
    columns: Columns,
    workers: Vec<Worker>,
}

impl Acceleration {
    pub fn new(world: World, case: &Case, species: &Unknown, peak: f64) -> Self {
        let points = Partition::among(world, species.rows.points()).largest() * case.space.points();
        Self {
            motion: Motion::new(species, case.method),
            columns: layout::new_columns(world, species).with_exchange(case.exchange),
            workers: team::workers(points, || Worker {
                sweeper: Sweeper::new(
                    Simd::chosen(),
                    case.method_for(peak),
                    &[species.rows.shape()],
                ),
                collider: species.collisions.as_ref().map(|collisions| {
                    Collider::new(
                        Simd::chosen(),
                        collisions.operator,
                        &species.rows,
                        case.scheme.order(),
                    )
                }),
            }),
        }
    }

    /// Room for what [`Motion::differentiate`] gives.
    pub fn new_slopes(&self) -> PerAxis<Resident> {
        let extent = self.motion.extent(self.motion.derivative_reach());
        self.motion
            .velocity
            .axes
            .iter()
            .map(|_| self.columns.new_resident(extent))
            .collect()
    }

    pub fn kick_reach(&self, field: &Components, duration: f64) -> Option<usize> {
        self.motion
            .kick_reach(integrals::peak(Simd::chosen(), &field[0]), duration)
    }

    /// Calls `job` with some points of space and their bundle in each operand. It may look `reach`
    /// planes away.
    pub fn pass(
        &mut self,
        reach: Option<usize>,
        operands: &mut [Operand],
        job: impl Fn(&Motion, &mut Sweeper, &Range<usize>, &mut [Bundle]) + Sync,
    ) {
        timed(Phase::ColumnSweeps, || {
            self.pass_with_workers(reach, operands, |motion, worker, points, bundles| {
                job(motion, &mut worker.sweeper, points, bundles)
            });
        });
    }

    /// [`Self::pass`] for a job that needs more than a sweeper. With no `reach` it gets whole
    /// columns.
    pub fn pass_with_workers(
        &mut self,
        reach: Option<usize>,
        operands: &mut [Operand],
        job: impl Fn(&Motion, &mut Worker, &Range<usize>, &mut [Bundle]) + Sync,
    ) {
        let Self {
            motion,
            columns,
            workers,
        } = self;
        columns.pass_bundles(
            motion.extent(reach),
            operands,
            workers,
            |worker, points, bundles| job(motion, worker, &points, bundles),
        );
    }

    /// `V`.
    pub fn kick(&mut self, f: &mut Slab, field: &Components, duration: f64) {
        let reach = self.kick_reach(field, duration);
        self.pass(
            reach,
            &mut [Operand::update(f)],
            |motion, sweeper, points, bundles| {
                motion.kick(sweeper, field, points, &mut bundles[0], duration);
            },
        );
    }
}
