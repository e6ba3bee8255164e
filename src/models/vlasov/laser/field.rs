//! The three parts of a step.

use super::ends::OpenEnds;
use super::light::Light;
use super::records::potential;
use super::response::Response;
use super::sweeps::Sweeps;
use crate::case::{Case, Laser, Plasma};
use crate::models::vlasov::population::Population;
use crate::models::{EmField, State};
use crate::parallel::{Phase, World};

pub struct LaserField {
    pub(super) light: Light,
    response: Response,
    pub ends: Option<OpenEnds>,
    /// For each species.
    sweeps: Vec<Sweeps>,
    /// These two are `|A|²` and `Re(conj(A)·A_x)` in the box, as [`Self::read`] last found them.
    pub(super) squares: Vec<f64>,
    pub(super) pressures: Vec<f64>,
}

impl LaserField {
    pub fn new(world: &World, case: &Case, plasma: &Plasma, given: &Laser) -> Self {
        let x = &plasma.space().axes[0];
        Self {
            light: Light::new(plasma, given),
            response: Response::new(world, plasma),
            ends: given.is_open().then(|| OpenEnds::new(x, given)),
            sweeps: plasma
                .species
                .iter()
                .map(|one| Sweeps::new(world, case, one))
                .collect(),
            squares: vec![0.0; x.points],
            pressures: vec![0.0; x.points],
        }
    }

    /// Takes the light in which the particles are to move.
    pub fn read(&mut self, fields: &[EmField]) {
        let all = fields.iter().map(potential).zip(self.light.slope(fields));
        for ((square, pressure), (value, slope)) in
            self.squares.iter_mut().zip(&mut self.pressures).zip(all)
        {
            (*square, *pressure) = (value.norm_sqr(), value.re * slope.re + value.im * slope.im);
        }
    }

    /// `L`.
    pub fn advance(&mut self, species: &[Population], state: &mut State, duration: f64) {
        let world = state[0].world().clone();
        world.timed(Phase::FieldSolve, || {
            self.light.advance(
                &mut self.response,
                &mut self.squares,
                species,
                state,
                duration,
            )
        });
    }

    /// `X`.
    pub fn stream(&mut self, species: &[Population], state: &mut State, duration: f64) {
        self.read(&state.fields);
        for ((sweeps, one), f) in self.sweeps.iter_mut().zip(species).zip(state.iter_mut()) {
            sweeps.stream(one, f, &self.squares, duration);
        }
    }

    /// `P`, in an `electric` field and that of the light's pressure.
    pub fn push(
        &mut self,
        species: &[Population],
        state: &mut State,
        electric: &[f64],
        duration: f64,
    ) {
        self.read(&state.fields);
        for ((sweeps, one), f) in self.sweeps.iter_mut().zip(species).zip(state.iter_mut()) {
            sweeps.push(one, f, [electric, &self.pressures, &self.squares], duration);
        }
    }
}
