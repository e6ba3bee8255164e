//! What IDC keeps of a stiff term.

use arrayvec::ArrayVec;

use super::{Correctable, Iterate, MAX_NODES, Span, StiffTerm, Vector};

/// `h·C(η_l)` at the nodes of IDC. As a rule only the first is evaluated: a relaxation gives the others for
/// nothing, and free of the round-off that a stiff term would magnify.
pub(super) struct Changes<State>(Vec<State>);

impl<State: Vector> Changes<State> {
    pub fn new(nodes: usize, like: &State) -> Self {
        Self((0..nodes).map(|_| like.zeros_like()).collect())
    }

    /// Evaluates the term at node `l`, from which the sub-interval `span` starts.
    pub fn evaluate(
        &mut self,
        term: &mut dyn StiffTerm<State>,
        node: &State,
        l: usize,
        span: Span,
    ) {
        term.read(node);
        term.evaluate(node, span, &mut self.0[l]);
        self.0[l].combine(span.length, &[]);
    }

    /// If a relaxation has had coefficients of an earlier iterate, its change would cost the order. Such a
    /// term is evaluated at each node.
    pub fn renew<M: Correctable<State = State>>(
        &mut self,
        term: &mut dyn StiffTerm<State>,
        iterate: &Iterate<M>,
    ) {
        if term.reads_state() {
            for (l, node) in iterate.nodes.iter().enumerate().skip(1) {
                self.evaluate(term, &node.state, l, iterate.interval(l));
            }
        }
    }

    /// Relaxes `state` over sub-interval `m`, which makes it the next node.
    pub fn relax(
        &mut self,
        term: &mut dyn StiffTerm<State>,
        state: &mut State,
        m: usize,
        span: Span,
    ) {
        let change = &mut self.0[m + 1];
        change.combine(0.0, &[(-1.0, state)]);
        term.relax(state, span);
        change.combine(1.0, &[(1.0, state)]);
    }

    /// `R_m += Σ_l α_{m,l} C(η_l) - h·C(η_{m+1})`.
    pub fn add_to<M: Correctable>(&self, iterate: &Iterate<M>, residuals: &mut [State]) {
        for (m, residual) in residuals.iter_mut().enumerate() {
            let weights = iterate.quadrature.of_changes(m);
            let mut terms: ArrayVec<_, MAX_NODES> = weights.iter().copied().zip(&self.0).collect();
            terms[m + 1].0 -= 1.0;
            residual.combine(1.0, &terms);
        }
    }
}
