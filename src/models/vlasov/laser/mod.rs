//! The reduced model of a laser in a plasma, in 1D1V. With `A = Ay + i·Az` and `u = γv`,
//!
//! ```text
//! γ² = 1 + (u² + |qA/m|²)/c²      dx/dt = u/γ      du/dt = (q/m)·E - (q/m)²·Re(conj(A)·A_x)/γ
//! A_tt - c²·A_xx = -A·Σ q²/(mε) ∫ f/γ du
//! ```
//!
//! A step has three parts: the light in a frozen `f`, and the two sweeps in a frozen `A`.

mod admission;
mod ends;
mod light;
mod measures;
mod response;
mod sweeps;

pub use admission::{check, review};
pub use light::light_pace;

use crate::case::{Case, Laser, Plasma};
use crate::models::EmField;
use crate::parallel::World;
use ends::OpenEnds;
use light::Light;
use num_complex::Complex64;
use response::Response;
use sweeps::Sweeps;

pub struct LaserField {
    light: Light,
    response: Response,
    pub ends: Option<OpenEnds>,
    /// For each species.
    sweeps: Vec<Sweeps>,
    /// These two are `|A|²` and `Re(conj(A)·A_x)` in the box, as [`Self::read`] last found them.
    squares: Vec<f64>,
    pressures: Vec<f64>,
}

fn potential(at: &EmField) -> Complex64 {
    Complex64::new(at[1].y, at[1].z)
}

/// `∂A/∂t`.
fn rate(at: &EmField) -> Complex64 {
    -Complex64::new(at[0].y, at[0].z)
}

fn record(potential: Complex64, rate: Complex64) -> EmField {
    [-rate, potential].map(|value| glam::DVec3::new(0.0, value.re, value.im))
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
}
