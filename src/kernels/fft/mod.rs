//! Fourier transforms of real lines.

pub(super) mod complex;
mod lane_fft;
pub mod real_fft;
pub mod spectrum;
pub mod transform;
