//! Arithmetic on slices: no MPI, no files, and no allocation once a kernel is built.
//!
//! Each kernel has one source, which [`simd::Simd`] compiles for each instruction set. None of them
//! lets the compiler reorder a sum, so a value does not depend on where in a vector, line or slab
//! it was computed.

pub mod collisions;
pub mod fft;
pub mod memory;
pub mod relaxation;
pub mod simd;
pub mod sums;
pub mod sweep;
