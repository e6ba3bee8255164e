//! Gives a job on some columns its scratch space, and runs it for the number of axes that they have.

use super::collider::{Collider, Operator};
use super::fokker_planck::Diffusion;
use super::gas::Velocities;
use crate::kernels::simd::{Kernel, Math, Vector};

/// Of the columns that are in the lanes.
pub const COPIES: usize = 4;

pub struct Tools<'a, V> {
    pub math: Math,
    pub operator: Operator,
    pub velocities: &'a Velocities,
    pub diffusions: &'a [Diffusion],
    pub passes: usize,
    pub copies: [&'a mut [V]; COPIES],
    /// Room for those of every axis.
    pub factors: &'a mut [V],
}

pub trait Job {
    /// It must be `#[inline(always)]`.
    fn run<V: Vector, const D: usize>(self, tools: Tools<V>);
}

impl Collider {
    pub(super) fn run(&mut self, job: impl Job) {
        let simd = self.simd;
        match self.diffusions.len() {
            1 => simd.run_kernel((job, OnAxes::<1>(self))),
            2 => simd.run_kernel((job, OnAxes::<2>(self))),
            _ => simd.run_kernel((job, OnAxes::<3>(self))),
        }
    }
}

struct OnAxes<'a, const D: usize>(&'a mut Collider);

impl<J: Job, const D: usize> Kernel for (J, OnAxes<'_, D>) {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let (job, OnAxes(collider)) = self;
        let (points, count) = (collider.velocities.points(), collider.room.len() / V::LANES);
        let (first, room) = collider.room.vectors::<V>(count).split_at_mut(points);
        let (second, room) = room.split_at_mut(points);
        let (third, room) = room.split_at_mut(points);
        let (fourth, factors) = room.split_at_mut(points);
        job.run::<V, D>(Tools {
            math,
            operator: collider.operator,
            velocities: &collider.velocities,
            diffusions: &collider.diffusions,
            passes: collider.passes,
            copies: [first, second, third, fourth],
            factors,
        });
    }
}
