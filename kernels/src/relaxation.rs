//! Steps of a decay that are safe at any length.

use super::simd::Real;

/// The diagonal of Alexander's L-stable method of order 2, which is two backward Euler steps.
pub const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;

/// For `y' = gain - loss·y`: what is left of `y` after `z` decay times, and what of `gain·h`. This
/// is `e^-z` to order 3, and it keeps both the sign of `y` and its steady state.
#[inline(always)]
pub fn decay<T: Real>(z: T) -> [T; 2] {
    let series = T::from(1.0) + z * (T::from(0.5) + z * T::from(1.0 / 6.0));
    let left = T::from(1.0) / (T::from(1.0) + z * series);
    [left, left * series]
}
