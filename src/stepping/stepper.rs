//! Advances a state by a scheme.

use super::idc::Idc;
use super::{Correctable, Node, Span, TimeScheme, Vector};

/// A model's state, and a scheme that advances it.
pub struct Stepper<M: Correctable> {
    method: Method<M>,
    current: Node<M>,
    /// The copy on which steps are tried.
    trial: Option<Node<M>>,
}

/// All that a step needs but the state. It keeps nothing from one step to the next.
struct Method<M: Correctable> {
    model: M,
    intervals: usize,
    idc: Option<Idc<M>>,
}

impl<M: Correctable> Method<M> {
    fn step(&mut self, node: &mut Node<M>, step: Span) {
        if let Some(idc) = &mut self.idc {
            node.solve_if_stale(&mut self.model);
            idc.step(&mut self.model, node, step);
        } else {
            (0..self.intervals)
                .for_each(|m| self.model.split_step(node, step.part(m, self.intervals)));
        }
        node.is_solved = self.idc.is_some();
        self.model.book_totals(&mut node.state, step);
    }
}

impl<M: Correctable> Stepper<M> {
    pub fn new(mut model: M, scheme: TimeScheme, state: M::State) -> Self {
        let idc = (scheme.corrections > 0).then(|| Idc::new(&mut model, scheme, &state));
        Self {
            current: Node::new(&model, state),
            method: Method {
                model,
                intervals: scheme.intervals,
                idc,
            },
            trial: None,
        }
    }

    pub fn model(&self) -> &M {
        &self.method.model
    }

    /// The model and its state, whose field may be out of date.
    pub fn parts(&mut self) -> (&mut M, &M::State) {
        (&mut self.method.model, &self.current.state)
    }

    /// The model and its state, with the field up to date.
    pub fn solved(&mut self) -> (&mut M, &Node<M>) {
        self.current.solve_if_stale(&mut self.method.model);
        (&mut self.method.model, &self.current)
    }

    /// The model, and what a `span` in so many `pieces` makes of a copy of the state.
    pub fn step_copy(&mut self, span: Span, pieces: usize) -> (&mut M, &M::State) {
        let Self {
            method,
            current,
            trial,
        } = self;
        let copy =
            trial.get_or_insert_with(|| Node::new(&method.model, current.state.zeros_like()));
        copy.state.combine(0.0, &[(1.0, &current.state)]);
        copy.is_solved = false;
        (0..pieces).for_each(|piece| method.step(copy, span.part(piece, pieces)));
        (&mut method.model, &copy.state)
    }

    pub fn free_copy(&mut self) {
        self.trial = None;
    }
}

/// A [`Stepper`] whose model is not known.
pub trait Advance<State> {
    fn state(&self) -> &State;

    fn state_mut(&mut self) -> &mut State;

    /// One whole step, of all sub-intervals.
    fn step(&mut self, step: Span);

    /// Likewise, and gives its [misfit](super::Model::take_misfit). If that is above the `most`, the state stays as it was.
    fn attempt(&mut self, step: Span, most: Option<f64>) -> f64;
}

impl<M: Correctable> Advance<M::State> for Stepper<M> {
    fn state(&self) -> &M::State {
        &self.current.state
    }

    fn state_mut(&mut self) -> &mut M::State {
        self.current.is_solved = false;
        &mut self.current.state
    }

    fn step(&mut self, step: Span) {
        self.method.step(&mut self.current, step);
    }

    fn attempt(&mut self, step: Span, most: Option<f64>) -> f64 {
        let Some(most) = self.method.model.take_misfit().and(most) else {
            self.step(step);
            return self.method.model.take_misfit().unwrap_or(0.0);
        };
        let misfit = self.step_copy(step, 1).0.take_misfit().unwrap_or(0.0);
        if let Some(result) = self.trial.as_mut().filter(|_| misfit <= most) {
            std::mem::swap(&mut self.current, result);
        }
        misfit
    }
}
