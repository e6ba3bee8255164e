//! How long a step is, and how wrong. Nothing is predicted: the state, the formulas over the coming
//! step, and now and then a probe say what they allow. docs/steps.md explains it.

mod controller;
mod errors;
mod formulas;
pub mod limits;
mod probe;
mod pulses;
mod scales;
mod search;
mod switches;
mod term;

pub use controller::Controller;
pub use formulas::Formulas;
pub use limits::Now;
pub use scales::following;
