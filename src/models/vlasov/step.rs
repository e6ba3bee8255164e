//! A plasma's split step. With Strang's splitting its stages are Algorithm 1 of the paper:
//!
//! ```text
//! Relax(h/2)  Drift(h/2)  Solve  Kick(h)  Drift(h/2)  Relax(h/2)
//! ```

use super::fields::Field;
use super::maxwell::Electric;
use super::stages::LaserPart;
use super::stages::{Drift, Fields, Kick, Stage};
use super::system::Vlasov;
use super::transport::{Push, Role, RowPass};
use crate::case::Species;
use crate::models::State;
use crate::stepping::{Model, Node, Span, Splitting, StiffTerm, Sweep};

impl Model for Vlasov {
    type State = State;
    type Field = Field;

    fn split_step(&mut self, node: &mut Node<Self>, step: Span) {
        if let Some(ends) = self.laser.as_mut().and_then(|laser| laser.ends.as_mut()) {
            // Light must not cross the pad beyond the open ends.
            if step.length > ends.longest_step() {
                return (0..2).for_each(|half| self.split_step(node, step.part(half, 2)));
            }
            ends.prepare(&mut node.state.fields, step.start, step.length);
        }
        let w = self.commutator(node, step);
        for stage in self.stages.clone().iter() {
            match stage {
                Stage::Relax(relax) => self.relax_half(relax, &mut node.state, step),
                Stage::Drift(drift) => self.drift(drift, &mut node.state, step),
                Stage::Solve { is_summed: false } => node.solve_if_stale(self),
                Stage::Solve { is_summed: true } => self
                    .field_solver
                    .solve(self.streaming.charge(), &mut node.field),
                Stage::Fields(stage) => self.advance_fields(stage, node, step),
                Stage::Kick(kick) => self.kick(kick, node, step, w),
                &Stage::Laser(part, length) => {
                    self.advance_in_laser(part, node, step, length * step.length)
                }
            }
            node.is_solved = matches!(stage, Stage::Solve { .. });
        }
    }

    fn new_field(&self) -> Field {
        Field::zero(&self.space)
    }

    fn solve(&mut self, f: &State, field: &mut Field) {
        self.field_solver
            .solve(self.streaming.deposit(&self.species, f), field);
    }

    fn book_totals(&mut self, state: &mut State, step: Span) {
        for (index, one) in self.species.iter_mut().enumerate() {
            let bounds = &mut state.norm_bounds[index];
            if let Some(walls) = &mut one.stream.walls {
                walls.book(&mut state.losses[index], bounds, step.length);
            }
            for gain in one.terms.source.iter_mut().flat_map(|own| &mut own.gain) {
                gain.book(bounds, step.length);
            }
        }
    }

    fn take_misfit(&mut self) -> Option<f64> {
        self.feedback
            .as_ref()
            .map(|_| std::mem::take(&mut self.misfit))
    }

    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<State>> {
        self.is_stiff.then_some(self)
    }
}

impl Vlasov {
    fn drift(&mut self, drift: &Drift, f: &mut State, step: Span) {
        let mut pass = RowPass::drift(step.stage(drift.start, drift.length), Role::State);
        pass.sources = drift.sources.as_ref().map(|(turn, of)| (*turn, &of[..]));
        if drift.sums_charge {
            self.streaming.pass_and_deposit(&mut self.species, f, pass);
        } else {
            self.streaming.pass(&mut self.species, f, pass);
        }
    }

    fn advance_fields(&mut self, stage: &Fields, node: &mut Node<Self>, step: Span) {
        let applied = self.applied.at(step.at(stage.time), &[(1.0, &node.field)]);
        let (span, new) = (
            step.stage(stage.start, stage.length),
            stage.new * step.length,
        );
        let fields = self.maxwell.as_mut().expect("an electromagnetic field");
        let (charges, lag) = (
            &node.field.electric,
            (stage.start - stage.time) * step.length,
        );
        fields.advance(
            &self.species,
            &mut node.state,
            Electric {
                charges,
                lag,
                applied,
            },
            span,
            new,
        );
    }

    fn advance_in_laser(
        &mut self,
        part: LaserPart,
        node: &mut Node<Self>,
        step: Span,
        duration: f64,
    ) {
        let laser = self.laser.as_mut().expect("a laser field");
        match part {
            LaserPart::Light => laser.advance(&self.species, &mut node.state, duration),
            LaserPart::Push(time) => {
                let applied = self.applied.at(step.at(time), &[(1.0, &node.field)]);

                laser.push(&self.species, &mut node.state, &applied[0], duration);
            }
            LaserPart::Stream => {
                laser.stream(&self.species, &mut node.state, duration);
            }
        }
    }

    fn kick(&mut self, kick: &Kick, node: &mut Node<Self>, step: Span, w: f64) {
        let Some(Sweep::Kick(length)) = self.splitting.sweeps(w).nth(kick.sweep) else {
            unreachable!("the place of a kick")
        };
        let applied = self.applied.at(step.at(kick.time), &[(1.0, &node.field)]);
        for (index, one) in self.species.iter_mut().enumerate() {
            let f = &mut node.state[index];
            let push = match &self.maxwell {
                Some(fields) => fields.push(index),
                None => Push::Field(applied, length * step.length),
            };
            match &mut one.terms.collisions {
                Some(fused) if kick.collisions[index] => {
                    fused.with_kick(&mut one.acceleration, f, push, step)
                }
                _ => one.acceleration.push(f, push),
            }
        }
    }

    /// The `w` of [`Splitting::sweeps`], for a sole species.
    fn commutator(&mut self, node: &mut Node<Self>, step: Span) -> f64 {
        if self.splitting != Splitting::Split6Vp {
            return 0.0;
        }
        node.solve_if_stale(self);
        let (Species { charge, mass, .. }, Field { charge_density, .. }) =
            (&self.species[0].given, &node.field);
        let mean = charge / mass * charge_density.iter().sum::<f64>() / self.space.points() as f64;
        step.length.powi(2) * (mean / self.plasma.field.permittivity())
    }
}
