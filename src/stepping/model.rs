//! What a splitting asks of an equation.

use super::{Splitting, StiffTerm, Vector};

/// An interval of time.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: f64,
    pub length: f64,
}

impl Span {
    /// The time a given fraction of the way through.
    pub fn at(self, fraction: f64) -> f64 {
        self.start + fraction * self.length
    }

    /// A `fraction` of it, from a fraction `elapsed` of the way through.
    pub fn stage(self, elapsed: f64, fraction: f64) -> Self {
        Self {
            start: self.at(elapsed),
            length: fraction * self.length,
        }
    }

    /// One of `parts` equal parts.
    pub fn part(self, index: usize, parts: usize) -> Self {
        let length = self.length / parts as f64;
        Self {
            start: self.start + index as f64 * length,
            length,
        }
    }
}

/// An equation that can be split into sweeps, and whose speeds come from a field that is linear in
/// the state.
pub trait Model {
    type State: Vector;
    type Field;

    fn new_state(&self) -> Self::State;

    fn new_field(&self) -> Self::Field;

    /// The field that `state` induces.
    fn solve(&mut self, state: &Self::State, field: &mut Self::Field);

    /// Whether [`Self::split_step`] looks at the field of the state that it starts from.
    fn starts_from_field(&self, splitting: Splitting) -> bool;

    /// Advances `state`, which induces `field`, by sweeps.
    fn split_step(
        &mut self,
        splitting: Splitting,
        state: &mut Self::State,
        field: &Self::Field,
        span: Span,
    );

    /// Follows each whole step.
    fn end_step(&mut self) {}

    /// The part of the equation that no sweep covers, if the case has one.
    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<Self::State>> {
        None
    }
}

/// A state, and the field that it induces.
pub struct Node<M: Model + ?Sized> {
    pub state: M::State,
    pub field: M::Field,
}

impl<M: Model> Node<M> {
    pub fn new(model: &M) -> Self {
        Self {
            state: model.new_state(),
            field: model.new_field(),
        }
    }

    pub fn solve(&mut self, model: &mut M) {
        model.solve(&self.state, &mut self.field);
    }
}
