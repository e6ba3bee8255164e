//! A run: the [`simulation`], the [`review`] of a case before it starts, and the [`job`] that
//! advances and records it.

mod job;
mod review;
mod simulation;

#[cfg(feature = "python")]
pub use job::introduce;
pub use job::{Options, Reporter, Signals, Start, run};
#[cfg(feature = "python")]
pub use review::warnings::about_the_edges;
pub use review::{Machine, Plan, Prediction};
pub use simulation::Simulation;
pub use simulation::stored::verify;
