//! The collisions and sources of all species, as one stiff term.

use super::population::Population;
use super::stages::Relax;
use super::system::Vlasov;
use super::terms::feedback::{Feedback, gather, keeps_moments};
use super::terms::inputs::LEAST_DENSITY;
use crate::case::Case;
use crate::error::Result;
use crate::kernels::collisions::Action;
use crate::models::State;
use crate::parallel::Phase;
use crate::stepping::{Span, StiffTerm, Vector};

impl Vlasov {
    fn take_moments(&mut self, state: &State) {
        let full = self.species.iter().map(|one| {
            let velocity = one.given.velocity();
            one.scale * velocity.cell_volume() * velocity.points() as f64
        });
        let least = LEAST_DENSITY * full.fold(0.0, f64::max);
        self.world.clone().timed(Phase::StiffTerms, || {
            for (index, one) in self.species.iter().enumerate() {
                if let Some(locals) = &mut self.streaming.inputs.locals[index] {
                    locals.take(&one.given, &state[index], [one.scale, one.bound()], least);
                }
            }
        });
    }

    fn update_formulas(&mut self) {
        let inputs = &self.streaming.inputs;
        for Population { terms, given, .. } in &mut self.species {
            terms.each_formula(given, |formula, given| inputs.update(formula, given));
        }
        if let Some(pairs) = &mut self.pairs {
            pairs.update_inputs(inputs);
        }
    }

    /// Refuses a formula that reads the plasma, and that is negative or not finite in this `state`.
    pub fn check_formulas(&mut self, case: &Case, state: &State, time: f64) -> Result<()> {
        // An empty box has no scale yet to keep a density from zero.
        if !self.has_inputs || self.species.iter().all(|one| one.scale == 0.0) {
            return Ok(());
        }
        self.read(state);
        self.species
            .iter_mut()
            .try_for_each(|one| one.check_at(case, time))?;
        self.pairs
            .as_mut()
            .map_or(Ok(()), |pairs| pairs.check_at(case, time))
    }

    /// What the formulas read comes from a prediction of the middle of the half. Its distance from the mean of
    /// the two ends is the misfit.
    pub fn relax_half(&mut self, stage: &Relax, state: &mut State, step: Span) {
        let (action, span) = (Action::Advance { steps: 1 }, step.part(stage.half, 2));
        self.read(state);
        if self.has_inputs && !self.plasma.species.iter().all(keeps_moments) {
            self.add_to_defect(-0.5);
            let mut middle = self.spare.take().unwrap_or_else(|| state.zeros_like());
            middle.combine(0.0, &[(1.0, state)]);
            self.act(action, &mut middle, span.stage(0.25, 0.5), Some(stage));
            self.read(&middle);
            self.add_to_defect(1.0);
            self.spare = Some(middle);
            let outflows = &mut self.streaming.inputs.outflows;
            match &mut self.streaming.tally {
                Some(tally) if stage.half == 0 => tally.begin(outflows),
                Some(tally) => {
                    tally.balance(outflows);
                    self.update_formulas();
                }
                None => {}
            }
        }
        self.act(action, state, span, Some(stage));
        if self.feedback.is_some() {
            self.take_moments(state);
            self.add_to_defect(-0.5);
            let defect = self.feedback.as_mut().map_or(0.0, Feedback::take_defect);
            self.misfit = self.misfit.max(defect);
        }
    }

    fn add_to_defect(&mut self, weight: f64) {
        if let Some(feedback) = &mut self.feedback {
            feedback.add(&self.streaming.inputs, weight);
        }
    }

    /// A backward Euler step that is implicit in the moments too. Those that were last read are its first guess.
    fn relax_with_feedback(&mut self, feedback: &mut Feedback, state: &mut State, span: Span) {
        let Feedback {
            moments, newton, ..
        } = feedback;
        let points = self.space.points();
        for (&input, guess) in moments.iter().zip(newton.guess.chunks_mut(points)) {
            guess.copy_from_slice(self.streaming.inputs.values(input));
        }
        let mut start = self.spare.take().unwrap_or_else(|| state.zeros_like());
        start.combine(0.0, &[(1.0, state)]);
        // Any other moment is as the relaxation leaves it.
        self.take_moments(state);
        let residual = newton.solve(|guess, image, weights| {
            for (&input, values) in moments.iter().zip(guess.chunks(points)) {
                self.streaming.inputs.assume(input, values);
            }
            self.update_formulas();
            state.combine(0.0, &[(1.0, &start)]);
            self.act(Action::Relax, state, span, None);
            self.take_moments(state);
            gather(&self.streaming.inputs, moments, image, weights);
        });
        (self.spare, self.misfit) = (Some(start), self.misfit.max(residual));
    }

    /// An action with the coefficients that were last read, by the members of a `stage` or else by all
    /// terms. An evaluation leaves the sources out.
    fn act(&mut self, action: Action, state: &mut State, span: Span, stage: Option<&Relax>) {
        let collides = |index: usize| stage.is_none_or(|stage| stage.collisions[index]);
        let time = span.at(match action {
            Action::Evaluate { .. } => 0.0,
            Action::Advance { .. } => 0.5,
            Action::Relax => 1.0,
        });
        for (index, (one, f)) in self.species.iter_mut().zip(state.iter_mut()).enumerate() {
            if stage.is_none_or(|stage| stage.sources[index]) {
                one.terms.begin(action, f, span, collides(index));
            }
            let durations = one.terms.set_durations(action, span);
            if let Some((durations, pairs)) = durations.zip(self.pairs.as_mut()) {
                pairs.durations[index].copy_from_slice(durations);
            }
        }
        if let Some(pairs) = &mut self.pairs {
            pairs.set_time(time);
            self.take_moments(state);
        }
        let inputs = &self.streaming.inputs;
        for (index, (one, f)) in self.species.iter_mut().zip(state.iter_mut()).enumerate() {
            let partners = self.pairs.as_ref().map(|pairs| (pairs, inputs, index));
            if collides(index) {
                one.terms
                    .finish(&mut one.acceleration, action, f, (span, time), partners);
            }
        }
    }
}

impl StiffTerm<State> for Vlasov {
    fn reads_state(&self) -> bool {
        self.streaming.tally.is_some()
    }

    fn read(&mut self, state: &State) {
        if self.has_inputs || self.pairs.is_some() {
            self.take_moments(state);
            self.streaming
                .update_outflows(&mut self.species, state, 0.0);
            self.update_formulas();
        }
    }

    fn evaluate(&mut self, state: &State, span: Span, rate: &mut State) {
        // The collisions turn a copy of `f` into their rate.
        for (one, (f, rate)) in self.species.iter().zip(state.iter().zip(rate.iter_mut())) {
            rate.combine(0.0, one.terms.collisions.iter().map(|_| (1.0, f)));
        }
        let duration = span.length;
        self.act(Action::Evaluate { duration }, rate, span, None);
        for (index, one) in self.species.iter_mut().enumerate() {
            if let Some(source) = &mut one.terms.source {
                source.add_rate(&mut rate[index], &state[index], span.start);
            }
        }
    }

    fn relax(&mut self, state: &mut State, span: Span) {
        if let Some(mut feedback) = self.feedback.take() {
            self.relax_with_feedback(&mut feedback, state, span);
            self.feedback = Some(feedback);
            return;
        }
        if self.has_inputs {
            self.take_moments(state);
            self.update_formulas();
        }
        self.act(Action::Relax, state, span, None);
    }
}
