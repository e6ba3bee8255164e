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
use crate::kernels::reconstruction::USUAL_EPSILON;
use crate::kernels::sweep::SweepMethod;
use crate::parallel::{Exchange, World};
use crate::stepping::TimeScheme;
pub use file::json_schema;
pub use output::{MeshKind, Output};
pub use scheme::Epsilon;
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
    /// Every formula that acts on the state from outside.
    pub(crate) drivers: Vec<Driver>,
    pub(crate) scheme: TimeScheme,
    pub(crate) method: SweepMethod,
    pub(crate) epsilon: Epsilon,
    pub(crate) end: f64,
    pub(crate) step: StepSize,
    pub(crate) max_step: Option<f64>,
    /// Whether the case leaves the step to the program.
    pub(crate) is_step_open: bool,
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

    fn is_kinetic(self) -> bool {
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
        match self.suffix.strip_prefix('_') {
            Some(species) if self.rows.axes.contains(axis) => {
                format!("species.{species}.{}", axis.name)
            }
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
    Array(ArraySource),
}

#[derive(Clone, Debug)]
pub struct ArraySource {
    pub file: PathBuf,
    pub dataset: String,
    /// For each axis of the array, its place among the unknown's axes, if the case says.
    pub axes: Option<Vec<usize>>,
    /// For each of the unknown's axes, every how many points are taken. Only a sample for `check` leaves any out.
    pub thinning: Vec<usize>,
}

/// A formula of some axes, space first, and then of time.
#[derive(Clone, Debug)]
pub struct Driver {
    pub key: String,
    pub axes: Vec<Axis>,
    pub formula: Formula,
}

impl Driver {
    pub fn changes(&self) -> bool {
        self.formula.uses(self.axes.len())
    }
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
        Self::from_source(
            Source::new(None, text::decode(text.as_bytes()).map_err(Error::input)?),
            overrides,
        )
    }

    pub(crate) fn load_on(
        world: World,
        path: &Path,
        overrides: &[impl AsRef<str>],
    ) -> Result<Self> {
        let text = world.on_root(|| text::read(path))?;
        world.agree(Self::from_source(Source::new(Some(path), text), overrides))
    }

    /// The same case with further overrides.
    pub(crate) fn with(&self, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::from_source(self.source.clone(), overrides)
    }

    fn from_source(mut source: Source, overrides: &[impl AsRef<str>]) -> Result<Self> {
        source
            .overrides
            .extend(overrides.iter().map(|setting| setting.as_ref().to_owned()));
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

    /// An error about a key, for faults that show only once the case meets its data or its machine.
    pub(crate) fn error_at(
        &self,
        key: &str,
        what: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        self.source.explain(&Problem::new(key, what, help))
    }

    /// The sweeps for an unknown of this initial amplitude.
    pub(crate) fn method_for(&self, amplitude: f64) -> SweepMethod {
        SweepMethod {
            epsilon: self.epsilon.at(amplitude),
            ..self.method
        }
    }

    pub(crate) fn set_max_step(&mut self, max_step: Option<f64>) {
        self.max_step = max_step;
        if let Some(step) = max_step {
            self.record("time", "max_dt", step);
        }
    }

    /// Adds a value that a run has settled to the text of the case as run.
    fn record(&mut self, table: &str, key: &str, value: f64) {
        let mut tables: toml::Table = self.text.parse().expect("the text was made from TOML");
        tables[table]
            .as_table_mut()
            .expect("the text has every table")
            .insert(key.into(), value.into());
        self.text = format!("{GENERATED_HEADER}{tables}");
    }

    /// Takes the `ε` of the run to resume, unless this case asks for another.
    pub(crate) fn inherit_epsilon(&mut self, earlier: &Self) -> Result<()> {
        // Only a run from before the key existed has not stated it.
        let then = if earlier.epsilon == Epsilon::Unstated {
            Epsilon::Absolute(USUAL_EPSILON)
        } else {
            earlier.epsilon
        };
        if self.epsilon == Epsilon::Unstated {
            self.epsilon = then;
            if let Epsilon::Absolute(value) = then {
                self.record("scheme", "epsilon", value);
            }
        }
        if self.epsilon == then {
            Ok(())
        } else {
            Err(self.changed(
                "scheme.epsilon",
                &then.to_string(),
                &self.epsilon.to_string(),
            ))
        }
    }

    fn changed(&self, key: &str, then: &str, now: &str) -> Error {
        self.error_at(
            key,
            format!("it is {now}, but was {then} in the run to resume"),
            "only [time], [output] and [parallel] may change; restore the value, or start a new run with another --output",
        )
    }

    /// Refuses to continue `earlier` with another grid, scheme or physics.
    pub(crate) fn check_continues(&self, earlier: &Self) -> Result<()> {
        let value = |case: &Self, key: &str| {
            case.identity
                .iter()
                .find(|entry| entry.0 == key)
                .map(|entry| entry.1.clone())
        };
        let keys = || {
            self.identity
                .iter()
                .chain(&earlier.identity)
                .map(|entry| entry.0.as_str())
        };
        let values = |key| [earlier, self].map(|case| value(case, key));
        // A key that only one has is often a side effect, such as a constant that a changed formula uses.
        let changed =
            keys().find(|key| matches!(values(key), [Some(then), Some(now)] if then != now));
        let Some(key) = changed.or_else(|| keys().find(|key| values(key).contains(&None))) else {
            return Ok(());
        };
        let [then, now] = values(key).map(|value| value.unwrap_or("absent".into()));
        Err(self.changed(key, &then, &now))
    }
}
