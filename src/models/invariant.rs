//! What the columns of a history mean, and which of them the exact solution keeps constant.

use crate::case::Case;

/// How to read the results of a model, even if their case has been lost.
pub struct Legend {
    /// The column in which an instability or a damped wave shows.
    pub field_column: &'static str,
    /// Whether a picture shows the mean as neutral, and not zero.
    pub is_mean_neutral: bool,
    /// Those among the columns of a history with this first row.
    pub invariants: fn(Option<&Case>, Row) -> Vec<Invariant>,
}

/// A row of a history in the making. Each column is named where its value is given.
#[derive(Default)]
pub struct HistoryRow {
    /// They are noted in the first row only.
    pub names: Vec<String>,
    pub values: Vec<f64>,
}

impl HistoryRow {
    pub fn push(&mut self, name: impl std::fmt::Display, value: f64) {
        if self.names.len() == self.values.len() {
            self.names.push(name.to_string());
        }
        self.values.push(value);
    }

    /// Several, whose names have one `suffix`.
    pub fn extend<const N: usize>(&mut self, suffix: &str, columns: [(&str, f64); N]) {
        for (name, value) in columns {
            self.push(format_args!("{name}{suffix}"), value);
        }
    }
}

/// A row of a history, by the names of its columns.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub columns: &'a [String],
    pub values: &'a [f64],
}

impl Row<'_> {
    pub fn get(self, name: &str) -> Option<f64> {
        Some(self.values[self.columns.iter().position(|column| column == name)?])
    }
}

#[derive(Clone)]
pub struct Invariant {
    pub name: String,
    /// What a change is measured against; `None` for an absolute drift.
    pub scale: Option<f64>,
    /// Whether a large drift shows that the run has gone wrong. Norms also fall in a good run, as
    /// filaments mix.
    pub is_telling: bool,
}

impl Invariant {
    pub fn new(name: &str, scale: Option<f64>) -> Self {
        Self {
            name: name.into(),
            scale,
            is_telling: false,
        }
    }

    pub fn telling(self, is_telling: bool) -> Self {
        Self { is_telling, ..self }
    }

    pub fn drift(&self, first: f64, now: f64) -> f64 {
        (now - first) / self.scale.filter(|&scale| scale > 0.0).unwrap_or(1.0)
    }
}
