//! Integral deferred correction: Algorithm 2 of Christlieb, Guo, Morton and Qiu.
//!
//! A splitting predicts `η` at uniform nodes. Each correction then solves the equation of the error
//! `δ` by the same splitting, driven by the residual, and adds `δ` to `η`. docs/method.md prints
//! the same formulas.

use super::changes::Changes;
use super::iterate::{Correctable, Iterate, Round};
use super::{Node, Span, Splitting, Sum, TimeScheme, Vector};

pub struct Idc<M: Correctable> {
    corrections: usize,
    iterate: Iterate<M>,
    /// Entry `m` is first `R_m`, and then `δ_{m+1}`.
    errors: Vec<M::State>,
    /// An error after the sweeps `S` of one sub-interval.
    swept: M::State,
    /// Of the stiff term, if there is one.
    changes: Option<Changes<M::State>>,
}

impl<M: Correctable> Idc<M> {
    pub fn new(model: &mut M, scheme: TimeScheme, like: &M::State) -> Self {
        let is_stiff = model.stiff_term().is_some();
        assert!(!is_stiff || scheme.splitting == Splitting::Lie);
        Self {
            changes: is_stiff.then(|| Changes::new(scheme.intervals + 1, like)),
            corrections: scheme.corrections,
            iterate: Iterate::new(model, scheme, like),
            errors: (0..scheme.intervals).map(|_| like.zeros_like()).collect(),
            swept: like.zeros_like(),
        }
    }

    /// Advances `node` over all sub-intervals. Its field is up to date before and after.
    pub fn step(&mut self, model: &mut M, node: &mut Node<M>, step: Span) {
        let intervals = self.errors.len();
        self.iterate.begin(node, step);
        for m in 0..intervals {
            model.predict(&mut self.iterate, m);
            self.relax_prediction(model, m);
        }
        for round in Round::all(self.corrections) {
            model.residuals(&mut self.iterate, round, &mut self.errors);
            if let Some((changes, term)) = self.changes.as_mut().zip(model.stiff_term()) {
                changes.renew(term, &self.iterate);
                changes.add_to(&self.iterate, &mut self.errors);
            }
            for m in 0..intervals {
                match self.iterate.splitting {
                    Splitting::Lie if self.changes.is_some() => self.stiff_correction(model, m),
                    Splitting::Lie => self.lie_correction(model, m),
                    _ => self.strang_correction(model, m),
                }
            }
            self.add_errors(model, round);
        }
        self.iterate.end(node);
    }

    /// `δ_{m+1} = S(δ_m) + R_m`, from `δ_0 = 0`.
    fn lie_correction(&mut self, model: &mut M, m: usize) {
        let [.., error, _] = &self.errors[..=m] else {
            return self.finish_first_error(model);
        };
        model.sweep_error(&mut self.iterate, m, &[(1.0, error)], &mut self.swept);
        self.finish_error(model, m, 1.0);
    }

    /// `δ_{m+1} = S(δ_m + R_m/2) + R_m/2`, from `δ_0 = 0`.
    fn strang_correction(&mut self, model: &mut M, m: usize) {
        let start: Sum<M::State> = match &self.errors[..=m] {
            [.., error, residual] => &[(1.0, error), (0.5, residual)],
            first => &[(0.5, &first[0])],
        };
        model.sweep_error(&mut self.iterate, m, start, &mut self.swept);
        self.finish_error(model, m, 0.5);
    }

    /// `η_{m+1} = relax(η_{m+1})`, if there is a stiff term.
    fn relax_prediction(&mut self, model: &mut M, m: usize) {
        let Some((changes, term)) = self.changes.as_mut().zip(model.stiff_term()) else {
            return;
        };
        let (span, nodes) = (self.iterate.interval(m), &mut self.iterate.nodes);
        if m == 0 {
            changes.evaluate(term, &nodes[0].state, 0, span);
        }
        term.read(&nodes[m + 1].state);
        changes.relax(term, &mut nodes[m + 1].state, m, span);
        nodes[m + 1].solve(model);
    }

    /// `η_{m+1} + δ_{m+1} = relax(η_{m+1} + S(δ_m) + R_m)`, where `R_m` includes `-h·C(η_{m+1})`.
    fn stiff_correction(&mut self, model: &mut M, m: usize) {
        if let [.., error, _] = &self.errors[..=m] {
            model.sweep_error(&mut self.iterate, m, &[(1.0, error)], &mut self.swept);
        }
        let (span, is_last) = (self.iterate.interval(m), m + 1 == self.errors.len());
        let (node, error) = (&mut self.iterate.nodes[m + 1], &mut self.errors[m]);
        let terms = [(1.0, &node.state), (1.0, &self.swept)];
        error.combine(1.0, &terms[..1 + m.min(1)]);
        let stiff = self.changes.as_mut().zip(model.stiff_term());
        let (changes, term) = stiff.expect("a stiff term");
        term.read(&node.state);
        changes.relax(term, error, m, span);
        if is_last {
            std::mem::swap(&mut node.state, error);
            node.solve(model);
        } else {
            error.combine(1.0, &[(-1.0, &node.state)]);
        }
    }
}

/// The savings of passes over memory.
impl<M: Correctable> Idc<M> {
    /// Makes `δ_{m+1}` of what was swept and a `share` of `R_m`. The last goes straight into `η_M`,
    /// and is never stored.
    fn finish_error(&mut self, model: &mut M, m: usize, share: f64) {
        let swept = [(1.0, &self.swept)];
        if m + 1 == self.errors.len() {
            model.add_and_solve(
                &mut self.iterate.nodes[m + 1],
                &[swept[0], (share, &self.errors[m])],
            );
        } else {
            self.errors[m].combine(share, &swept);
        }
    }

    /// `δ_1 = R_0` needs no work, unless it is the last.
    fn finish_first_error(&mut self, model: &mut M) {
        if let [residual] = &self.errors[..] {
            model.add_and_solve(&mut self.iterate.nodes[1], &[(1.0, residual)]);
        }
    }

    /// `η_m += δ_m` at the inner nodes, which no longer matter after the last correction.
    fn add_errors(&mut self, model: &mut M, round: Round) {
        let inner = &mut self.iterate.nodes[1..self.errors.len()];
        for (node, error) in inner
            .iter_mut()
            .zip(&self.errors)
            .filter(|_| !round.is_last)
        {
            model.add_and_solve(node, &[(1.0, error)]);
        }
    }
}
