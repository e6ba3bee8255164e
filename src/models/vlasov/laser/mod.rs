//! The reduced model of a laser in a plasma, in 1D1V. With `A = Ay + i·Az` and `u = γv`,
//!
//! ```text
//! γ² = 1 + (u² + |qA/m|²)/c²      dx/dt = u/γ      du/dt = (q/m)·E - (q/m)²·Re(conj(A)·A_x)/γ
//! A_tt - c²·A_xx = -A·Σ q²/(mε) ∫ f/γ du
//! ```
//!
//! A step has three parts: the light in a frozen `f`, and the two sweeps in a frozen `A`.

mod admission;
mod ends;
mod field;
mod light;
mod measures;
mod records;
mod response;
mod sweeps;

pub use admission::{check, review};
pub use field::LaserField;
pub use light::light_pace;
