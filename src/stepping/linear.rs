//! Small linear models, on which the real stepper shows how a scheme behaves.

use num_complex::Complex64;

use super::{
    Advance, Correctable, Iterate, Model, Node, Round, Span, Stepper, StiffTerm, Sum, TimeScheme,
    Vector,
};

type Values = Box<[Complex64]>;

/// `η' + g(η) = -decay·η`, with a linear `g`.
pub struct Linear<S, G> {
    /// The sweeps of a step of some length.
    pub sweep: S,
    /// Turns `η` into `g(η)`.
    pub rate: G,
    pub decay: Option<Decay>,
}

impl<S: Fn(&mut [Complex64], f64), G: Fn(&mut [Complex64])> Linear<S, G> {
    /// What a step of this `length` makes of a `state`.
    pub fn step(self, scheme: TimeScheme, state: Values, length: f64) -> Vec<Complex64> {
        let mut stepper = Stepper::new(self, scheme, state);
        stepper.step(Span::new(0.0, length));
        stepper.state().to_vec()
    }
}

impl<S: Fn(&mut [Complex64], f64), G> Model for Linear<S, G> {
    type State = Values;
    type Field = ();

    fn new_field(&self) {}

    fn solve(&mut self, _: &Values, _: &mut ()) {}

    fn split_step(&mut self, Node { state, .. }: &mut Node<Self>, span: Span) {
        (self.sweep)(state, span.length);
        if let Some(decay) = &mut self.decay {
            let spare = &mut state.zeros_like();
            (0..2).for_each(|half| decay.relax_twice(state, spare, span.part(half, 2)));
        }
    }

    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<Values>> {
        self.decay.as_mut().map(|decay| decay as _)
    }
}

impl<S: Fn(&mut [Complex64], f64), G: Fn(&mut [Complex64])> Correctable for Linear<S, G> {
    type Rates = Vec<Values>;

    fn new_rates(&self, scheme: TimeScheme, like: &Values) -> Vec<Values> {
        vec![like.clone(); scheme.intervals + 1]
    }

    fn predict(&mut self, iterate: &mut Iterate<Self>, m: usize) {
        let length = iterate.interval(m).length;
        (self.sweep)(&mut iterate.carry_on(m)[1].state, length);
    }

    fn residuals(&mut self, iterate: &mut Iterate<Self>, round: Round, residuals: &mut [Values]) {
        iterate.residuals_from(round, residuals, |node, _, rate| {
            rate.clone_from(&node.state);
            (self.rate)(rate);
        });
    }

    fn sweep_error(
        &mut self,
        at: &mut Iterate<Self>,
        m: usize,
        error: Sum<Values>,
        swept: &mut Values,
    ) {
        swept.combine(0.0, error);
        (self.sweep)(swept, at.interval(m).length);
    }
}

pub struct Decay(pub f64);

impl StiffTerm<Values> for Decay {
    fn evaluate(&mut self, state: &Values, _: Span, rate: &mut Values) {
        rate.combine(0.0, &[(-self.0, state)]);
    }

    fn relax(&mut self, state: &mut Values, span: Span) {
        state.combine(1.0 / (1.0 + span.length * self.0), &[]);
    }
}
