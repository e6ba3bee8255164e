//! The settings of the planar flows.

pub mod keys;
mod ring;
mod settings;

pub use settings::{PlanarFlow, RandomForcing};
