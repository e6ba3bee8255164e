//! The collision operators, and one thread's scratch space for a job on whole columns.

use super::fokker_planck::{Diffusion, FACTORS};
use super::gas::Velocities;
use crate::grid::Block;
use crate::memory::aligned::Aligned;
use crate::simd::{Kernel, Math, Simd, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Bgk,
    Dougherty,
    LenardBernstein { thermal_speed: f64 },
}

impl Operator {
    /// And the momentum, since it relaxes to the gas's own Maxwellian.
    pub fn keeps_energy(self) -> bool {
        !matches!(self, Self::LenardBernstein { .. })
    }
}

/// What becomes of `f`, with `K` the operator at a frequency of 1.
#[derive(Clone, Copy)]
pub enum Action {
    /// `strength·K f`, for use over a `duration`.
    Evaluate { duration: f64 },
    /// The `y` of `y - strength·K y = f`.
    Relax,
    /// `exp(strength·K) f`, in so many steps of order 2.
    Advance { steps: usize },
}

pub struct Collider {
    simd: Simd,
    operator: Operator,
    velocities: Velocities,
    diffusions: Vec<Diffusion>,
    passes: usize,
    /// For the copies and the factors of [`Tools`].
    workspace: Aligned,
}

impl Collider {
    /// A relaxation on several axes is exact enough for a scheme of this `order`.
    pub fn new(simd: Simd, operator: Operator, velocity: &Block, order: usize) -> Self {
        let velocities = Velocities::new(velocity);
        let cells: usize = velocity.shape().iter().sum();
        Self {
            simd,
            operator,
            diffusions: velocities
                .axes
                .iter()
                .map(|axis| Diffusion::new(axis.lines))
                .collect(),
            passes: order / 2 + 1,
            workspace: Aligned::zeros(
                (COPIES * velocity.points() + FACTORS * cells) * simd.lanes(),
            ),
            velocities,
        }
    }

    pub(super) fn run(&mut self, job: impl Collision) {
        let simd = self.simd;
        match self.diffusions.len() {
            1 => simd.run_kernel((job, OnAxes::<1>(self))),
            2 => simd.run_kernel((job, OnAxes::<2>(self))),
            _ => simd.run_kernel((job, OnAxes::<3>(self))),
        }
    }
}

/// Of the columns that are in the lanes.
const COPIES: usize = 4;

pub struct Tools<'a, V> {
    pub math: Math,
    pub operator: Operator,
    pub velocities: &'a Velocities,
    pub diffusions: &'a [Diffusion],
    pub passes: usize,
    pub copies: [&'a mut [V]; COPIES],
    /// Workspace for those of every axis.
    pub factors: &'a mut [V],
}

pub trait Collision {
    /// It must be `#[inline(always)]`.
    fn run<V: Vector, const D: usize>(self, tools: Tools<V>);
}

struct OnAxes<'a, const D: usize>(&'a mut Collider);

impl<J: Collision, const D: usize> Kernel for (J, OnAxes<'_, D>) {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let (job, OnAxes(collider)) = self;
        let (points, count) = (
            collider.velocities.points(),
            collider.workspace.len() / V::LANES,
        );
        let (first, workspace) = collider.workspace.vectors::<V>(count).split_at_mut(points);
        let (second, workspace) = workspace.split_at_mut(points);
        let (third, workspace) = workspace.split_at_mut(points);
        let (fourth, factors) = workspace.split_at_mut(points);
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
