//! IDC for the flows: `δ_t + ∇·((U[η] + U[δ]) δ) = -∇·(U[δ] η)`.

use super::system::Flow;
use crate::parallel::Slab;
use crate::stepping::{
    Correctable, Iterate, Model, Node, Round, Splitting, Sum, TimeScheme, Vector,
};

pub struct Rates {
    rates: Vec<Vec<Slab>>,
    /// Room for `η̄`.
    midpoint: Node<Flow>,
}

impl AsMut<[Vec<Slab>]> for Rates {
    fn as_mut(&mut self) -> &mut [Vec<Slab>] {
        &mut self.rates
    }
}

impl Flow {
    /// Finds `U[δ]` of `error`, or else of the halfway state. Then it makes `source` the change
    /// `-duration·∇·(U[δ] η)`, and the halfway field `U[δ] + U[η]`.
    fn couple(&mut self, error: Option<&[Slab]>, about: &Node<Self>, duration: f64) {
        let Self {
            induction,
            operators,
            halfway,
            source,
            ..
        } = self;
        induction.solve(error.unwrap_or(&halfway.state), &mut halfway.field);
        operators.set_divergence(
            &mut source[0],
            &about.state[0],
            about.field.level,
            &halfway.field,
            -duration,
        );
        halfway.field.combine(1.0, &[(1.0, &about.field)]);
    }
}

impl Correctable for Flow {
    type Rates = Rates;

    fn new_rates(&self, scheme: TimeScheme) -> Rates {
        Rates {
            rates: (0..=scheme.intervals).map(|_| self.new_state()).collect(),
            midpoint: Node::new(self),
        }
    }

    fn residuals(
        &mut self,
        iterate: &mut Iterate<Self>,
        round: Round,
        residuals: &mut [Vec<Slab>],
    ) {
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
        start: Sum<Vec<Slab>>,
        error: &mut Vec<Slab>,
    ) {
        let (span, [left, right]) = (
            iterate.interval(m),
            [&iterate.nodes[m], &iterate.nodes[m + 1]],
        );
        error.combine(0.0, start);
        if iterate.splitting == Splitting::Lie {
            self.couple(Some(error), left, span.length);
        } else {
            let midpoint = &mut iterate.rates.midpoint;
            midpoint
                .state
                .combine(0.0, &[(0.5, &left.state), (0.5, &right.state)]);
            midpoint
                .field
                .combine(0.0, &[(0.5, &left.field), (0.5, &right.field)]);
            self.couple(Some(error), midpoint, 0.5 * span.length);
            let Node { state, field } = &mut self.halfway;
            state.combine(0.0, &[(1.0, error)]);
            self.operators
                .split(Splitting::Lie, &mut state[0], 0.0, field, 0.5 * span.length);
            state.combine(1.0, &[(1.0, &self.source)]);
            self.couple(None, midpoint, 0.5 * span.length);
            error.combine(1.0, &[(1.0, &self.source)]);
        }
        self.operators.split(
            iterate.splitting,
            &mut error[0],
            0.0,
            &self.halfway.field,
            span.length,
        );
        error.combine(1.0, &[(1.0, &self.source)]);
    }
}
