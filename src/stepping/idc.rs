//! Integral deferred correction: Algorithm 2 of Christlieb, Guo, Morton and Qiu.
//!
//! A splitting predicts `η` at uniform nodes. Each correction then solves the equation of the error `δ` by the
//! same splitting, driven by the residual `R_m = η_m - η_{m+1} - Σ_l α_{m,l} g(η_l)`, and adds `δ` to `η`.
//! The paper prints the opposite sign for `η_m - η_{m+1}`, which is unstable at every step size.

use std::mem::swap;

use arrayvec::ArrayVec;

use super::iterate::{Correctable, Iterate, Round};
use super::{Node, Span, Splitting, TimeScheme, Vector};

pub struct Idc<M: Correctable> {
    corrections: usize,
    iterate: Iterate<M>,
    /// Entry `m` is first `R_m`, and then becomes `δ_{m+1}`.
    errors: Vec<M::State>,
    /// `S`, the error after the sweeps of one sub-interval.
    swept: M::State,
}

impl<M: Correctable> Idc<M> {
    pub fn new(model: &M, scheme: TimeScheme) -> Self {
        Self {
            corrections: scheme.corrections,
            iterate: Iterate::new(model, scheme),
            errors: (0..scheme.intervals).map(|_| model.new_state()).collect(),
            swept: model.new_state(),
        }
    }

    /// Advances `node` over all sub-intervals. Its field is up to date before and after.
    pub fn step(&mut self, model: &mut M, node: &mut Node<M>, step: Span) {
        let intervals = self.errors.len();
        self.iterate.step = step;
        swap(node, &mut self.iterate.nodes[0]);
        for m in 0..intervals {
            model.predict(&mut self.iterate, m);
        }
        for correction in 1..=self.corrections {
            let round = if correction == 1 {
                Round::First
            } else {
                Round::Later
            };
            model.residuals(&mut self.iterate, round, &mut self.errors);
            self.correct(model);
            // After the last correction only η_M matters.
            if correction < self.corrections {
                for (node, error) in self.iterate.nodes[1..intervals]
                    .iter_mut()
                    .zip(&self.errors)
                {
                    model.add_and_solve(node, &[(1.0, error)]);
                }
            }
        }
        // The node that only held the place of η_0 goes back there, so its memory is never touched.
        swap(node, &mut self.iterate.nodes[intervals]);
        self.iterate.nodes.swap(0, intervals);
    }

    /// Finds `δ_1..δ_M` from `δ_0 = 0`, and adds the last to `η_M`.
    fn correct(&mut self, model: &mut M) {
        let Self {
            iterate,
            errors,
            swept,
            ..
        } = self;
        // Lie: δ_{m+1} = S(δ_m) + R_m. Strang: δ_{m+1} = S(δ_m + R_m/2) + R_m/2.
        let (before, after) = if iterate.splitting == Splitting::Lie {
            (None, 1.0)
        } else {
            (Some(0.5), 0.5)
        };
        for m in 0..errors.len() {
            let (earlier, [residual, later @ ..]) = errors.split_at_mut(m) else {
                unreachable!("m is an index")
            };
            let error = earlier.last().map(|error| (1.0, error));
            let start: ArrayVec<_, 2> = error
                .into_iter()
                .chain(before.map(|share| (share, &*residual)))
                .collect();
            if !start.is_empty() {
                model.sweep_error(iterate, m, &start, swept);
            }
            let swept = (!start.is_empty()).then_some((1.0, &*swept));
            drop(start);
            if later.is_empty() {
                let error: ArrayVec<_, 2> =
                    swept.into_iter().chain([(after, &*residual)]).collect();
                model.add_and_solve(&mut iterate.nodes[m + 1], &error);
            } else if let Some(swept) = swept {
                residual.combine(after, &[swept]);
            }
        }
    }
}
