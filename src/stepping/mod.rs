//! Time stepping for `η' + g(η) = 0`, against what a [`Model`] offers. No model is known here by
//! name.

mod idc;
mod iterate;
mod model;
pub mod oscillation;
mod quadrature;
mod scheme;
mod splitting;
pub mod stability;
mod stepper;
mod vector;

pub use iterate::{Correctable, Iterate, Round};
pub use model::{Model, Node, Span};
pub use scheme::{MAX_NODES, TimeScheme};
pub use splitting::{Splitting, Stage};
pub use stepper::{Advance, Stepper};
pub use vector::{Sum, Vector};
