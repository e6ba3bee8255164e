//! Time stepping for `η' + g(η) = C(η, t)`, against what a [`Model`] offers. No model is known here
//! by name.

mod changes;
pub mod decay;
mod idc;
mod iterate;
mod linear;
mod model;
mod modes;
pub mod oscillation;
mod quadrature;
mod scheme;
mod splitting;
pub mod stability;
mod stepper;
mod vector;

pub use iterate::{Correctable, Iterate, Round};
pub use model::{Model, Node, Span, StiffTerm};
pub use scheme::{MAX_NODES, TimeScheme};
pub use splitting::{Splitting, Sweep};
pub use stepper::{Advance, Stepper};
pub use vector::{Sum, Vector};
