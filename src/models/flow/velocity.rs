//! The velocity that a state induces.

use crate::case::Unknown;
use crate::grid::Block;
use crate::models::layout;
use crate::parallel::{Slab, World};
use crate::poisson::{Output, Poisson};
use crate::stepping::{Sum, Vector};
use crate::timing::{Phase, timed};

pub struct Velocity {
    /// Along x, and along y.
    pub components: [Slab; 2],
    /// The mean of the state, which induces nothing.
    pub level: f64,
}

impl Velocity {
    pub fn new(world: World, unknown: &Unknown) -> Self {
        Self {
            components: [(); 2].map(|()| layout::new_slab(world, unknown)),
            level: 0.0,
        }
    }

    /// The largest magnitude of each component, over all ranks.
    pub fn peaks(&self, world: World) -> [f64; 2] {
        world.max(self.components.each_ref().map(Slab::peak))
    }
}

impl Vector for Velocity {
    fn combine(&mut self, keep: f64, terms: Sum<Self>) {
        for (axis, component) in self.components.iter_mut().enumerate() {
            component.combine(
                keep,
                terms
                    .iter()
                    .map(|(weight, term)| (*weight, &term.components[axis])),
            );
        }
        self.level = terms
            .iter()
            .map(|(weight, term)| weight * term.level)
            .sum::<f64>()
            + keep * self.level;
    }
}

pub struct Induction {
    world: World,
    pub poisson: Poisson,
    components: [Output; 2],
}

impl Induction {
    /// For `u = sense·(-φ_y, φ_x)`.
    pub fn new(world: World, space: &Block, sense: f64) -> Self {
        let components = [
            Output::Derivative {
                axis: 1,
                factor: -sense,
            },
            Output::Derivative {
                axis: 0,
                factor: sense,
            },
        ];
        Self {
            world,
            poisson: Poisson::new(world, space),
            components,
        }
    }

    pub fn solve(&mut self, state: &[Slab], velocity: &mut Velocity) {
        let mut mean = [timed(Phase::FieldSolve, || {
            self.poisson
                .solve(&state[0], &self.components, &mut velocity.components)
        })];
        self.world.sum(&mut mean);
        velocity.level = mean[0];
    }
}
