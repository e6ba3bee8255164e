//! Collisions, within a species and between several. Neighbouring points of space are the lanes of a vector.

mod collider;
mod fokker_planck;
mod gas;
mod lanes;
mod maxwellian;
mod mixing;
mod mixture;
mod with_loss;
mod within;

pub use collider::{Action, Collider, Operator};
pub use gas::NARROWEST;
pub use maxwellian::exp;
pub use mixture::{Exchange, Mixture, Moments};
