//! A run: the [`simulation`], the [`review`] of a case before it starts, and the [`job`] that
//! advances and records it.

mod job;
mod review;
mod simulation;

#[cfg(feature = "python")]
pub use job::introduce;
pub use job::{Options, Reporter, Signals, Start, reserve, run};
pub use review::{Fastest, Layout, Machine, Plan, Prediction, Scaling, warnings};
pub use simulation::Simulation;
pub use simulation::stored::verify;
