//! Time stepping for `η' + g(η) = 0`, against what a [`Model`] offers. No model is known here by name.

mod idc;
pub mod oscillation;
mod quadrature;
mod scheme;
mod splitting;
pub mod stability;
mod vector;

pub use scheme::TimeScheme;
pub use splitting::{Splitting, Stage};
pub use vector::Vector;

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
}

/// An equation that can be split into sweeps, and whose speeds come from a field that is linear in the state.
pub trait Model {
    type State: Vector;
    type Field: Vector;

    fn new_state(&self) -> Self::State;

    fn new_field(&self) -> Self::Field;

    /// The field that `state` induces.
    fn solve(&mut self, state: &Self::State, field: &mut Self::Field);

    /// Whether [`Self::split_step`] looks at the field of the state that it starts from.
    fn starts_from_field(&self, splitting: Splitting) -> bool;

    /// Advances `state`, which induces `field`, by sweeps.
    fn split_step(&mut self, splitting: Splitting, state: &mut Self::State, field: &Self::Field, span: Span);

    /// `g(η)`, in flux-difference form.
    fn rate(&mut self, node: &Node<Self>, time: f64, rate: &mut Self::State);

    /// Advances the error `δ` of `about` by the error equation without its residual. `about` is the solution at
    /// the start of the span for [`Splitting::Lie`], and at its middle for [`Splitting::Strang`].
    fn error_step(&mut self, splitting: Splitting, error: &mut Self::State, about: &Node<Self>, span: Span);
}

/// A state, and the field that it induces.
pub struct Node<M: Model + ?Sized> {
    pub state: M::State,
    pub field: M::Field,
}

impl<M: Model> Node<M> {
    fn new(model: &M) -> Self {
        Self { state: model.new_state(), field: model.new_field() }
    }

    fn solve(&mut self, model: &mut M) {
        model.solve(&self.state, &mut self.field);
    }
}

/// A model's state, and a scheme that advances it.
pub struct Stepper<M: Model> {
    model: M,
    scheme: TimeScheme,
    current: Node<M>,
    is_solved: bool,
    idc: Option<Idc<M>>,
}

impl<M: Model> Stepper<M> {
    pub fn new(model: M, scheme: TimeScheme, state: M::State) -> Self {
        let current = Node { state, field: model.new_field() };
        let idc = (scheme.corrections > 0).then(|| Idc::new(&model, scheme));
        Self { model, scheme, current, is_solved: false, idc }
    }

    pub fn state(&self) -> &M::State {
        &self.current.state
    }

    /// The model and its state, with the field up to date.
    pub fn solved(&mut self) -> (&mut M, &Node<M>) {
        if !std::mem::replace(&mut self.is_solved, true) {
            self.current.solve(&mut self.model);
        }
        (&mut self.model, &self.current)
    }

    /// One whole step, of all sub-intervals.
    pub fn step(&mut self, step: Span) {
        let length = step.length / self.scheme.intervals as f64;
        let interval = |m: usize| Span { start: step.start + m as f64 * length, length };
        if self.idc.is_some() {
            self.solved();
        }
        if let Some(idc) = &mut self.idc {
            idc.step(&mut self.model, &mut self.current, interval);
            self.is_solved = false;
            return;
        }
        for m in 0..self.scheme.intervals {
            if self.model.starts_from_field(self.scheme.splitting) {
                self.solved();
            }
            self.model.split_step(
                self.scheme.splitting,
                &mut self.current.state,
                &self.current.field,
                interval(m),
            );
            self.is_solved = false;
        }
    }
}
