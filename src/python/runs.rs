//! The commands that work on a run's folder.

use std::path::PathBuf;
use std::time::Instant;

use pyo3::prelude::*;

use super::case::Case;
use super::listener::Listener;
use super::new_world;
use crate::analysis::fit::Fit;
use crate::analysis::plot::Style;
use crate::analysis::results::Results;
use crate::error::Result;
use crate::parallel::World;
use crate::run::{Options, Start};
use crate::storage::RunFolder;

/// `start` is `resume`, `overwrite` or anything else to refuse an earlier run.
#[pyfunction]
pub fn run(
    py: Python,
    case: &Case,
    folder: PathBuf,
    start: &str,
    threads: Option<usize>,
    progress: Py<PyAny>,
) -> PyResult<()> {
    let (job_start, world) = (Instant::now(), new_world(threads)?);
    let mut listener = Listener::new(progress);
    let options = Options {
        folder: RunFolder::new(folder),
        start: match start {
            "resume" => Start::Resume,
            "overwrite" => Start::Overwrite,
            _ => Start::Refuse,
        },
        wall_limit: None,
        job_start,
        signals: listener.signals.clone(),
        stop_file: None,
    };
    let outcome = py.detach(|| crate::run::run(&world, &case.0, &options, &mut listener));
    listener.close(outcome).map(drop)
}

/// The JSON of the command `fit`.
#[pyfunction]
pub fn fit(
    py: Python,
    folder: PathBuf,
    column: Option<&str>,
    window: [Option<f64>; 2],
) -> Result<String> {
    let fit = py.detach(|| Fit::new(&Results::open(&folder)?, column, window))?;
    Ok(serde_json::to_string(&fit).expect("plain data"))
}

#[pyfunction]
pub fn plot(
    py: Python,
    folder: PathBuf,
    style: (Vec<String>, bool, Option<usize>),
    progress: Py<PyAny>,
) -> PyResult<Vec<PathBuf>> {
    let (only, is_logarithmic, frames) = style;
    let (mut listener, style) = (
        Listener::new(progress),
        Style {
            only,
            is_logarithmic,
            frames,
        },
    );
    let outcome = py.detach(|| {
        crate::analysis::plot::plot(&[Results::open(&folder)?], None, &style, &mut listener)
    });
    listener.close(outcome)
}

/// Fails if a file holds a state that does not match its checksum.
#[pyfunction]
pub fn verify(py: Python, path: PathBuf) -> Result<()> {
    py.detach(|| crate::run::verify(&World::alone(), &path))
}
