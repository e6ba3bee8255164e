//! The linear reconstruction, limited so that it makes no new extremum but keeps smooth ones (Suresh
//! and Huynh 1997; Daru and Tenaud 2004).
//!
//! They bound the mean `f + ½(1 - ξ)·S` of the last fraction `ξ` of a cell. Here the same bounds are
//! put on the slope `S`.

use super::reconstruction::{Cells, Linear, Stencil};
use crate::simd::{Math, Vector, unrolled};

pub struct Monotone<const R: usize>;

#[derive(Clone, Copy)]
pub struct Coefficients<T> {
    /// The linear slope, as weights of the differences between neighbours.
    linear: Cells<T>,
    /// How many times the difference to each neighbour a slope may be.
    of_left: T,
    of_right: T,
}

#[inline(always)]
fn lesser<T: Vector>(a: T, b: T) -> T {
    a.zip(
        b,
        #[inline(always)]
        |a, b| if a < b { a } else { b },
    )
}

#[inline(always)]
fn greater<T: Vector>(a: T, b: T) -> T {
    a.zip(
        b,
        #[inline(always)]
        |a, b| if a > b { a } else { b },
    )
}

/// `slope`, brought into both of the ranges that zero spans with each pair.
#[inline(always)]
fn within<T: Vector>(slope: T, lows: [T; 2], highs: [T; 2]) -> T {
    let zero = T::from(0.0);
    let (low, high) = (greater(lows[0], lows[1]), lesser(highs[0], highs[1]));
    lesser(greater(slope, lesser(low, zero)), greater(high, zero))
}

/// The minmod of `4a - b`, `4b - a`, `a` and `b`: the curvature at a face, if both its cells agree.
#[inline(always)]
fn curvature<T: Vector>(math: Math, a: T, b: T) -> T {
    let (low, high, four) = (lesser(a, b), greater(a, b), T::from(4.0));
    let least = lesser(low, math.mul_add(four, low, high.negated()));
    let most = greater(high, math.mul_add(four, high, low.negated()));
    lesser(greater(least, 0.0.into()), most)
}

/// `2/part`, up to a limit. Without one, a limited flux would not shrink with the step, and many short
/// steps would amplify round-off. Below 16, order 9 rounds a hat of 15 cells until it overshoots.
/// A derivative has no `part`, and takes Suresh and Huynh's `α = 4`.
#[inline(always)]
fn allowance<T: Vector>(part: T) -> T {
    part.if_above(0.0, T::from(2.0) / greater(part, 0.1.into()), 8.0.into())
}

impl<const R: usize> Stencil for Monotone<R> {
    const REACH: usize = R;
    const IS_LINEAR: bool = false;
    type Coefficients<T: Vector> = Coefficients<T>;

    #[inline(always)]
    fn at<T: Vector>(fraction: T, _: f64) -> Coefficients<T> {
        Coefficients {
            linear: Linear::<R>::weights(fraction),
            of_left: allowance(fraction),
            of_right: allowance(T::from(1.0) - fraction),
        }
    }

    #[inline(always)]
    fn slope_from<T: Vector>(
        math: Math,
        coefficients: &Coefficients<T>,
        differences: Cells<T>,
    ) -> T {
        let Coefficients {
            linear,
            of_left,
            of_right,
        } = coefficients;

        let mut slope = linear[0] * differences[0];
        unrolled!(for cell in 1..Self::CELLS - 1 => slope = math.mul_add(linear[cell], differences[cell], slope));
        let (left, right) = (differences[R - 2], differences[R - 1]);
        let plain = [*of_left * left, *of_right * right];
        // The wider bounds below change nothing in such a lane, so it gets the same bits either way.
        // Adding zero turns -0 into 0.
        if (within(slope, plain, plain) - slope).is_between(0.0, 0.0) {
            return slope + 0.0.into();
        }
        let (own, half) = (right - left, T::from(0.5));
        let behind = curvature(math, own, left - differences[R - 3]);
        let ahead = curvature(math, own, differences[R] - right);
        let curved = [
            half * *of_left * (left + behind),
            half * *of_right * (right - ahead),
        ];
        let lows = [lesser(plain[0], curved[0]), lesser(plain[1], curved[1])];
        let highs = [greater(plain[0], curved[0]), greater(plain[1], curved[1])];
        within(slope, lows, highs) + 0.0.into()
    }
}
