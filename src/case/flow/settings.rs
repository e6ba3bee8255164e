//! The checked settings of a flow.

use crate::case::Unknown;
use crate::formula::Formula;
use crate::poisson::Surroundings;

/// A flow with `C = -viscosity·(-Δ)^p w - drag·w + forcing`, and a mean velocity that
/// no vorticity induces.
#[derive(Clone, Debug, PartialEq)]
pub struct PlanarFlow {
    pub unknown: Unknown,
    /// Otherwise it is Euler's.
    pub is_guiding_center: bool,
    pub viscosity: f64,
    pub viscosity_order: u32,
    pub drag: f64,
    /// Of x, y and time.
    pub forcing: Option<Formula>,
    pub random_forcing: Option<RandomForcing>,
    pub mean_velocity: [f64; 2],
    pub surroundings: Surroundings,
    pub beta: f64,
    /// The inverse square of the screening length.
    pub screening: f64,
}

impl PlanarFlow {
    pub const HIGHEST_ORDER: u32 = 15;

    pub fn is_stiff(&self) -> bool {
        self.viscosity > 0.0 || self.drag > 0.0 || self.is_forced()
    }

    /// A bound of the frequencies of Rossby waves.
    pub fn rossby_frequency(&self) -> f64 {
        let k =
            (std::f64::consts::TAU / self.unknown.rows.axes[0].length()).max(self.screening.sqrt());
        self.beta.abs() * k / (k * k + self.screening)
    }

    /// Whether its energy is all kinetic, and within the box.
    pub fn is_kinetic(&self) -> bool {
        self.surroundings.is_periodic() && self.screening == 0.0
    }

    pub fn is_forced(&self) -> bool {
        self.forcing.is_some() || self.random_forcing.is_some()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct RandomForcing {
    /// Along x and along y, one of each pair of opposite modes.
    pub modes: Vec<[i64; 2]>,
    pub power: f64,
    pub interval: f64,
    pub seed: f64,
}
