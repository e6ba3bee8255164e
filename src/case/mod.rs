//! A case file in, a validated [`Case`] out. Nothing later checks it again.

mod auto;
mod diagnostics;
pub mod examples;
mod input;

mod features;
mod flow;
mod grid;
mod jumps;
mod load;
mod meshes;
mod methods;
mod output;
mod pairings;
mod parts;
mod physics;
mod plasma;
mod reader;
mod regrid;
mod resume;
mod scheme;
mod settings;

mod surroundings;
mod survey;
mod validate;

pub use diagnostics::{Integrand, Source};
pub use features::Features;
pub use flow::{PlanarFlow, RandomForcing};
pub use grid::Grid;
pub use input::file::json_schema;
pub use meshes::{MeshChoice, MeshGrid, MeshKind, grids};
pub use methods::{Methods, reconstruction};
pub use output::Output;
pub use parts::{ArraySource, Driver, Equation, Initial, StepSize, Unknown};
pub use physics::Physics;
pub use plasma::{
    Bulk, Coefficient, Electrons, FieldLaw, FieldPart, Input, Laser, Maxwell, Pair, Plasma,
    Quantity, SIDES, Species, Wall,
};
pub use scheme::{Epsilon, Numerics};
pub use settings::{Case, GENERATED_HEADER};
