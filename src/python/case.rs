//! Cases. Their settings cross to and from Python as JSON.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::case::{self, examples};
use crate::error::{Error, Result};
use crate::grid::Axis;

#[pyclass(frozen)]
pub struct Case(pub case::Case);

/// The name of an axis, and its points.
pub type Coordinates = (&'static str, Vec<f64>);

pub fn coordinates(axes: &[Axis]) -> Vec<Coordinates> {
    axes.iter()
        .map(|axis| {
            (
                axis.name,
                (0..axis.points)
                    .map(|point| axis.coordinate(point))
                    .collect(),
            )
        })
        .collect()
}

pub fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text)
        .map_err(|cause| Error::input(format!("a case cannot hold this value: {cause}")))
}

/// As for the command line's `--set`.
fn settings(overrides: &str) -> Result<Vec<String>> {
    let table: toml::Table = from_json(overrides)?;
    Ok(table
        .iter()
        .map(|(key, value)| format!("{key}={value}"))
        .collect())
}

fn parse(text: &str, overrides: &str) -> Result<Case> {
    case::Case::merged(None, Some(text.into()), &settings(overrides)?).map(Case)
}

#[pymethods]
impl Case {
    #[new]
    fn new(tables: &str, overrides: &str) -> Result<Self> {
        parse(&from_json::<toml::Table>(tables)?.to_string(), overrides)
    }

    #[staticmethod]
    fn load(path: PathBuf, overrides: &str) -> Result<Self> {
        case::Case::merged(Some(&path), None, &settings(overrides)?).map(Self)
    }

    #[staticmethod]
    fn example(name: &str, overrides: &str) -> Result<Self> {
        parse(examples::find(name)?, overrides)
    }

    fn text(&self) -> &str {
        &self.0.text
    }

    fn tables(&self) -> String {
        let tables: toml::Table = self.0.text.parse().expect("the text was made from TOML");
        serde_json::to_string(&tables).expect("plain data")
    }

    fn directory(&self) -> PathBuf {
        self.0.output.directory.clone()
    }

    /// The mesh of each unknown and then of each part of an electromagnetic field, with its axes.
    fn inputs(&self) -> Vec<(String, Vec<Coordinates>)> {
        self.0
            .inputs()
            .map(|unknown| (unknown.mesh.clone(), coordinates(&unknown.axes())))
            .collect()
    }
}
