//! The Vlasov-Poisson system, for any number of species in one, two or three dimensions:
//! `f_t + v·∇_x f + (q/m)(E + E_ext)·∇_v f = 0`, with `∇·E = ρ - mean(ρ)` and `ρ = Σ q ∫ f dv`.
//! A magnetic field, fixed or of Maxwell's equations, adds `v × B` to `E`.
//!
//! A row of the state is all of space at one velocity, and a column all of velocity at one point of
//! space.

mod correction;
mod equations;
mod fields;

mod laser;
mod maxwell;
mod measures;
mod population;
mod review;
mod solver;
mod stages;
mod step;
mod stiff_term;
mod system;
mod terms;
mod timescales;
mod transport;

pub use measures::invariants::LEGEND;
