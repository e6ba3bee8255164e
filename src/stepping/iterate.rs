//! The solution at the nodes of one step, and what IDC asks of a model to improve it.

use std::mem::swap;

use arrayvec::ArrayVec;

use super::quadrature::interval_weights;
use super::scheme::MAX_NODES;
use super::{Model, Node, Span, Splitting, Sum, TimeScheme, Vector};

/// One of the corrections of a step.
#[derive(Clone, Copy)]
pub struct Round {
    /// The first follows the prediction, and is the only one to see a new `η_0`.
    pub is_first: bool,
    pub is_last: bool,
}

impl Round {
    pub(super) fn all(corrections: usize) -> impl Iterator<Item = Self> {
        (1..=corrections).map(move |count| Self {
            is_first: count == 1,
            is_last: count == corrections,
        })
    }

    pub fn first_new_node(self) -> usize {
        usize::from(!self.is_first)
    }
}

/// A [`Model`] with an equation for its error. Each method is one stage of IDC, so that a model can
/// do it in few passes over memory.
pub trait Correctable: Model + Sized {
    /// `g(η_0)..g(η_M)` in flux-difference form, in whatever parts the model keeps them.
    type Rates;

    fn new_rates(&self, scheme: TimeScheme, like: &Self::State) -> Self::Rates;

    /// `η_{m+1}` and its field, by the sweeps of a split step from `η_m`.
    fn predict(&mut self, iterate: &mut Iterate<Self>, m: usize);

    /// Brings the rates up to date, and gives every `R_m = η_m - η_{m+1} - Σ_l α_{m,l} g(η_l)`. The
    /// paper prints the opposite sign for `η_m - η_{m+1}`, which is unstable at every step size.
    ///
    /// With [`Splitting::Lie`], a model may leave a part of each but the first to
    /// [`Self::sweep_error`], which can add it in passing.
    fn residuals(
        &mut self,
        iterate: &mut Iterate<Self>,
        round: Round,
        residuals: &mut [Self::State],
    );

    /// Advances the sum `error` over sub-interval `m`, by the error equation without its residual.
    fn sweep_error(
        &mut self,
        iterate: &mut Iterate<Self>,
        m: usize,
        error: Sum<Self::State>,
        swept: &mut Self::State,
    );

    /// Adds a sum to a node, and brings its field up to date.
    fn add_and_solve(&mut self, node: &mut Node<Self>, sum: Sum<Self::State>) {
        node.state.combine(1.0, sum);
        node.solve(self);
    }
}

pub struct Iterate<M: Correctable> {
    pub splitting: Splitting,
    pub step: Span,
    /// `η_0..η_M`.
    pub nodes: Vec<Node<M>>,
    pub rates: M::Rates,
    pub quadrature: Quadrature,
}

/// `α_{m,l}` for sub-intervals of unit length.
pub struct Quadrature(Vec<Vec<f64>>);

impl Quadrature {
    /// `α_{m,l}/h`.
    pub fn of_changes(&self, m: usize) -> &[f64] {
        &self.0[m]
    }

    /// The factor of each `g(η_l)` in `R_m`.
    pub fn of_rates(&self, step: Span, m: usize) -> impl Iterator<Item = f64> {
        let length = step.length / self.0.len() as f64;
        self.0[m].iter().map(move |weight| -length * weight)
    }
}

impl<M: Correctable> Iterate<M> {
    pub(super) fn new(model: &M, scheme: TimeScheme, like: &M::State) -> Self {
        Self {
            splitting: scheme.splitting,
            step: Span::new(0.0, 0.0),
            nodes: (0..=scheme.intervals)
                .map(|_| Node::new(model, like.zeros_like()))
                .collect(),
            rates: model.new_rates(scheme, like),
            quadrature: Quadrature(interval_weights(scheme.intervals)),
        }
    }

    /// Borrows `start` as `η_0`.
    pub(super) fn begin(&mut self, start: &mut Node<M>, step: Span) {
        self.step = step;
        swap(start, &mut self.nodes[0]);
    }

    /// Gives `η_M` in return. What stood in for `η_0` goes back to its place, so its memory is
    /// never touched.
    pub(super) fn end(&mut self, result: &mut Node<M>) {
        let last = self.nodes.len() - 1;
        swap(result, &mut self.nodes[last]);
        self.nodes.swap(0, last);
    }

    /// Makes the state of node `m + 1` a copy of the one before, and gives both.
    pub fn carry_on(&mut self, m: usize) -> &mut [Node<M>; 2] {
        let pair: &mut [_; 2] = self.nodes[m..].first_chunk_mut().expect("two nodes");
        let [from, to] = pair;
        to.state.combine(0.0, &[(1.0, &from.state)]);
        pair
    }

    /// The sub-interval that starts at node `m`.
    pub fn interval(&self, m: usize) -> Span {
        self.step.part(m, self.nodes.len() - 1)
    }

    /// [`Correctable::residuals`] for a model that keeps each `g(η_l)` whole, as `rate` gives it
    /// for a node and its time.
    pub fn residuals_from(
        &mut self,
        round: Round,
        residuals: &mut [M::State],
        mut rate: impl FnMut(&Node<M>, f64, &mut M::State),
    ) where
        M::Rates: AsMut<[M::State]>,
    {
        for l in round.first_new_node()..self.nodes.len() {
            rate(
                &self.nodes[l],
                self.interval(l).start,
                &mut self.rates.as_mut()[l],
            );
        }
        for (m, residual) in residuals.iter_mut().enumerate() {
            // The difference comes first, where it is exact.
            let difference = [
                (1.0, &self.nodes[m].state),
                (-1.0, &self.nodes[m + 1].state),
            ];
            let integral = self
                .quadrature
                .of_rates(self.step, m)
                .zip(&*self.rates.as_mut());
            residual.combine(
                0.0,
                &difference
                    .into_iter()
                    .chain(integral)
                    .collect::<ArrayVec<_, { MAX_NODES + 2 }>>(),
            );
        }
    }
}
