//! Advances a state by a scheme.

use super::idc::Idc;
use super::{Correctable, Node, Span, TimeScheme, Vector};

/// A model's state, and a scheme that advances it.
pub struct Stepper<M: Correctable> {
    model: M,
    scheme: TimeScheme,
    current: Node<M>,
    is_solved: bool,
    idc: Option<Idc<M>>,
    /// Room for a stiff term around a splitting.
    spare: Option<M::State>,
}

impl<M: Correctable> Stepper<M> {
    pub fn new(mut model: M, scheme: TimeScheme, state: M::State) -> Self {
        let current = Node::<M> {
            state,
            field: model.new_field(),
        };
        let idc = (scheme.corrections > 0).then(|| Idc::new(&mut model, scheme, &current.state));
        let needs_spare = idc.is_none() && model.stiff_term().is_some();
        Self {
            spare: needs_spare.then(|| current.state.zeros_like()),
            model,
            scheme,
            current,
            is_solved: false,
            idc,
        }
    }

    pub fn model(&self) -> &M {
        &self.model
    }

    /// The model and its state, whose field may be out of date.
    pub fn parts(&mut self) -> (&mut M, &M::State) {
        (&mut self.model, &self.current.state)
    }

    /// The model and its state, with the field up to date.
    pub fn solved(&mut self) -> (&mut M, &Node<M>) {
        if !std::mem::replace(&mut self.is_solved, true) {
            self.current.solve(&mut self.model);
        }
        (&mut self.model, &self.current)
    }

    /// A splitting, between two halves of any stiff term.
    fn split_step(&mut self, span: Span) {
        let splitting = self.scheme.splitting;
        self.advance_stiff_term(span.part(0, 2));
        if self.model.starts_from_field(splitting) {
            self.solved();
        }
        let Node { state, field } = &mut self.current;
        self.model.split_step(splitting, state, field, span);
        self.is_solved = false;
        self.advance_stiff_term(span.part(1, 2));
    }

    fn advance_stiff_term(&mut self, span: Span) {
        if let Some((term, spare)) = self.model.stiff_term().zip(self.spare.as_mut()) {
            term.advance(&mut self.current.state, spare, span);
            self.is_solved = false;
        }
    }
}

/// A [`Stepper`] whose model is not known.
pub trait Advance<State> {
    fn state(&self) -> &State;

    /// It may be changed in any way, or be swapped for a copy on which to try a step.
    fn state_mut(&mut self) -> &mut State;

    /// One whole step, of all sub-intervals.
    fn step(&mut self, step: Span);
}

impl<M: Correctable> Advance<M::State> for Stepper<M> {
    fn state(&self) -> &M::State {
        &self.current.state
    }

    fn state_mut(&mut self) -> &mut M::State {
        self.is_solved = false;
        &mut self.current.state
    }

    fn step(&mut self, step: Span) {
        if self.idc.is_some() {
            self.solved();
        }
        if let Some(idc) = &mut self.idc {
            idc.step(&mut self.model, &mut self.current, step);
        } else {
            for m in 0..self.scheme.intervals {
                self.split_step(step.part(m, self.scheme.intervals));
            }
        }
        self.model.book_totals(&mut self.current.state, step);
    }
}
