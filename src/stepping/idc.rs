//! Integral deferred correction: Algorithm 2 of Christlieb, Guo, Morton and Qiu.
//!
//! A splitting predicts `η` at uniform nodes. Each correction then solves the equation of the error `δ` by the
//! same splitting, driven by the residual `R_m = η_m - η_{m+1} - Σ_l α_{m,l} g(η_l)`, and adds `δ` to `η`.
//! The paper prints the opposite sign for `η_m - η_{m+1}`, which is unstable at every step size.

use std::mem::swap;

use arrayvec::ArrayVec;

use super::quadrature::interval_weights;
use super::scheme::MAX_NODES;
use super::{Model, Node, Span, Splitting, TimeScheme, Vector};

pub struct Idc<M: Model> {
    scheme: TimeScheme,
    /// `α_{m,l}` for sub-intervals of unit length.
    weights: Vec<Vec<f64>>,
    /// `η_1..η_M`. The caller holds `η_0`.
    nodes: Vec<Node<M>>,
    /// `g(η_0)..g(η_M)`.
    rates: Vec<M::State>,
    error: M::State,
    /// `η_m + δ_m`, while `η_m` is still needed.
    corrected: M::State,
    midpoint: Option<Node<M>>,
}

impl<M: Model> Idc<M> {
    pub fn new(model: &M, scheme: TimeScheme) -> Self {
        Self {
            scheme,
            weights: interval_weights(scheme.intervals),
            nodes: (0..scheme.intervals).map(|_| Node::new(model)).collect(),
            rates: (0..=scheme.intervals).map(|_| model.new_state()).collect(),
            error: model.new_state(),
            corrected: model.new_state(),
            midpoint: (scheme.splitting == Splitting::Strang).then(|| Node::new(model)),
        }
    }

    /// Advances `start`, whose field must be up to date, over all sub-intervals.
    pub fn step(&mut self, model: &mut M, start: &mut Node<M>, interval: impl Fn(usize) -> Span) {
        self.predict(model, start, &interval);
        model.rate(start, interval(0).start, &mut self.rates[0]);
        for correction in 1..=self.scheme.corrections {
            for (l, node) in (1..).zip(&mut self.nodes) {
                // The prediction has solved for all fields but the last.
                if correction > 1 || l == self.scheme.intervals {
                    node.solve(model);
                }
                model.rate(node, interval(l).start, &mut self.rates[l]);
            }
            self.correct(model, start, &interval, correction == self.scheme.corrections);
        }
        swap(start, &mut self.nodes[self.scheme.intervals - 1]);
    }

    fn predict(&mut self, model: &mut M, start: &Node<M>, interval: &impl Fn(usize) -> Span) {
        let mut previous = start;
        for (m, node) in self.nodes.iter_mut().enumerate() {
            node.state.combine(0.0, &[(1.0, &previous.state)]);
            model.split_step(self.scheme.splitting, &mut node.state, &previous.field, interval(m));
            if m + 1 < self.scheme.intervals {
                node.solve(model);
            }
            previous = node;
        }
    }

    /// After the last correction only `η_M` matters, so the other nodes are left as they are.
    fn correct(&mut self, model: &mut M, start: &Node<M>, interval: &impl Fn(usize) -> Span, is_last: bool) {
        let Self { scheme, weights, nodes, rates, error, corrected, midpoint } = self;
        for m in 0..scheme.intervals {
            let (earlier, later) = nodes.split_at_mut(m);
            let (span, left, right) = (interval(m), earlier.last().unwrap_or(start), &mut later[0]);
            let integral = |share: f64| {
                weights[m]
                    .iter()
                    .zip(&*rates)
                    .map(move |(weight, rate)| (-share * span.length * weight, rate))
            };
            let add_residual = |error: &mut M::State, keep: f64, share: f64, right: &Node<M>| {
                let ends = [(share, &left.state), (-share, &right.state)];
                error.combine(keep, &terms(ends, integral(share)));
            };
            // δ_0 = 0: the first sub-interval reads nothing from `error`.
            let (keep, updates_left, is_end) =
                (f64::from(m > 0), m > 0 && !is_last, m + 1 == scheme.intervals);
            if updates_left {
                corrected.combine(0.0, &[(1.0, &left.state), (1.0, error)]);
            }
            if let Some(midpoint) = midpoint {
                midpoint.state.combine(0.0, &[(0.5, &left.state), (0.5, &right.state)]);
                midpoint.field.combine(0.0, &[(0.5, &left.field), (0.5, &right.field)]);
                add_residual(error, keep, 0.5, right);
                model.error_step(Splitting::Strang, error, midpoint, span);
                add_residual(error, 1.0, 0.5, right);
                if is_end {
                    right.state.combine(1.0, &[(1.0, error)]);
                }
            } else {
                if m > 0 {
                    model.error_step(Splitting::Lie, error, left, span);
                }
                if is_end {
                    // η_M + δ_M in one pass: η_M cancels against the residual.
                    let stepped = (m > 0).then_some((1.0, &*error));
                    right
                        .state
                        .combine(0.0, &terms(integral(1.0), stepped.into_iter().chain([(1.0, &left.state)])));
                } else {
                    add_residual(error, keep, 1.0, right);
                }
            }
            if updates_left {
                swap(corrected, &mut nodes[m - 1].state);
            }
        }
    }
}

/// The terms of a sum, in this order and without allocating.
fn terms<'a, 'b: 'a, 'c: 'a, State: 'b + 'c>(
    first: impl IntoIterator<Item = (f64, &'b State)>,
    then: impl IntoIterator<Item = (f64, &'c State)>,
) -> ArrayVec<(f64, &'a State), { MAX_NODES + 2 }> {
    let mut terms = ArrayVec::new();
    first.into_iter().for_each(|term| terms.push(term));
    then.into_iter().for_each(|term| terms.push(term));
    terms
}
