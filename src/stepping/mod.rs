//! Time stepping for `η' + g(η) = 0`, against what a [`Model`] offers. No model is known here by name.

mod idc;
mod iterate;
pub mod oscillation;
mod quadrature;
mod scheme;
mod splitting;
pub mod stability;
mod vector;

pub use iterate::{Correctable, Iterate, Round};
pub use scheme::{MAX_NODES, TimeScheme};
pub use splitting::{Splitting, Stage};
pub use vector::{Sum, Vector};

use idc::Idc;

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

    /// One of `parts` equal parts.
    pub fn part(self, index: usize, parts: usize) -> Self {
        let length = self.length / parts as f64;
        Self {
            start: self.start + index as f64 * length,
            length,
        }
    }
}

/// An equation that can be split into sweeps, and whose speeds come from a field that is linear in the state.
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

/// A model's state, and a scheme that advances it.
pub struct Stepper<M: Correctable> {
    model: M,
    scheme: TimeScheme,
    current: Node<M>,
    is_solved: bool,
    idc: Option<Idc<M>>,
}

impl<M: Correctable> Stepper<M> {
    pub fn new(model: M, scheme: TimeScheme, state: M::State) -> Self {
        let current = Node {
            state,
            field: model.new_field(),
        };
        let idc = (scheme.corrections > 0).then(|| Idc::new(&model, scheme));
        Self {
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

    /// The model and its state, with the field up to date.
    pub fn solved(&mut self) -> (&mut M, &Node<M>) {
        if !std::mem::replace(&mut self.is_solved, true) {
            self.current.solve(&mut self.model);
        }
        (&mut self.model, &self.current)
    }
}

/// A [`Stepper`] whose model is not known.
pub trait Advance<State> {
    fn state(&self) -> &State;

    /// For changes that are too small to reach the field.
    fn state_mut(&mut self) -> &mut State;

    /// One whole step, of all sub-intervals.
    fn step(&mut self, step: Span);
}

impl<M: Correctable> Advance<M::State> for Stepper<M> {
    fn state(&self) -> &M::State {
        &self.current.state
    }

    fn state_mut(&mut self) -> &mut M::State {
        &mut self.current.state
    }

    fn step(&mut self, step: Span) {
        if self.idc.is_some() {
            self.solved();
        }
        if let Some(idc) = &mut self.idc {
            return idc.step(&mut self.model, &mut self.current, step);
        }
        for m in 0..self.scheme.intervals {
            if self.model.starts_from_field(self.scheme.splitting) {
                self.solved();
            }
            self.model.split_step(
                self.scheme.splitting,
                &mut self.current.state,
                &self.current.field,
                step.part(m, self.scheme.intervals),
            );
            self.is_solved = false;
        }
    }
}
