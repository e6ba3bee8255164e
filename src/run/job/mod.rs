//! The job around a simulation: its folder, its files, and what stops it.

mod advice;
mod drift;
mod interrupts;
mod introduction;
mod launch;
mod options;
mod recorder;
mod reporter;
mod restart;
mod time_loop;

pub use interrupts::Signals;
#[cfg(feature = "python")]
pub use introduction::introduce;
pub use launch::{reserve, run};
pub use options::{Options, Start};
pub use reporter::Reporter;
