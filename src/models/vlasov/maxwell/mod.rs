//! Maxwell's equations. The field of the particles' charge always comes from Poisson's equation. The state
//! holds the rest of `E`, and `B`; the velocity stage advances them. That rest has a divergence only where a
//! conductor or an antenna holds charge.

mod admission;
mod conductor;
mod lawson;
mod measures;
mod stage;

pub use admission::{admit, check, mean_current};
pub use lawson::Progress;
pub use measures::{energies, force_peaks, meshes, wave_energy};
pub use stage::{Electric, FieldStage, light_pace};
