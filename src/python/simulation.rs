//! A simulation that keeps its history in memory.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::case::{Case, Coordinates, coordinates, from_json};
use super::listener::Listener;
use super::new_world;
use crate::error::Result;
use crate::run::{self, Reporter, introduce};

#[pyclass]
pub struct Simulation {
    inner: run::Simulation,
    /// Its rows, end to end.
    history: Vec<f64>,
}

// SAFETY: a simulation owns all the memory that it points to, and as one rank it has no handle of MPI.
unsafe impl Send for Simulation {}
// SAFETY: it changes only through `&mut`, which Python's borrow flag lends to one thread at a time.
unsafe impl Sync for Simulation {}

type Bytes<'py> = Bound<'py, PyByteArray>;

fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(f64::from_ne_bytes)
        .collect()
}

/// Each has the native doubles of one of the case's inputs, in the order of a file.
type Arrays = Vec<Option<Vec<u8>>>;

fn arrays_of(arrays: Arrays) -> Vec<Option<Vec<f64>>> {
    arrays
        .into_iter()
        .map(|bytes| bytes.as_deref().map(doubles))
        .collect()
}

/// The header as JSON, the end time, each unknown, and the history.
type Saved = (String, f64, Vec<Vec<u8>>, Vec<u8>);

impl Simulation {
    fn record(&mut self) {
        self.history.extend_from_slice(self.inner.measure());
    }

    fn advance(&mut self, listener: &mut Listener) -> Result<()> {
        if self.inner.is_finished() {
            return self.inner.step();
        }
        let outcome = self.inner.step();
        run::warnings::about_the_last_step(&mut self.inner)
            .inspect(|warning| listener.warn(warning));
        outcome?;

        if self.inner.is_finished()
            || self
                .inner
                .steps()
                .is_multiple_of(self.inner.case.output.history_every)
        {
            self.record();
        }
        while let Some(warning) = run::warnings::about_the_state(&mut self.inner) {
            listener.warn(&warning);
        }
        Ok(())
    }

    fn advance_to_the_end(&mut self, listener: &mut Listener) -> Result<()> {
        while !self.inner.is_finished() && listener.failure.is_none() {
            self.advance(listener)?;
            listener.progress(self.inner.clock, self.inner.case.end);
        }
        if self.inner.is_finished() {
            self.inner.step()
        } else {
            Ok(())
        }
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        py: Python,
        case: &Case,
        arrays: Arrays,
        threads: Option<usize>,
        progress: Py<PyAny>,
    ) -> PyResult<Self> {
        let (world, mut listener) = (new_world(threads)?, Listener::new(progress));
        let outcome = py.detach(|| {
            let mut inner = run::Simulation::start_from(&world, &case.0, &arrays_of(arrays))?;
            introduce(&mut inner, false, &mut listener)?;
            let mut simulation = Self {
                inner,
                history: Vec::new(),
            };
            simulation.record();
            Ok(simulation)
        });
        listener.close(outcome)
    }

    fn save(&self) -> Saved {
        let ((header, arrays), bytes) = (self.inner.save(), |values: &Vec<f64>| {
            bytemuck::cast_slice(values).to_vec()
        });
        let header = serde_json::to_string(&header).expect("plain data");
        (
            header,
            self.inner.case.end,
            arrays.iter().map(bytes).collect(),
            bytes(&self.history),
        )
    }

    #[staticmethod]
    fn restore(case: &Case, saved: Saved, threads: Option<usize>) -> Result<Self> {
        let ((header, end, arrays, history), mut case) = (saved, case.0.clone());
        case.end = end;
        let arrays: Vec<_> = arrays.iter().map(|bytes| doubles(bytes)).collect();
        let mut inner =
            run::Simulation::restore(&new_world(threads)?, case, from_json(&header)?, &arrays)?;
        let history = doubles(&history);
        if let Some(first) = history.get(..inner.columns.names.len()) {
            inner.keep_vigil_from(first);
        }
        Ok(Self { inner, history })
    }

    fn replace(&mut self, arrays: Arrays) -> Result<()> {
        self.inner.replace(&arrays_of(arrays))
    }

    fn time(&self) -> f64 {
        self.inner.time()
    }

    fn steps(&self) -> u64 {
        self.inner.steps()
    }

    fn is_finished(&self) -> bool {
        self.inner.is_finished()
    }

    fn step(&mut self, py: Python, progress: Py<PyAny>) -> PyResult<()> {
        let mut listener = Listener::new(progress);
        let outcome = py.detach(|| self.advance(&mut listener));
        listener.close(outcome)
    }

    /// As in summary.json.
    fn accuracy(&self) -> String {
        serde_json::to_string(&self.inner.accuracy()).expect("plain data")
    }

    fn run(&mut self, py: Python, until: Option<f64>, progress: Py<PyAny>) -> PyResult<()> {
        let (end, mut listener) = (self.inner.case.end, Listener::new(progress));
        self.inner.case.end = until.unwrap_or(end);
        let outcome = py.detach(|| {
            let run::Simulation { world, case, .. } = &self.inner;
            if case.end > end {
                crate::models::of(case).check(world, case)?;
            }
            self.advance_to_the_end(&mut listener)
        });
        self.inner.case.end = self.inner.case.end.max(end);
        listener.close(outcome)
    }

    fn mesh<'py>(&mut self, py: Python<'py>, name: &str) -> Result<(Bytes<'py>, Vec<Coordinates>)> {
        let mesh = self.inner.named_mesh(name)?;
        Ok((
            PyByteArray::new(py, bytemuck::cast_slice(&mesh.values)),
            coordinates(&mesh.axes),
        ))
    }

    fn history<'py>(&self, py: Python<'py>) -> (Bytes<'py>, Vec<String>) {
        (
            PyByteArray::new(py, bytemuck::cast_slice(&self.history)),
            self.inner.columns.names.clone(),
        )
    }
}
