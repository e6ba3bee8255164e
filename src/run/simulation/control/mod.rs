//! How long a step is, and how wrong. docs/steps.md explains it.
//!
//! [`limits`] come from the rates of the state, and [`formulas`] cut a step at a switch or a pulse. Now
//! and then, by the [`cadence`], an [`estimate`] takes the step in several ways. The [`controller`]
//! turns its error into a length, and the [`monitor`] sums it. [`Control`] calls them in turn.

mod cadence;
mod choice;
mod controller;
mod estimate;
pub mod fault;
mod formulas;
pub mod limits;
mod monitor;
mod stored;
#[cfg(test)]
mod tests;
mod watch;

pub use cadence::Cadence;
pub use choice::Control;
pub use controller::Controller;
pub use formulas::Formulas;
