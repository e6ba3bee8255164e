//! A case file in, a validated [`Case`] out. Nothing later checks it again.

mod constants;
pub mod examples;
mod file;
mod output;
mod physics;
mod scheme;
mod source;
mod text;
mod validate;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use crate::error::{Error, Result};
use crate::formula::{self, Formula, Mistake};
use crate::grid::{Axis, Block};
use crate::kernels::sweep::SweepMethod;
use crate::parallel::{Exchange, World};
use crate::stepping::TimeScheme;
pub use file::json_schema;
pub use output::{MeshKind, Output};
use source::{Problem, Source};

/// The first line of a case that this program wrote.
pub const GENERATED_HEADER: &str =
    "# The case as run by vlasov-idc, with defaults and overrides filled in.\n";

/// A simulation's settings, read from TOML and checked.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) equation: Equation,
    pub(crate) space: Block,
    pub(crate) unknowns: Vec<Unknown>,
    /// For each space axis, a formula of space and then time.
    pub(crate) external: Vec<Option<Formula>>,
    pub(crate) scheme: TimeScheme,
    pub(crate) method: SweepMethod,
    pub(crate) end: f64,
    pub(crate) step: StepSize,
    pub(crate) output: Output,
    pub(crate) exchange: Exchange,
    pub(crate) io_hints: Vec<(String, String)>,
    /// The case as run.
    pub(crate) text: String,
    constants: IndexMap<String, f64>,
    /// The keys and values that a resumed run must share with the original.
    identity: Vec<(String, String)>,
    source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equation {
    VlasovPoisson,
    GuidingCenter,
    Euler,
}

impl Equation {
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

    pub fn is_kinetic(self) -> bool {
        self == Self::VlasovPoisson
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
    /// Where the case file gives the initial data.
    pub key: String,
}

impl Unknown {
    /// The axes in the order of files and formulas.
    pub fn axes(&self) -> Vec<Axis> {
        let blocks =
            if self.columns_first { [&self.columns, &self.rows] } else { [&self.rows, &self.columns] };
        blocks.into_iter().flat_map(|block| block.axes.clone()).collect()
    }

    /// Where the case file gives one of those axes.
    pub fn axis_key(&self, axis: &Axis) -> String {
        match self.suffix.strip_prefix('_') {
            Some(species) if self.rows.axes.contains(axis) => format!("species.{species}.{}", axis.name),
            _ => format!("grid.{}", axis.name),
        }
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
    Dataset { file: PathBuf, dataset: String },
}

impl Case {
    /// Reads a case file. Each override is `KEY=VALUE`, as for the command line's `--set`.
    ///
    /// Under an MPI launcher every rank must call this; rank 0 reads the file for all.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        Self::load_on(World::join(), path.as_ref(), overrides)
    }

    /// Reads a case from the text of a case file. Paths in it are relative to the current folder.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self> {
        Self::from_source(Source::new(None, text::decode(text.as_bytes()).map_err(Error::input)?), overrides)
    }

    pub(crate) fn load_on(world: World, path: &Path, overrides: &[impl AsRef<str>]) -> Result<Self> {
        let text = world.on_root(|| text::read(path))?;
        world.agree(Self::from_source(Source::new(Some(path), text), overrides))
    }

    /// The same case with further overrides.
    pub(crate) fn with(&self, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::from_source(self.source.clone(), overrides)
    }

    fn from_source(mut source: Source, overrides: &[impl AsRef<str>]) -> Result<Self> {
        source.overrides.extend(overrides.iter().map(|setting| setting.as_ref().to_owned()));
        validate::case(source.parse()?, &source).map_err(|problem| source.explain(&problem))
    }

    /// A further formula, of the case's constants and the given variables.
    pub(crate) fn compile(&self, text: &str, variables: &[&str]) -> Result<Formula, Mistake> {
        formula::parse(text, variables, &self.constants)
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.source.path.as_deref()
    }

    /// Grid points of all unknowns.
    pub(crate) fn points(&self) -> usize {
        self.unknowns.iter().map(Unknown::points).sum()
    }

    /// When the longest wave of a freely streaming plasma reappears, because the velocities are discrete.
    pub(crate) fn recurrence_time(&self) -> Option<f64> {
        let species = self.unknowns.iter().filter(|_| self.equation.is_kinetic());
        let pairs = species.flat_map(|species| self.space.axes.iter().zip(&species.rows.axes));
        pairs.map(|(space, velocity)| space.length() / velocity.spacing()).reduce(f64::min)
    }

    /// An error about a key, for faults that show only once the case meets its data or its machine.
    pub(crate) fn error_at(&self, key: &str, what: impl Into<String>, help: impl Into<String>) -> Error {
        self.source.explain(&Problem::new(key, what, help))
    }

    /// Refuses to continue `earlier` with another grid, scheme or physics.
    pub(crate) fn check_continues(&self, earlier: &Self) -> Result<()> {
        let value = |case: &Self, key: &str| {
            case.identity.iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone())
        };
        let keys = || self.identity.iter().chain(&earlier.identity).map(|entry| entry.0.as_str());
        let values = |key| [earlier, self].map(|case| value(case, key));
        // A key that only one has is often a side effect, such as a constant that a changed formula uses.
        let changed = keys().find(|key| matches!(values(key), [Some(then), Some(now)] if then != now));
        let Some(key) = changed.or_else(|| keys().find(|key| values(key).contains(&None))) else {
            return Ok(());
        };
        let [then, now] = values(key).map(|value| value.unwrap_or("absent".into()));
        Err(self.error_at(
            key,
            format!("it is {now}, but was {then} in the run to resume"),
            "only [time], [output] and [parallel] may change; restore the value, or start a new run with another --output",
        ))
    }
}
