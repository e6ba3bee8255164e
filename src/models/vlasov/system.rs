//! The parts of the model.

use std::rc::Rc;

use super::fields::{AppliedField, Field, FieldSolver};
use super::laser::LaserField;
use super::maxwell::FieldStage;
use super::measures::diagnostics::Diagnostics;
use super::population::Population;
use super::stages::{self, Stage};
use super::terms::feedback::Feedback;
use super::terms::pairs::Pairs;
use super::transport::Streaming;
use crate::case::{Case, Plasma};
use crate::grid::{Block, Boundary};
use crate::models::State;
use crate::parallel::World;
use crate::stepping::Splitting;

pub struct Vlasov {
    pub world: World,
    pub space: Block,
    pub plasma: Plasma,
    pub splitting: Splitting,
    /// Those of a split step. IDC has its own.
    pub stages: Rc<[Stage]>,
    pub species: Vec<Population>,
    pub streaming: Streaming,
    /// Whether any species has collisions or a source.
    pub is_stiff: bool,
    /// Whether any formula reads the plasma.
    pub has_inputs: bool,
    pub pairs: Option<Pairs>,
    /// Workspace for a prediction of what the formulas read.
    pub spare: Option<State>,
    pub feedback: Option<Feedback>,
    /// See [`crate::stepping::Model::take_misfit`].
    pub misfit: f64,
    pub field_solver: FieldSolver,
    /// Workspace for the field of an error, or with that of the walls.
    pub stage_field: Field,
    pub applied: AppliedField,
    pub maxwell: Option<FieldStage>,
    pub laser: Option<LaserField>,
    /// In a unit of volume, after the last trial step.
    pub light_energy: f64,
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
            splitting: case.numerics.scheme.splitting,
            stages: stages::of(case, plasma).into(),
            spare: None,
            feedback: Feedback::of(plasma),
            misfit: 0.0,
            light_energy: 0.0,
            streaming: Streaming::new(world, case, plasma),
            species,
            is_stiff: plasma.is_stiff(),
            has_inputs: plasma.inputs().next().is_some(),
            pairs: Pairs::of(plasma),
            field_solver: FieldSolver::new(world, plasma),
            stage_field: Field::zero(&case.grid.space),
            applied: AppliedField::new(plasma),
            maxwell: case
                .maxwell()
                .map(|given| FieldStage::new(world, plasma, given)),
            laser: plasma
                .laser
                .as_ref()
                .map(|given| LaserField::new(world, case, plasma, given)),
            diagnostics: Diagnostics::new(case, plasma),
        }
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
