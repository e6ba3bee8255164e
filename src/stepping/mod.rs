//! Time stepping for `η' + g(η) = C(η, t)`, against what a [`Model`] offers. No model is known here
//! by name.

pub mod decay;
mod idc;
mod iterate;
mod model;
mod modes;
pub mod oscillation;
mod quadrature;
mod scheme;
mod splitting;
pub mod stability;
mod stepper;
mod stiff;
mod vector;

pub use iterate::{Correctable, Iterate, Round};
pub use model::{Model, Node, Span};
pub use scheme::{MAX_NODES, TimeScheme};
pub use splitting::{Splitting, Stage};
pub use stepper::{Advance, Stepper};
pub use stiff::StiffTerm;
pub use vector::{Sum, Vector};
