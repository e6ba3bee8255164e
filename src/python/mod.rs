//! The native part of the Python package, which `python/vlasov_idc/` wraps. Python always runs as
//! one rank, so that each process of a parameter scan can have its own run.

mod accuracy;
mod case;
mod listener;
mod runs;
mod simulation;

use pyo3::prelude::*;

use crate::error::{Error, Result};
use crate::parallel::{World, default_threads};

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        Python::attach(|py| {
            let make = py
                .import("vlasov_idc.errors")
                .and_then(|errors| errors.getattr("of_exit_code"));
            let made =
                make.and_then(|make| make.call1((error.kind().exit_code(), error.to_string())));
            made.map_or_else(|failure| failure, PyErr::from_value)
        })
    }
}

fn new_world(threads: Option<usize>) -> Result<World> {
    let alone = World::alone();
    match threads.unwrap_or_else(|| default_threads(&alone)) {
        threads @ 1..=1024 => alone.with_threads(threads),
        _ => Err(Error::input("threads must be from 1 to 1024")),
    }
}

/// Runs the program, and gives its exit code.
#[pyfunction]
fn command(arguments: Vec<std::ffi::OsString>) -> u8 {
    // SAFETY: the package's command calls this first, before anything has started a thread.
    unsafe { crate::cli::main_with(arguments) }
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("FORMAT_VERSION", crate::storage::FORMAT_VERSION)?;
    module.add_class::<case::Case>()?;
    module.add_class::<simulation::Simulation>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(runs::run, module)?)?;
    module.add_function(wrap_pyfunction!(accuracy::measure_error, module)?)?;
    module.add_function(wrap_pyfunction!(accuracy::refine, module)?)?;
    module.add_function(wrap_pyfunction!(runs::fit, module)?)?;
    module.add_function(wrap_pyfunction!(runs::verify, module)?)?;
    module.add_function(wrap_pyfunction!(runs::plot, module)?)
}
