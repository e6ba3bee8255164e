//! Tests of the kernels from outside, so that they are compiled only once.

mod naive;

mod exponential;
mod remap;
mod sums;
mod sweeper;
mod transpose;
mod walls;
