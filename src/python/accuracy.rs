//! `verify` and `refine`. Their results cross to Python as JSON.

use std::path::PathBuf;
use std::time::Instant;

use pyo3::prelude::*;

use super::case::Case;
use super::listener::Listener;
use super::new_world;
use crate::analysis::trace::Judged;
use crate::analysis::verify::Verifier;
use crate::run::{Options, Reporter, Start};
use crate::storage::RunFolder;

/// A column, and the window of a fit.
type Subject = (Option<String>, Option<[Option<f64>; 2]>);

#[pyfunction]
pub fn measure_error(
    py: Python,
    case: &Case,
    subject: Subject,
    threads: Option<usize>,
    progress: Py<PyAny>,
) -> PyResult<String> {
    let (world, mut listener) = (&new_world(threads)?, Listener::new(progress));
    let (judged, signals) = (
        &Judged {
            column: subject.0,
            fit: subject.1,
        },
        listener.signals.clone(),
    );
    let outcome = py.detach(|| {
        let verdict = Verifier {
            world,
            judged,
            must_stop: &|| signals.is_raised(),
        }
        .verify(&case.0, &mut listener)?;
        verdict
            .iter()
            .flat_map(|verdict| &verdict.warnings)
            .for_each(|warning| listener.warn(warning));
        Ok(serde_json::to_string(&verdict).expect("plain data"))
    });
    listener.close(outcome)
}

/// The `goal` is the accuracy, the folder, whether to overwrite that, and the wall limit.
#[pyfunction]
pub fn refine(
    py: Python,
    case: &Case,
    subject: Subject,
    goal: (f64, PathBuf, bool, Option<f64>),
    threads: Option<usize>,
    progress: Py<PyAny>,
) -> PyResult<String> {
    let (world, mut listener) = (&new_world(threads)?, Listener::new(progress));
    let (judged, (accuracy, folder, overwrites, wall_limit)) = (
        &Judged {
            column: subject.0,
            fit: subject.1,
        },
        goal,
    );
    let options = Options {
        folder: RunFolder::new(folder),
        start: if overwrites {
            Start::Overwrite
        } else {
            Start::Refuse
        },
        wall_limit,
        job_start: Instant::now(),
        signals: listener.signals.clone(),
        stop_file: None,
    };
    let outcome = py.detach(|| {
        let found = crate::analysis::refine::refine(
            world,
            &case.0,
            judged,
            accuracy,
            &options,
            &mut listener,
        )?;
        found
            .warnings(accuracy)
            .iter()
            .for_each(|warning| listener.warn(warning));
        Ok(serde_json::to_string(&found).expect("plain data"))
    });
    listener.close(outcome)
}
