//! Sweeps and derivatives along one axis: [`Sweeper`] at a constant speed, and [`remap`] at one
//! that varies.

mod blocks;
mod bundles;
mod feet;
mod fourier;
mod job;
mod method;
mod monotone;

mod padded;
pub mod reconstruction;
pub mod remap;
mod scratch;
mod sweeper;
mod update;
pub mod walls;
mod window;

pub use job::FluxTerm;
pub use method::{AxisMethods, SweepMethod};
pub use reconstruction::Reconstruction;
pub use sweeper::Sweeper;
