//! The parts of the model, and its split step.

use super::fields::{AppliedField, Field, FieldSolver};
use super::maxwell::FieldStage;
use super::measures::diagnostics::Diagnostics;
use super::population::Population;
use super::terms::pairs::Pairs;
use super::transport::{Push, Role, RowPass, Streaming, Turn};
use crate::case::{Case, Plasma, Species};
use crate::grid::{Block, Boundary};
use crate::models::State;
use crate::parallel::World;
use crate::stepping::{Model, Span, Splitting, Stage, StiffTerm};

pub struct Vlasov {
    pub world: World,
    pub space: Block,
    pub plasma: Plasma,
    pub species: Vec<Population>,
    pub streaming: Streaming,
    /// Whether any species has collisions or a source.
    pub is_stiff: bool,
    /// Whether any formula reads the plasma.
    pub has_readings: bool,
    pub pairs: Option<Pairs>,
    pub field_solver: FieldSolver,
    /// Room for the field in the middle of a step.
    pub stage_field: Field,
    pub applied: AppliedField,
    pub maxwell: Option<FieldStage>,
    pub diagnostics: Diagnostics,
}

impl Vlasov {
    pub fn new(world: &World, case: &Case, plasma: &Plasma) -> Self {
        let populate = |given| Population::new(world, case, plasma, given);
        let species: Vec<_> = plasma.species.iter().map(populate).collect();
        Self {
            world: world.clone(),
            space: case.grid.space.clone(),
            plasma: plasma.clone(),
            streaming: Streaming::new(world, case, plasma),
            species,
            is_stiff: plasma.is_stiff(),
            has_readings: plasma.readings().next().is_some(),
            pairs: Pairs::of(plasma),
            field_solver: FieldSolver::new(world, plasma),
            stage_field: Field::zero(&case.grid.space),
            applied: AppliedField::new(plasma),
            maxwell: case
                .maxwell()
                .map(|given| FieldStage::new(world, plasma, given)),
            diagnostics: Diagnostics::new(case, plasma),
        }
    }

    /// The square of the plasma frequency of a sole species.
    fn plasma_frequency_squared(&self, field: &Field) -> f64 {
        let Species { charge, mass, .. } = self.species[0].given;
        charge / mass * field.charge_density.iter().sum::<f64>()
            / self.space.points() as f64
            / self.plasma.field.permittivity()
    }

    /// With that of the walls.
    pub fn potential(&mut self, state: &State, time: f64) -> Vec<f64> {
        let mut potential = self
            .field_solver
            .potential(self.streaming.deposit(&self.species, state))
            .to_vec();
        self.applied
            .bias
            .iter_mut()
            .for_each(|bias| bias.add_potential(time, &mut potential));
        potential
    }

    pub fn can_lose_particles(&self) -> bool {
        self.species
            .iter()
            .flat_map(|species| &species.given.velocity().axes)
            .any(|axis| axis.boundary != Boundary::Periodic)
    }
}

impl Model for Vlasov {
    type State = State;
    type Field = Field;

    fn new_field(&self) -> Field {
        Field::zero(&self.space)
    }

    fn solve(&mut self, f: &State, field: &mut Field) {
        self.field_solver
            .solve(self.streaming.deposit(&self.species, f), field);
    }

    fn starts_from_field(&self, splitting: Splitting) -> bool {
        matches!(splitting.stages(0.0).next(), Some(Stage::Kick(_)))
    }

    fn book_totals(&mut self, state: &mut State, step: Span) {
        for (index, (species, budget)) in
            self.species.iter_mut().zip(&mut state.budgets).enumerate()
        {
            if let Some(walls) = &mut species.stream.walls {
                walls.book(&mut state.losses[index], budget, step.length);
            }
            if let Some(gain) = species
                .terms
                .source
                .as_mut()
                .and_then(|source| source.gain.as_mut())
            {
                gain.book(budget, step.length);
            }
        }
    }

    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<State>> {
        self.is_stiff.then_some(self)
    }

    /// Algorithm 1 of the paper, and the other splittings.
    fn split_step(&mut self, splitting: Splitting, f: &mut State, field: &Field, span: Span) {
        let w = if splitting == Splitting::Split6Vp {
            span.length.powi(2) * self.plasma_frequency_squared(field)
        } else {
            0.0
        };
        let (mut stages, mut elapsed, mut field) = (splitting.stages(w).peekable(), 0.0, field);
        // The kicks keep a clock of their own: where it stands, and the furthest that it has been.
        let (mut kicked, mut furthest) = (0.0, 0.0f64);
        while let Some(stage) = stages.next() {
            match stage {
                Stage::Drift(fraction) if stages.peek().is_none() => self.streaming.pass(
                    &mut self.species,
                    f,
                    RowPass::drift(span.stage(elapsed, fraction), Role::State)
                        .with_source(Turn::After),
                ),
                Stage::Drift(fraction) => {
                    let charge = self.streaming.pass_and_deposit(
                        &mut self.species,
                        f,
                        RowPass::drift(span.stage(elapsed, fraction), Role::State)
                            .with_source(Turn::Before),
                    );
                    self.field_solver.solve(charge, &mut self.stage_field);
                    (field, elapsed) = (&self.stage_field, elapsed + fraction);
                }
                Stage::Kick(fraction) => {
                    let applied = self.applied.at(span.at(elapsed), &[(1.0, field)]);
                    if let Some(maxwell) = &mut self.maxwell {
                        let new = (kicked + fraction - furthest).max(0.0);
                        maxwell.advance(
                            &self.species,
                            f,
                            applied,
                            span.stage(kicked, fraction),
                            new * span.length,
                        );
                        (kicked, furthest) = (kicked + fraction, furthest.max(kicked + fraction));
                    }
                    for (index, (species, f)) in
                        self.species.iter_mut().zip(f.iter_mut()).enumerate()
                    {
                        let by_field = Push::Field(applied, fraction * span.length);
                        let push = self
                            .maxwell
                            .as_ref()
                            .map_or(by_field, |maxwell| maxwell.push(index));
                        species.terms.kick(&mut species.acceleration, f, push, span);
                    }
                }
            }
        }
    }
}
