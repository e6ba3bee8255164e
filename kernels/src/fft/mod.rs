//! Fourier transforms of real lines.

pub mod block_fft;
pub(super) mod complex;
mod lane_fft;
pub mod real_fft;
pub mod spectrum;
pub mod transform;
