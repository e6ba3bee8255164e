//! The velocity that a state induces.

use crate::case::PlanarFlow;
use crate::case::Unknown;
use crate::grid::Block;
use crate::models::layout;
use crate::parallel::{Phase, Slab, World};
use crate::poisson::{Output, Poisson};
use crate::stepping::Sum;

pub struct Velocity {
    /// Along x, and along y.
    pub components: [Slab; 2],
    /// A uniform part, which `components` leave out.
    pub mean: [f64; 2],
    /// The mean of the state, which induces nothing in a periodic box. An isolated one has zero.
    pub level: f64,
}

impl Velocity {
    pub fn new(world: &World, unknown: &Unknown) -> Self {
        Self {
            components: [(); 2].map(|()| layout::new_slab(world, unknown)),
            mean: [0.0; 2],
            level: 0.0,
        }
    }

    /// The largest magnitude of each component with its mean, over all ranks.
    pub fn peaks(&self, world: &World) -> [f64; 2] {
        world.max([0, 1].map(|axis| {
            let (low, high) = self.components[axis].bounds();
            (high + self.mean[axis])
                .max(-low - self.mean[axis])
                .max(0.0)
                + 0.0
        }))
    }

    /// As [`crate::stepping::Vector::combine`].
    pub fn combine(&mut self, keep: f64, terms: Sum<Self>) {
        for (axis, component) in self.components.iter_mut().enumerate() {
            component.combine(
                keep,
                terms
                    .iter()
                    .map(|(weight, term)| (*weight, &term.components[axis])),
            );
        }
        let sum = |part: &dyn Fn(&Self) -> f64| {
            terms
                .iter()
                .map(|(weight, term)| weight * part(term))
                .sum::<f64>()
                + keep * part(self)
        };
        (self.level, self.mean) = (
            sum(&|term| term.level),
            [0, 1].map(|axis| sum(&|term| term.mean[axis])),
        );
    }
}

pub struct Induction {
    world: World,
    pub poisson: Poisson,
    components: [Output; 2],
}

impl Induction {
    pub fn new(world: &World, space: &Block, given: &PlanarFlow) -> Self {
        let sense = if given.is_guiding_center { -1.0 } else { 1.0 };
        let mut poisson = Poisson::new(world, space, given.surroundings);
        poisson.screen(given.screening);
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
            world: world.clone(),
            poisson,
            components,
        }
    }

    pub fn potential(&mut self, state: &Slab, potential: &mut Slab) {
        self.poisson.solve(
            state,
            &[Output::Potential { factor: 1.0 }],
            std::slice::from_mut(potential),
        );
    }

    /// It has no mean, which is right for an error.
    pub fn solve(&mut self, state: &Slab, velocity: &mut Velocity) {
        let mut mean = [self.world.timed(Phase::FieldSolve, || {
            self.poisson
                .solve(state, &self.components, &mut velocity.components)
        })];
        self.world.sum(&mut mean);
        (velocity.level, velocity.mean) = (mean[0], [0.0; 2]);
    }
}
