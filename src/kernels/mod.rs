//! Arithmetic on slices: no MPI, no files, and no allocation once a kernel is built.
//!
//! Each kernel has one source, which [`Simd`] compiles for each instruction set. None of them lets the
//! compiler reorder a sum, so a value does not depend on where in a vector, line or slab it was computed.

mod aligned;
pub mod bundle;
mod complex;
pub mod elementwise;
pub mod exact_sum;
mod feet;
mod fourier;
pub mod integrals;
mod lane_fft;
pub mod matrix;
pub mod real_fft;
pub mod reconstruction;
pub mod remap;
pub mod simd;
pub mod spectrum;
mod stencil_sweep;
pub mod sweep;
pub mod transpose;
mod update;
mod vector;
mod window;

#[cfg(test)]
mod naive;

pub use reconstruction::Reconstruction;
pub use simd::Simd;
