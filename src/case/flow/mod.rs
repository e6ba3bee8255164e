//! The settings of the planar flows.

pub mod keys;
mod settings;

pub use settings::PlanarFlow;
