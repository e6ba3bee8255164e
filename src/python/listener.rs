//! Passes warnings and progress to Python while a long call has released its lock.

use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::run::{Reporter, Signals};
use crate::storage::Clock;

const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

pub struct Listener {
    /// A `Progress` of the package.
    progress: Py<PyAny>,
    last_report: Instant,
    /// Raised when Python has an exception for us, such as that of Ctrl-C.
    pub signals: Signals,
    pub failure: Option<PyErr>,
}

impl Listener {
    pub fn new(progress: Py<PyAny>) -> Self {
        Self {
            progress,
            last_report: Instant::now(),
            signals: Signals::default(),
            failure: None,
        }
    }

    fn tell(&mut self, call: impl FnOnce(&Bound<PyAny>) -> PyResult<()>) {
        if let Err(failure) = Python::attach(|py| {
            py.check_signals()
                .and_then(|()| call(self.progress.bind(py)))
        }) {
            self.signals.interrupt();
            self.failure.get_or_insert(failure);
        }
    }

    /// The outcome of the call, unless Python has interrupted it.
    pub fn close<T>(self, outcome: crate::error::Result<T>) -> PyResult<T> {
        let value = outcome?;
        self.failure.map_or(Ok(value), Err)
    }
}

impl Reporter for Listener {
    fn note(&mut self, _: &str) {}

    fn warn(&mut self, message: &str) {
        self.tell(|progress| progress.call_method1("warn", (message,)).map(drop));
    }

    fn progress(&mut self, clock: Clock, end: f64) {
        if self.last_report.elapsed() >= BETWEEN_REPORTS {
            self.last_report = Instant::now();
            self.tell(|progress| {
                progress
                    .call_method1("show", (clock.time, end, clock.step))
                    .map(drop)
            });
        }
    }
}
