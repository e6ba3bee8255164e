//! The parts of the model, and its split step.

use super::acceleration::Acceleration;
use super::applied::AppliedField;
use super::bias::Bias;
use super::diagnostics::Diagnostics;
use super::field::{Field, FieldSolver};
use super::growth::headroom;
use super::moments::Species;
use super::streaming::{RowPass, Streaming};
use super::terms::Terms;
use super::walls::{Role, Walls};
use crate::case::{Case, Unknown};
use crate::grid::{Block, Boundary};
use crate::models::layout;
use crate::parallel::{Slab, World};
use crate::stepping::{Model, Span, Splitting, Stage, StiffTerm};

pub struct Vlasov {
    pub world: World,
    pub space: Block,
    pub species: Vec<Species>,
    pub streaming: Streaming,
    pub accelerations: Vec<Acceleration>,
    /// For each species, or else empty if none has collisions or a source.
    pub terms: Vec<Terms>,
    pub field_solver: FieldSolver,
    /// Room for the field in the middle of a step.
    pub stage_field: Field,
    pub applied: AppliedField,
    pub diagnostics: Diagnostics,
}

impl Vlasov {
    /// `peaks` are the largest magnitudes of the initial data, one for each species.
    pub fn new(world: &World, case: &Case, peaks: &[f64]) -> Self {
        let bounds: Vec<f64> = case
            .unknowns
            .iter()
            .zip(peaks)
            .map(|(species, peak)| headroom(case, species) * peak)
            .collect();
        let is_stiff = case.unknowns.iter().any(Unknown::is_stiff);
        let species = case
            .unknowns
            .iter()
            .zip(&bounds)
            .map(|(unknown, &bound)| Species {
                world: world.clone(),
                space: case.space.clone(),
                unknown: unknown.clone(),
                bound,
            });
        Self {
            world: world.clone(),
            space: case.space.clone(),
            species: species.collect(),
            streaming: Streaming::new(world, case, peaks, &bounds),
            accelerations: case
                .unknowns
                .iter()
                .zip(peaks)
                .map(|(species, &peak)| Acceleration::new(world, case, species, peak))
                .collect(),
            terms: case
                .unknowns
                .iter()
                .filter(|_| is_stiff)
                .map(|species| Terms::new(world, case, species))
                .collect(),
            field_solver: FieldSolver::new(world, case),
            stage_field: Field::zero(&case.space),
            applied: AppliedField::new(case),
            diagnostics: Diagnostics::new(world, case),
        }
    }

    /// The square of the plasma frequency of a sole species.
    fn plasma_frequency_squared(&self, field: &Field) -> f64 {
        let Unknown { charge, mass, .. } = self.species[0].unknown;
        charge / mass * field.charge_density.iter().sum::<f64>()
            / self.space.points() as f64
            / self.field_solver.law().permittivity
    }

    /// `field` with what the walls add at `time`.
    pub fn with_bias<'a>(
        bias: &mut Option<Bias>,
        field: &'a Field,
        time: f64,
        room: &'a mut Field,
    ) -> &'a Field {
        let Some(bias) = bias else { return field };
        room.electric[0].copy_from_slice(&field.electric[0]);
        bias.add_field(time, &mut room.electric[0]);
        room
    }

    pub fn can_lose_particles(&self) -> bool {
        self.species
            .iter()
            .flat_map(|species| &species.unknown.rows.axes)
            .any(|axis| axis.boundary != Boundary::Periodic)
    }
}

impl Model for Vlasov {
    type State = Vec<Slab>;
    type Field = Field;

    fn new_state(&self) -> Vec<Slab> {
        self.species
            .iter()
            .map(|species| layout::new_slab(&self.world, &species.unknown))
            .collect()
    }

    fn new_field(&self) -> Field {
        Field::zero(&self.space)
    }

    fn solve(&mut self, f: &Vec<Slab>, field: &mut Field) {
        self.field_solver.solve(self.streaming.deposit(f), field);
    }

    fn starts_from_field(&self, splitting: Splitting) -> bool {
        matches!(splitting.stages(0.0).next(), Some(Stage::Kick(_)))
    }

    fn end_step(&mut self) {
        self.streaming.all_walls().for_each(Walls::end_step);
    }

    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<Vec<Slab>>> {
        if self.terms.is_empty() {
            None
        } else {
            Some(self)
        }
    }

    /// Algorithm 1 of the paper, and the other splittings.
    fn split_step(&mut self, splitting: Splitting, f: &mut Vec<Slab>, field: &Field, span: Span) {
        let w = if splitting == Splitting::Split6Vp {
            span.length.powi(2) * self.plasma_frequency_squared(field)
        } else {
            0.0
        };
        let (mut stages, mut elapsed, mut field) = (splitting.stages(w).peekable(), 0.0, field);
        while let Some(stage) = stages.next() {
            match stage {
                Stage::Drift(fraction) if stages.peek().is_none() => self.streaming.pass(
                    f,
                    RowPass::drift(span.stage(elapsed, fraction), Role::State),
                ),
                Stage::Drift(fraction) => {
                    let charge = self.streaming.pass_and_deposit(
                        f,
                        RowPass::drift(span.stage(elapsed, fraction), Role::State),
                    );
                    self.field_solver.solve(charge, &mut self.stage_field);
                    (field, elapsed) = (&self.stage_field, elapsed + fraction);
                }
                Stage::Kick(fraction) => {
                    let applied = self.applied.at(span.at(elapsed), &[(1.0, field)]);
                    for (index, (species, f)) in
                        self.accelerations.iter_mut().zip(&mut *f).enumerate()
                    {
                        match self
                            .terms
                            .get_mut(index)
                            .and_then(Terms::collisions_in_kick)
                        {
                            Some(collisions) => collisions.with_kick(species, f, applied, span),
                            None => species.kick(f, applied, fraction * span.length),
                        }
                    }
                }
            }
        }
    }
}

impl StiffTerm<Vec<Slab>> for Vlasov {
    fn evaluate(&mut self, state: &Vec<Slab>, time: f64, rate: &mut Vec<Slab>) {
        for (index, terms) in self.terms.iter_mut().enumerate() {
            terms.evaluate(
                &mut self.accelerations[index],
                &state[index],
                time,
                &mut rate[index],
            );
        }
    }

    fn relax(&mut self, state: &mut Vec<Slab>, span: Span) {
        for (index, terms) in self.terms.iter_mut().enumerate() {
            terms.relax(
                &self.world,
                &mut self.accelerations[index],
                &mut state[index],
                span,
            );
        }
    }

    fn advance(&mut self, state: &mut Vec<Slab>, _: &mut Vec<Slab>, span: Span) {
        for (index, terms) in self.terms.iter_mut().enumerate() {
            terms.advance(&mut self.accelerations[index], &mut state[index], span);
        }
    }
}
