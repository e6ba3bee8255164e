//! Vectors of numbers, and the choice of an instruction set for them.

mod dispatch;
mod portable;
mod real;
mod unrolled;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use dispatch::{Kernel, Simd};
pub use real::{Math, Real};
pub(super) use unrolled::unrolled;
pub use vector::{MOST_LANES, Vector};
