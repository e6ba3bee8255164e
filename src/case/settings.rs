//! A checked case.

use std::path::Path;

use indexmap::IndexMap;

use super::diagnostics::Diagnostics;
use super::input::document::{Document, Problem};
use super::{
    Driver, Features, FieldPart, Grid, Maxwell, Numerics, Output, Physics, Plasma, Unknown,
};
use crate::error::{Error, Result};
use crate::formula::{self, Formula, Mistake};
use crate::parallel::Exchange;
use crate::stepping::{Splitting, TimeScheme};

/// The first line of a case that this program wrote.
pub const GENERATED_HEADER: &str =
    "# The case as run by vlasov-idc, with defaults and overrides filled in.\n";

/// A simulation's settings, read from TOML and checked.
#[derive(Clone, Debug)]
pub struct Case {
    /// As the case names it.
    pub(crate) model: String,
    pub(crate) physics: Physics,
    pub(crate) features: Features,
    pub(crate) grid: Grid,
    pub(crate) numerics: Numerics,
    /// Every formula that acts on the state from outside.
    pub(crate) drivers: Vec<Driver>,
    /// Whether `auto` chose the scheme, and the reconstructions along x and v; and what it says of that.
    pub(super) is_automatic: [bool; 3],
    pub(crate) reasons: Option<String>,
    /// About a key that has no effect.
    pub(crate) warning: Option<&'static str>,
    pub(crate) end: f64,
    pub(crate) output: Output,
    pub(crate) diagnostics: Diagnostics,
    /// The Fourier modes that the case asks the history for.
    pub(crate) modes: Option<Vec<usize>>,

    pub(crate) exchange: Exchange,
    pub(crate) io_hints: Vec<(String, String)>,
    /// The case as run.
    pub(crate) text: String,
    pub(super) constants: IndexMap<String, f64>,

    pub(super) source: Document,
}

impl Case {
    /// A further formula, of the case's constants and the given variables.
    pub(crate) fn compile(&self, text: &str, variables: &[&str]) -> Result<Formula, Mistake> {
        formula::parse(text, variables, &self.constants)
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.source.path.as_deref()
    }

    /// Grid points of all unknowns.
    pub(crate) fn points(&self) -> usize {
        self.unknowns().map(Unknown::points).sum()
    }

    pub(crate) fn allows_idc(&self) -> bool {
        let idc = TimeScheme::idc(Splitting::Lie, 3, 3);
        self.features.admit(idc, self.numerics.methods).is_ok()
    }

    pub(crate) fn plasma(&self) -> Option<&Plasma> {
        match &self.physics {
            Physics::Plasma(plasma) => Some(plasma),
            Physics::Flow(_) => None,
        }
    }

    /// The matrices of the state.
    pub(crate) fn unknowns(&self) -> impl Iterator<Item = &Unknown> + Clone {
        self.physics.unknowns()
    }

    pub(crate) fn maxwell(&self) -> Option<&Maxwell> {
        self.plasma()?.maxwell.as_deref()
    }

    /// Those of an electromagnetic field.
    pub(crate) fn field_parts(&self) -> &[FieldPart] {
        self.plasma().map_or(&[], Plasma::field_parts)
    }

    /// Those of the light in a state.
    pub(crate) fn field_records(&self) -> usize {
        let of_laser = self
            .plasma()
            .and_then(|plasma| plasma.laser.as_ref())
            .map_or(0, |laser| laser.records());
        self.maxwell()
            .map_or(of_laser, |_| self.grid.space.points())
    }

    /// All that has initial data: the unknowns, and then those parts.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Unknown> {
        self.unknowns()
            .chain(self.field_parts().iter().map(|part| &part.unknown))
    }

    /// Whether one of those may never be negative. A field has no velocity axes, and may be.
    pub(crate) fn keeps_positive(&self, input: &Unknown) -> bool {
        self.numerics.methods.space.positive && input.rows.dimensions() > 0
    }

    /// The first, whose axes have the names of all.
    pub(crate) fn first_unknown(&self) -> &Unknown {
        self.unknowns().next().expect("at least one")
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

    /// Adds a value that a run has settled to the text of the case as run.
    pub(super) fn record(&mut self, table: &str, key: &str, value: toml::Value) {
        let mut tables: toml::Table = self.text.parse().expect("the text was made from TOML");
        tables[table]
            .as_table_mut()
            .expect("the text has every table")
            .insert(key.into(), value);
        self.text = format!("{GENERATED_HEADER}{tables}");
    }
}
