//! What is read off a state.

pub mod coarseness;
pub mod diagnostics;
pub mod edges;
pub mod integrals;
pub mod invariants;
pub mod meshes;
pub mod moments;
pub mod sums;
