//! The parts of a checked case that all models share.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::plasma::Input;
use crate::formula::Formula;
use crate::grid::{Axis, Block};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equation {
    Vlasov,
    GuidingCenter,
    Euler,
}

impl Equation {
    pub const ALL: [Self; 3] = [Self::Vlasov, Self::GuidingCenter, Self::Euler];

    pub fn name(self) -> &'static str {
        match self {
            Self::Vlasov => "vlasov",
            Self::GuidingCenter => "guiding-center",
            Self::Euler => "euler",
        }
    }

    pub fn unknown(self) -> &'static str {
        match self {
            Self::Vlasov => "f",
            Self::GuidingCenter => "rho",
            Self::Euler => "omega",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum StepSize {
    /// Of one sub-interval, summed over the axes.
    Cfl(f64),
    /// A whole step.
    Fixed(f64),
    /// As long as the error of one step allows.
    Measured {
        tolerance: f64,
        /// Caps, as a CFL number and in radians of the plasma frequency.
        cfl: Option<f64>,
        phase: Option<f64>,
    },
}

impl StepSize {
    pub fn is_measured(self) -> bool {
        matches!(self, Self::Measured { .. })
    }

    pub fn phase(self) -> Option<f64> {
        match self {
            Self::Measured { phase, .. } => phase,
            _ => None,
        }
    }

    /// The CFL number that it never exceeds.
    pub fn cfl(self) -> Option<f64> {
        match self {
            Self::Cfl(cfl) => Some(cfl),
            Self::Fixed(_) => None,
            Self::Measured { cfl, .. } => cfl,
        }
    }
}

/// One matrix of the state: the distribution function of a species, or the scalar of a flow.
#[derive(Clone, Debug, PartialEq)]
pub struct Unknown {
    /// `f`, `f_ions`, `rho` or `omega`.
    pub mesh: String,
    /// Empty, or `_` and the name of the species.
    pub suffix: String,

    /// Velocity, or x in a flow.
    pub rows: Block,
    /// Space, or y in a flow.
    pub columns: Block,
    /// Whether files and formulas have the column axes first, as in `f[x][v]`.
    pub columns_first: bool,
    pub initial: Initial,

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

    pub fn shape(&self) -> Vec<usize> {
        self.axes().iter().map(|axis| axis.points).collect()
    }

    pub fn points(&self) -> usize {
        self.rows.points() * self.columns.points()
    }
}

#[derive(Clone, Debug, PartialEq)]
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

/// Without the folder, so that a run can be resumed after it has moved together with its input. A
/// checksum tells whether the values are the same.
impl PartialEq for ArraySource {
    fn eq(&self, other: &Self) -> bool {
        (self.file.file_name(), &self.dataset) == (other.file.file_name(), &other.dataset)
    }
}

/// A formula of some axes, space first, and then of time.
#[derive(Clone, Debug)]
pub struct Driver {
    pub key: String,
    pub axes: Vec<Axis>,
    /// The variables after time.
    pub inputs: Vec<Input>,
    pub formula: Formula,
    /// Whether a jump where space wraps around would be a slip. In a rate of damping it is none.
    pub is_periodic: bool,
}
