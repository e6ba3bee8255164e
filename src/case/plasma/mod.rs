//! The settings of Vlasov-Poisson, and a file for each of its tables.

mod bulk;
mod coefficients;
mod external;
mod field;
mod inputs;
pub mod keys;
mod laser;
mod maxwell;
pub mod relativity;
mod settings;
pub mod stiffness;
mod terms;
mod walls;

pub use bulk::Bulk;
pub use field::has_light;
pub use inputs::{Coefficient, Input, Quantity, SIDES};

pub use settings::{
    Collisions, Electrons, FieldLaw, FieldPart, Laser, Magnetic, Maxwell, Pair, Plasma,
    SourceFormulas, Species, Wall,
};
