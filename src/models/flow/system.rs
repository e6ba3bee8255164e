//! The parts of the model, and its split step.

use super::operators::Operators;
use super::velocity::{Induction, Velocity};
use crate::case::{Case, Unknown};
use crate::models::layout;
use crate::parallel::{RowTotals, Slab, World};
use crate::stepping::{Model, Node, Span, Splitting, Vector};

pub struct Flow {
    pub world: World,
    pub unknown: Unknown,
    pub induction: Induction,
    pub operators: Operators,
    pub totals: RowTotals<4, 2>,
    /// Scratch space. What a scheme does not touch takes no memory.
    pub halfway: Node<Self>,
    pub source: Vec<Slab>,
}

impl Flow {
    pub fn new(world: World, case: &Case, sense: f64, amplitude: f64) -> Self {
        let unknown = case.unknowns[0].clone();
        let new_state = || vec![layout::new_slab(world, &unknown)];
        Self {
            world,
            induction: Induction::new(world, &case.space, sense),
            operators: Operators::new(world, case, case.method_for(amplitude)),
            totals: RowTotals::new(world, unknown.rows.points(), unknown.columns.points()),
            halfway: Node {
                state: new_state(),
                field: Velocity::new(world, &unknown),
            },
            source: new_state(),
            unknown,
        }
    }
}

impl Model for Flow {
    type State = Vec<Slab>;
    type Field = Velocity;

    fn new_state(&self) -> Vec<Slab> {
        vec![layout::new_slab(self.world, &self.unknown)]
    }

    fn new_field(&self) -> Velocity {
        Velocity::new(self.world, &self.unknown)
    }

    fn solve(&mut self, state: &Vec<Slab>, velocity: &mut Velocity) {
        self.induction.solve(state, velocity);
    }

    fn starts_from_field(&self, _: Splitting) -> bool {
        true
    }

    /// The sweeps freeze the velocity, so order 2 needs the one at the middle of the step.
    fn split_step(
        &mut self,
        splitting: Splitting,
        state: &mut Vec<Slab>,
        velocity: &Velocity,
        span: Span,
    ) {
        let Self {
            induction,
            operators,
            halfway,
            ..
        } = self;
        let level = velocity.level;
        if splitting == Splitting::Lie {
            return operators.split(splitting, &mut state[0], level, velocity, span.length);
        }
        halfway.state.combine(0.0, &[(1.0, state)]);
        operators.split(
            Splitting::Lie,
            &mut halfway.state[0],
            level,
            velocity,
            0.5 * span.length,
        );
        induction.solve(&halfway.state, &mut halfway.field);
        operators.split(splitting, &mut state[0], level, &halfway.field, span.length);
    }
}
