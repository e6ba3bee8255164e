//! Planar flows: `w_t + ∇·(u w) = C` with `Δφ = w`. Euler's equations have `u = (-φ_y, φ_x)`, and
//! the guiding-centre model the opposite sign.
//!
//! A constant added to `w` must change nothing. A single sweep compresses, though, and the discrete
//! divergence of `u` is not zero, so both act on `w` less its mean.
//!
//! A row of the state runs along y, and a column along x.

mod correction;
mod equations;
mod moments;
mod operators;
mod solver;
mod system;
mod terms;
mod velocity;

pub use equations::LEGEND;
