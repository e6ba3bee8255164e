//! IDC for the flows: `δ_t + ∇·((U[η] + U[δ]) δ) = -∇·(U[δ] η) - β U_y[δ]`.

use super::operators::Operators;
use super::system::Flow;
use super::velocity::Velocity;
use crate::models::State;
use crate::parallel::Slab;
use crate::stepping::{Correctable, Iterate, Node, Round, Splitting, Sum, TimeScheme, Vector};

pub struct FlowRates {
    rates: Vec<State>,
    /// Workspace for `η̄`.
    midpoint: Node<Flow>,
}

impl AsMut<[State]> for FlowRates {
    fn as_mut(&mut self) -> &mut [State] {
        &mut self.rates
    }
}

/// Turns `velocity` from `U[δ]` into `U[δ] + U[η]`, and makes `source` the change
/// `-duration·∇·(U[δ] η)`.
fn couple(
    operators: &mut Operators,
    velocity: &mut Velocity,
    about: &Node<Flow>,
    duration: f64,
    source: &mut [Slab],
) {
    operators.set_divergence(
        &mut source[0],
        &about.state[0],
        about.field.level,
        velocity,
        -duration,
    );
    velocity.combine(1.0, &[(1.0, &about.field)]);
}

impl Correctable for Flow {
    type Rates = FlowRates;

    fn new_rates(&self, scheme: TimeScheme, like: &State) -> FlowRates {
        FlowRates {
            rates: (0..=scheme.intervals).map(|_| like.zeros_like()).collect(),
            midpoint: Node::new(self, like.zeros_like()),
        }
    }

    fn predict(&mut self, iterate: &mut Iterate<Self>, m: usize) {
        let h = iterate.interval(m).length;
        let [from, to] = iterate.carry_on(m);
        self.advect(&mut to.state[0], &from.field, h);
        to.solve(self);
    }

    fn residuals(&mut self, iterate: &mut Iterate<Self>, round: Round, residuals: &mut [State]) {
        iterate.residuals_from(round, residuals, |node, _, rate| {
            self.operators.set_divergence(
                &mut rate[0],
                &node.state[0],
                node.field.level,
                &node.field,
                1.0,
            );
        });
    }

    fn sweep_error(
        &mut self,
        iterate: &mut Iterate<Self>,
        m: usize,
        start: Sum<State>,
        error: &mut State,
    ) {
        let (span, [left, right]) = (
            iterate.interval(m),
            [&iterate.nodes[m], &iterate.nodes[m + 1]],
        );
        let Self {
            induction,
            operators,
            halfway,
            source,
            ..
        } = self;
        let (halfway, velocity) = (&mut halfway.state, &mut halfway.field);
        error.combine(0.0, start);
        induction.solve(&error[0], velocity);
        if iterate.splitting == Splitting::Lie {
            couple(operators, velocity, left, span.length, source);
        } else {
            let midpoint = &mut iterate.rates.midpoint;
            midpoint
                .state
                .combine(0.0, &[(0.5, &left.state), (0.5, &right.state)]);
            midpoint
                .field
                .combine(0.0, &[(0.5, &left.field), (0.5, &right.field)]);
            // Half a step of Lie gives the velocity of the error at the middle.
            couple(operators, velocity, midpoint, 0.5 * span.length, source);
            halfway.combine(0.0, &[(1.0, error)]);
            operators.split(
                Splitting::Lie,
                &mut halfway[0],
                None,
                velocity,
                0.5 * span.length,
            );
            halfway.combine(1.0, &[(1.0, source)]);
            induction.solve(&halfway[0], velocity);
            couple(operators, velocity, midpoint, 0.5 * span.length, source);
            error.combine(1.0, &[(1.0, source)]);
        }
        operators.split(
            iterate.splitting,
            &mut error[0],
            None,
            velocity,
            span.length,
        );
        error.combine(1.0, &[(1.0, source)]);
    }
}
