//! The parts of a checked case.

use std::path::PathBuf;

use crate::formula::Formula;
use crate::grid::{Axis, Block};
use crate::kernels::collisions::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equation {
    VlasovPoisson,
    GuidingCenter,
    Euler,
}

impl Equation {
    pub const ALL: [Self; 3] = [Self::VlasovPoisson, Self::GuidingCenter, Self::Euler];

    pub fn name(self) -> &'static str {
        match self {
            Self::VlasovPoisson => "vlasov-poisson",
            Self::GuidingCenter => "guiding-center",
            Self::Euler => "euler",
        }
    }

    pub fn unknown(self) -> &'static str {
        match self {
            Self::VlasovPoisson => "f",
            Self::GuidingCenter => "rho",
            Self::Euler => "omega",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StepSize {
    /// Of one sub-interval, summed over the axes.
    Cfl(f64),
    /// A whole step.
    Fixed(f64),
}

/// One matrix of the state: the distribution function of a species, or the scalar of a flow.
#[derive(Clone, Debug)]
pub struct Unknown {
    /// `f`, `f_ions`, `rho` or `omega`.
    pub mesh: String,
    /// Empty, or `_` and the name of the species.
    pub suffix: String,
    pub charge: f64,
    pub mass: f64,
    /// Velocity, or x in a flow.
    pub rows: Block,
    /// Space, or y in a flow.
    pub columns: Block,
    /// Whether files and formulas have the column axes first, as in `f[x][v]`.
    pub columns_first: bool,
    pub initial: Initial,
    pub collisions: Option<Collisions>,
    pub source: Option<Source>,
    /// Where the case file gives the initial data.
    pub key: String,
}

impl Unknown {
    /// The axes in the order of files and formulas.
    pub fn axes(&self) -> Vec<Axis> {
        let blocks = if self.columns_first {
            [&self.columns, &self.rows]
        } else {
            [&self.rows, &self.columns]
        };
        blocks
            .into_iter()
            .flat_map(|block| block.axes.clone())
            .collect()
    }

    /// Where the case file gives one of those axes.
    pub fn axis_key(&self, axis: &Axis) -> String {
        if !self.suffix.is_empty() && self.rows.axes.contains(axis) {
            self.key_of(axis.name)
        } else {
            format!("grid.{}", axis.name)
        }
    }

    /// Where the case file gives `name`, which each species has for itself.
    pub fn key_of(&self, name: &str) -> String {
        match self.suffix.strip_prefix('_') {
            Some(species) => format!("species.{species}.{name}"),
            None => name.into(),
        }
    }

    pub fn is_stiff(&self) -> bool {
        self.collisions.is_some() || self.source.is_some()
    }

    pub fn shape(&self) -> Vec<usize> {
        self.axes().iter().map(|axis| axis.points).collect()
    }

    pub fn points(&self) -> usize {
        self.rows.points() * self.columns.points()
    }
}

#[derive(Clone, Debug)]
pub enum Initial {
    Formula(Formula),
    Array(ArraySource),
}

#[derive(Clone, Debug)]
pub struct ArraySource {
    pub file: PathBuf,
    pub dataset: String,
    /// For each axis of the array, its place among the unknown's axes, if the case says.
    pub axes: Option<Vec<usize>>,
    /// Whether it is a snapshot on another grid, to be interpolated.
    pub is_resampled: bool,
    /// For each of the unknown's axes, every how many points are taken. Only a sample for `check`
    /// leaves any out.
    pub thinning: Vec<usize>,
}

/// A formula of some axes, space first, and then of time.
#[derive(Clone, Debug)]
pub struct Driver {
    pub key: String,
    pub axes: Vec<Axis>,
    pub formula: Formula,
    /// Whether a jump where space wraps around would be a slip. In a rate of damping it is none.
    pub is_periodic: bool,
}

impl Driver {
    pub fn changes(&self) -> bool {
        self.formula.uses(self.axes.len())
    }
}

/// `C = -viscosity·(-Δ)^p w - drag·w + forcing`, and a velocity that no vorticity induces.
#[derive(Clone, Debug, Default)]
pub struct FlowTerms {
    pub viscosity: f64,
    pub viscosity_order: u32,
    pub drag: f64,
    /// Of x, y and time.
    pub forcing: Option<Formula>,
    pub mean_velocity: [f64; 2],
}

impl FlowTerms {
    pub const HIGHEST_ORDER: u32 = 15;

    pub fn is_stiff(&self) -> bool {
        self.viscosity > 0.0 || self.drag > 0.0 || self.forcing.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Collisions {
    pub operator: Operator,
    /// Of space and time.
    pub frequency: Formula,
}

/// `f_t = gain - loss·f`, with formulas of the unknown's axes and time.
#[derive(Clone, Debug)]
pub struct Source {
    pub gain: Option<Formula>,
    pub loss: Option<Formula>,
}

/// `-Δφ + screening·φ = (ρ + background)/permittivity`, less the mean.
#[derive(Clone, Debug)]
pub struct FieldLaw {
    /// It is `-1/4πG` for gravity, where a particle's charge is its mass, and infinite for no
    /// field.
    pub permittivity: f64,
    /// The inverse square of the screening length.
    pub screening: f64,
    /// Of space.
    pub background: Option<Formula>,
}

impl Default for FieldLaw {
    fn default() -> Self {
        Self {
            permittivity: 1.0,
            screening: 0.0,
            background: None,
        }
    }
}

impl FieldLaw {
    pub fn is_gravity(&self) -> bool {
        self.permittivity < 0.0
    }

    pub fn is_absent(&self) -> bool {
        self.permittivity.is_infinite()
    }
}

/// `B_z`, as a formula of space.
#[derive(Clone, Debug)]
pub struct Magnetic {
    pub formula: Formula,
    /// Its largest magnitude on the grid.
    pub peak: f64,
}

#[derive(Clone, Debug)]
pub struct Wall {
    pub reflects: bool,
    /// Whether `value`, a formula of time, is the field at the wall. Otherwise it is the potential.
    pub fixes_field: bool,
    pub value: Formula,
    /// For each species, a formula of its velocity and time.
    pub inflows: Vec<Option<Formula>>,
}

/// The names of the walls, in their order.
pub const SIDES: [&str; 2] = ["left", "right"];
