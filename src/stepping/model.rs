//! What a splitting asks of an equation.

use super::Vector;
use crate::kernels::relaxation::GAMMA;

/// An interval of time.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: f64,
    pub length: f64,
    /// The time on the clock of the formulas, for each unit of length.
    pace: f64,
    /// Round-off never takes a time beyond this.
    last: f64,
}

impl Span {
    pub fn new(start: f64, length: f64) -> Self {
        Self {
            start,
            length,
            pace: 1.0,
            last: start + length,
        }
    }

    /// The same, but no stage sees a formula within `margin` of either end, where it may switch.
    pub fn seen_within(self, margin: f64) -> Self {
        let margin = margin.min(0.25 * self.length);
        Self {
            start: self.start + margin,
            pace: 1.0 - 2.0 * margin / self.length,
            ..self
        }
    }

    /// The same, with no time beyond `last`.
    pub fn until(self, last: f64) -> Self {
        Self { last, ..self }
    }

    /// The moment at which it starts.
    pub fn first_moment(self) -> Self {
        Self {
            length: 0.0,
            ..self
        }
    }

    /// The time a given fraction of the way through.
    pub fn at(self, fraction: f64) -> f64 {
        (self.start + fraction * self.length * self.pace).min(self.last)
    }

    /// A `fraction` of it, from a fraction `elapsed` of the way through.
    pub fn stage(self, elapsed: f64, fraction: f64) -> Self {
        Self {
            start: self.at(elapsed),
            length: fraction * self.length,
            ..self
        }
    }

    /// One of `parts` equal parts.
    pub fn part(self, index: usize, parts: usize) -> Self {
        let length = self.length / parts as f64;
        Self {
            start: (self.start + index as f64 * length * self.pace).min(self.last),
            length,
            ..self
        }
    }
}

/// An equation that can be split into sweeps, whose speeds come from a field of the state.
pub trait Model {
    type State: Vector;
    type Field;

    fn new_field(&self) -> Self::Field;

    /// The field that `state` induces.
    fn solve(&mut self, state: &Self::State, field: &mut Self::Field);

    /// One step of the case's splitting, with any stiff term around it.
    fn split_step(&mut self, node: &mut Node<Self>, span: Span);

    /// Adds what the stages of a whole step have tallied to the running totals of its result.
    fn book_totals(&mut self, _state: &mut Self::State, _step: Span) {}

    /// How far, since the last call, a term has acted with other values of the state than it then gave,
    /// as a part of those. It is `None` if no term can.
    fn take_misfit(&mut self) -> Option<f64> {
        None
    }

    /// The part of the equation that no sweep covers, if the case has one.
    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<Self::State>> {
        None
    }
}

/// The term `C` of `η' + g(η) = C(η, t)`, such as viscosity or collisions. It cannot run backwards.
pub trait StiffTerm<State: Vector> {
    /// Whether the term has coefficients that depend on the state, other than those that
    /// [`Self::relax`] solves for.
    fn reads_state(&self) -> bool {
        false
    }

    /// Takes such coefficients from a `state`, for the calls that follow.
    fn read(&mut self, _state: &State) {}

    /// `rate = C(state)` at the start of a `span`, for use within that.
    fn evaluate(&mut self, state: &State, span: Span, rate: &mut State);

    /// A backward Euler step: `state` becomes the `y` that solves `y - h·C(y) = state`.
    fn relax(&mut self, state: &mut State, span: Span);

    /// Solves `η' = C` over `span` to order 2, by the two stages of Alexander's method.
    fn relax_twice(&mut self, state: &mut State, spare: &mut State, span: Span) {
        let stage_to = |end: f64| span.stage(end - GAMMA, GAMMA);
        spare.combine(0.0, &[(1.0, state)]);
        self.relax(spare, stage_to(GAMMA));
        // The difference is taken first, so that a steady state stays as it is.
        spare.combine(1.0, &[(-1.0, state)]);
        state.combine(1.0, &[((1.0 - GAMMA) / GAMMA, spare)]);
        self.relax(state, stage_to(1.0));
    }
}

/// A state, and the field that it induces.
pub struct Node<M: Model + ?Sized> {
    pub state: M::State,
    pub field: M::Field,
    /// Whether the field is up to date.
    pub is_solved: bool,
}

impl<M: Model> Node<M> {
    pub fn new(model: &M, state: M::State) -> Self {
        Self {
            state,
            field: model.new_field(),
            is_solved: false,
        }
    }

    pub fn solve(&mut self, model: &mut M) {
        model.solve(&self.state, &mut self.field);
        self.is_solved = true;
    }

    pub fn solve_if_stale(&mut self, model: &mut M) {
        if !self.is_solved {
            self.solve(model);
        }
    }
}
