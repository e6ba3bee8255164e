//! Passes over the columns of the state: acceleration, and derivatives along velocity.

use std::ops::Range;

use super::motion::{Motion, Push};
use crate::case::{Case, Plasma, Species};
use crate::grid::PerAxis;
use crate::kernels::collisions::{Collider, Mixture};
use crate::kernels::memory::bundle::Bundle;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::kernels::sweep::Sweeper;
use crate::models::layout;
use crate::models::vlasov::fields::Components;
use crate::parallel::{Columns, Operand, Phase, Resident, Slab, World};

pub struct Worker {
    pub sweeper: Sweeper,
    collider: Option<Collider>,
    pub mixture: Mixture,
}

impl Worker {
    pub fn collider(&mut self) -> &mut Collider {
        self.collider.as_mut().expect("a species that collides")
    }
}

/// The passes over the columns of one species.
pub struct Acceleration {
    pub motion: Motion,
    columns: Columns,
    workers: Vec<Worker>,
}

impl Acceleration {
    pub fn new(world: &World, case: &Case, plasma: &Plasma, species: &Species) -> Self {
        let points =
            world.partition(species.velocity().points()).largest() * case.grid.space.points();
        Self {
            motion: Motion::new(case, plasma, species),
            columns: layout::new_columns(world, &species.unknown).with_exchange(case.exchange),
            workers: world.workers(points, || Worker {
                sweeper: Sweeper::new(
                    Simd::chosen(),
                    case.numerics.methods.velocity,
                    &[species.velocity().shape()],
                ),
                mixture: Mixture::default(),
                collider: species.collisions.as_ref().map(|collisions| {
                    Collider::new(
                        Simd::chosen(),
                        collisions.operator,
                        species.velocity(),
                        case.numerics.scheme.order(),
                    )
                }),
            }),
        }
    }

    /// Workspace for what [`Motion::differentiate`] gives.
    pub fn new_slopes(&self) -> PerAxis<Resident> {
        let extent = self.motion.extent(self.motion.derivative_reach());
        (0..self.motion.axes())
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
        self.pass_with_workers(
            Phase::ColumnSweeps,
            reach,
            operands,
            |motion, worker, points, bundles| job(motion, &mut worker.sweeper, points, bundles),
        );
    }

    /// [`Self::pass`] for a job that needs more than a sweeper. With no `reach` it gets whole
    /// columns.
    pub fn pass_with_workers(
        &mut self,
        phase: Phase,
        reach: Option<usize>,
        operands: &mut [Operand],
        job: impl Fn(&Motion, &mut Worker, &Range<usize>, &mut [Bundle]) + Sync,
    ) {
        let Self {
            motion,
            columns,
            workers,
        } = self;
        columns.count_sweeps(motion.sweeps());
        columns.world().clone().timed(phase, || {
            columns.pass_bundles(
                motion.extent(reach),
                operands,
                workers,
                |worker, points, bundles| job(motion, worker, &points, bundles),
            )
        });
    }

    /// `V`.
    pub fn push(&mut self, f: &mut Slab, push: Push) {
        let reach = match push {
            Push::Field(field, duration) => self.kick_reach(field, duration),
            Push::Rigid(..) => None,
        };
        self.pass(
            reach,
            &mut [Operand::update(f)],
            |motion, sweeper, points, bundles| {
                motion.push(sweeper, push, points, &mut bundles[0]);
            },
        );
    }
}
