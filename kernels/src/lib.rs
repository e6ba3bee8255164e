//! The kernels of `vlasov-idc`: arithmetic on slices, with no MPI, no files, and no allocation once a
//! kernel is built. The crate exists to be compiled once. Its items may change in any release.
//!
//! Each kernel has one source, which [`simd::Simd`] compiles for each instruction set. None of them
//! lets the compiler reorder a sum, so a value does not depend on where in a vector, line or slab
//! it was computed.

pub mod collisions;
pub mod fft;
pub mod grid;
pub mod memory;
pub mod relaxation;
pub mod simd;
pub mod sums;
pub mod sweep;
