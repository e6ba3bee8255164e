//! A case file in, a validated [`Case`] out. Nothing later checks it again.

mod auto;
pub mod examples;
mod input;

mod flow;

mod load;
mod output;
mod parts;
mod physics;
mod plasma;
mod reader;
mod resume;
mod scheme;
mod settings;

mod validate;

pub use flow::{PlanarFlow, RandomForcing};
pub use input::file::json_schema;
pub use output::{MeshKind, Output};
pub use parts::{ArraySource, Driver, Equation, Initial, StepSize, Unknown};
pub use physics::Physics;
pub use plasma::{
    FieldLaw, FieldPart, Maxwell, Pair, Plasma, Quantity, Rule, SIDES, Species, Wall,
};
pub use scheme::{Epsilon, reconstruction};
pub use settings::{Case, GENERATED_HEADER};
