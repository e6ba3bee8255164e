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
            let (span, left, right) = (interval(m), if m == 0 { start } else { &nodes[m - 1] }, &nodes[m]);
            // δ_0 = 0: the first sub-interval reads nothing from `error`.
            let keep = if m == 0 { 0.0 } else { 1.0 };
            let add_residual = |error: &mut M::State, keep: f64, share: f64| {
                let ends = [(share, &left.state), (-share, &right.state)];
                let integral = weights[m]
                    .iter()
                    .zip(&*rates)
                    .map(|(weight, rate)| (-share * span.length * weight, rate));
                error.combine(
                    keep,
                    &ends.into_iter().chain(integral).collect::<ArrayVec<_, { MAX_NODES + 2 }>>(),
                );
            };
            let updates_left = m > 0 && !is_last;
            if updates_left {
                corrected.combine(0.0, &[(1.0, &left.state), (1.0, error)]);
            }
            if let Some(midpoint) = midpoint {
                midpoint.state.combine(0.0, &[(0.5, &left.state), (0.5, &right.state)]);
                midpoint.field.combine(0.0, &[(0.5, &left.field), (0.5, &right.field)]);
                add_residual(error, keep, 0.5);
                model.error_step(Splitting::Strang, error, midpoint, span);
                add_residual(error, 1.0, 0.5);
            } else {
                if m > 0 {
                    model.error_step(Splitting::Lie, error, left, span);
                }
                add_residual(error, keep, 1.0);
            }
            if updates_left {
                swap(corrected, &mut nodes[m - 1].state);
            }
        }
        nodes[scheme.intervals - 1].state.combine(1.0, &[(1.0, error)]);
    }
}
