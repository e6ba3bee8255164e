//! The settings of Vlasov-Poisson, and a file for each of its tables.

mod external;
mod field;
pub mod keys;
mod maxwell;
mod rules;
mod settings;
mod terms;
mod walls;

pub use field::is_electromagnetic;
pub use rules::{Quantity, Rule, SIDES};
pub use settings::{
    Collisions, FieldLaw, FieldPart, Magnetic, Maxwell, Pair, Plasma, Source, Species, Wall,
};
