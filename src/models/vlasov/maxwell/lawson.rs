//! Lawson's Runge-Kutta method of order 4 for `y' = Ly + N(y)`, in which `L` is integrated exactly.

use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable};

/// When each stage evaluates `N`, as a part of the step.
pub const MOMENTS: [f64; 4] = [0.0, 0.5, 0.5, 1.0];

/// A `y` in the course of a step.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Progress<T>([T; 3]);

impl<T: Copy + Add<Output = T> + Mul<f64, Output = T>> Progress<T> {
    pub fn new(start: T) -> Self {
        Self([start; 3])
    }

    /// Where the next stage evaluates `N`. After the last it is the result.
    pub fn current(&self) -> T {
        self.0[2]
    }

    /// Takes the `rate` of a `stage` of a `step`. `half_flow` is `exp(L·step/2)`.
    #[inline]
    pub fn advance(&mut self, stage: usize, step: f64, rate: T, half_flow: impl Fn(T) -> T) {
        let [start, sum, _] = self.0;
        let (weight, reach) = [
            (1.0 / 6.0, 0.5),
            (1.0 / 3.0, 0.5),
            (1.0 / 3.0, 1.0),
            (1.0 / 6.0, 0.0),
        ][stage];
        let (sum, next) = (sum + rate * (weight * step), start + rate * (reach * step));
        self.0 = match stage {
            0 => [half_flow(start), half_flow(sum), half_flow(next)],
            1 => [start, sum, next],
            2 => [start, half_flow(sum), half_flow(next)],
            _ => [sum; 3],
        };
    }
}
