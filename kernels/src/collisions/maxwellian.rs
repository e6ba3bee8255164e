//! The Maxwellian that BGK collisions relax to.

use super::gas::{Gas, Velocities};
use crate::simd::{Math, Vector, unrolled};

/// `e^x` for `x ≤ 0`, and zero where that is below 1e-90.
#[inline(always)]
pub fn exp<V: Vector>(math: Math, x: V) -> V {
    const LOWEST: f64 = -207.0;
    /// Adding it rounds to a whole number, and leaves that in the last bits.
    const ANCHOR: f64 = 1.5 * (1u64 << 52) as f64;
    let bounded = x.if_above(LOWEST, x, LOWEST.into());
    let anchored = math.mul_add(bounded, std::f64::consts::LOG2_E.into(), ANCHOR.into());
    let rest = math.mul_add(
        anchored - ANCHOR.into(),
        (-std::f64::consts::LN_2).into(),
        bounded,
    );
    // Taylor's series to the twelfth power, as one in the square of `rest` for each parity.
    let (square, mut sums) = (rest * rest, [V::from(1.0 / factorial(12)), V::from(0.0)]);
    unrolled!(for term in 0..6 => {
        sums[0] = math.mul_add(sums[0], square, (1.0 / factorial(10 - 2 * term)).into());
        sums[1] = math.mul_add(sums[1], square, (1.0 / factorial(11 - 2 * term)).into());
    });
    let value = math.mul_add(sums[1], rest, sums[0]).zip(
        anchored,
        #[inline(always)]
        |value, power| f64::from_bits(value.to_bits().wrapping_add(power.to_bits() << 52)),
    );
    x.if_above(LOWEST, value, 0.0.into())
}

#[inline(always)]
const fn factorial(mut count: usize) -> f64 {
    let mut product = 1;
    while count > 1 {
        (product, count) = (product * count as u64, count - 1);
    }
    product as f64
}

/// Fills `out` with the Maxwellian of `gas`. `line` is scratch space.
#[inline(always)]
pub fn sample<V: Vector, const D: usize>(
    math: Math,
    velocities: &Velocities,
    gas: &Gas<V, D>,
    out: &mut [V],
    line: &mut [V],
) {
    let (steepness, mut filled) = (V::from(-0.5) / gas.temperature, 1);
    out[0] = gas.density;
    // It is a product of one bell for each axis, which is built up from the last.
    for (axis, &drift) in velocities.axes.iter().zip(&gas.drift).rev() {
        let (line, mut sum) = (&mut line[..axis.lines.points], V::from(0.0));
        for (cell, value) in line.iter_mut().enumerate() {
            let w = V::from(axis.first + cell as f64 * axis.spacing) - drift;
            *value = exp(math, steepness * w * w);
            sum = sum + *value;
        }
        let norm = V::from(1.0) / sum;
        for inner in 0..filled {
            let factor = out[inner] * norm;
            for (cell, &value) in line.iter().enumerate() {
                out[cell * filled + inner] = factor * value;
            }
        }
        filled *= line.len();
    }
}
