//! Maxwell's equations. The part of `E` along the wave vector always comes from Poisson's equation.
//! The state holds the rest of `E`, and `B`; the velocity stage advances them.

mod admission;
mod lawson;
mod measures;
mod stage;

pub use admission::{admit, check, mean_current};
pub use measures::{energies, force_peaks, meshes};
pub use stage::{FieldStage, light_pace};
