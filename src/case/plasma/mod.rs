//! The settings of Vlasov-Poisson, and a file for each of its tables.

mod external;
mod field;
pub mod keys;
mod settings;
mod terms;
mod walls;

pub use settings::{Collisions, FieldLaw, Magnetic, Plasma, SIDES, Source, Species, Wall};
