//! A case file in, a validated [`Case`] out. Nothing later checks it again.

mod constants;
pub mod examples;
mod external;
mod field;
mod file;
mod flow;
mod kinetic;
mod load;
mod output;
mod parts;
mod physics;
mod reader;
mod resume;
mod scheme;
mod settings;
mod source;
mod terms;
mod text;
mod validate;
mod walls;

pub use file::json_schema;
pub use output::{MeshKind, Output};
pub use parts::{
    ArraySource, Collisions, Driver, Equation, FieldLaw, FlowTerms, Initial, Magnetic, SIDES,
    Source, StepSize, Unknown, Wall,
};
pub use scheme::Epsilon;
pub use settings::{Case, GENERATED_HEADER};
