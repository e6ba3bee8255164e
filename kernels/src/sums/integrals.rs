//! Sums and extremes over one line. Eight running values, combined in a fixed order, let them
//! vectorise.

use crate::simd::{Math, Simd};

const LANES: usize = 8;

/// Folds `line` into `LANES` running values, and those into one.
#[inline(always)]
fn fold(
    line: &[f64],
    start: f64,
    add: impl Fn(f64, f64) -> f64,
    merge: impl Fn(f64, f64) -> f64,
) -> f64 {
    let mut lanes = [start; LANES];
    let (chunks, rest) = line.as_chunks::<LANES>();
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = add(lanes[lane], chunk[lane]);
        }
    }
    // Hides the lanes' fate from the optimiser, which otherwise splits the loop above into scalar
    // code.
    let mut lanes = std::hint::black_box(lanes);
    for (lane, &value) in lanes.iter_mut().zip(rest) {
        *lane = add(*lane, value);
    }
    lanes[1..]
        .iter()
        .fold(lanes[0], |total, &lane| merge(total, lane))
}

#[inline(always)]
fn sum_of(line: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    fold(line, 0.0, |sum, value| sum + term(value), |a, b| a + b)
}

pub fn sum(simd: Simd, line: &[f64]) -> f64 {
    simd.run(
        #[inline(always)]
        |_| sum_of(line, |value| value),
    )
}

pub fn sum_of_magnitudes(simd: Simd, line: &[f64]) -> f64 {
    simd.run(
        #[inline(always)]
        |_| sum_of(line, f64::abs),
    )
}

/// The sums of `|value - level|` and of its square.
pub fn departures(simd: Simd, line: &[f64], level: f64) -> [f64; 2] {
    simd.run(
        #[inline(always)]
        |_| {
            [
                sum_of(line, |value| (value - level).abs()),
                sum_of(line, |value| (value - level) * (value - level)),
            ]
        },
    )
}

pub fn sum_of_squares(simd: Simd, line: &[f64]) -> f64 {
    simd.run(
        #[inline(always)]
        |_| sum_of(line, |value| value * value),
    )
}

/// `Σ (a - level)·b`.
pub fn product(simd: Simd, a: &[f64], level: f64, b: &[f64]) -> f64 {
    simd.run(
        #[inline(always)]
        |_| {
            let mut lanes = [0.0; LANES];
            let length = a.len().min(b.len());
            let [(a, rest_of_a), (b, rest_of_b)] =
                [a, b].map(|line| line[..length].as_chunks::<LANES>());
            for (a, b) in a.iter().zip(b) {
                for lane in 0..LANES {
                    lanes[lane] += (a[lane] - level) * b[lane];
                }
            }
            // As in `fold`.
            let mut lanes = std::hint::black_box(lanes);
            for (sum, (a, b)) in lanes.iter_mut().zip(rest_of_a.iter().zip(rest_of_b)) {
                *sum += (a - level) * b;
            }
            lanes.iter().sum()
        },
    )
}

/// The smallest and the largest value. NaNs are passed over.
pub fn extremes(simd: Simd, line: &[f64]) -> (f64, f64) {
    let lower = |a: f64, b: f64| if b < a { b } else { a };
    let higher = |a: f64, b: f64| if b > a { b } else { a };
    simd.run(
        #[inline(always)]
        |_| {
            (
                fold(line, f64::INFINITY, lower, lower),
                fold(line, f64::NEG_INFINITY, higher, higher),
            )
        },
    )
}

/// The largest magnitude; infinite if any value is not finite.
pub fn peak(simd: Simd, line: &[f64]) -> f64 {
    // Magnitudes order as their bits do, with NaN above infinity.
    let bits = simd.run(
        #[inline(always)]
        |_| {
            line.iter()
                .fold(0, |most: i64, value| most.max(value.abs().to_bits() as i64))
        },
    );
    f64::from_bits((bits as u64).min(f64::INFINITY.to_bits()))
}

/// The smallest and the largest value. A NaN counts as infinite.
pub fn bounds(simd: Simd, line: &[f64]) -> (f64, f64) {
    // This maps the bits of numbers to integers in their order, with NaNs at the ends, and back.
    let ordered = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
    let (low, high) = simd.run(
        #[inline(always)]
        |_| {
            line.iter()
                .map(|value| ordered(value.to_bits() as i64))
                .fold((i64::MAX, i64::MIN), |(low, high), key| {
                    (low.min(key), high.max(key))
                })
        },
    );
    let [low, high] = [low, high].map(|key| f64::from_bits(ordered(key) as u64));
    (
        if low.is_nan() { f64::NEG_INFINITY } else { low },
        if high.is_nan() { f64::INFINITY } else { high },
    )
}

/// `Σ f ln f` over the positive values.
pub fn entropy(simd: Simd, line: &[f64]) -> f64 {
    simd.run(
        #[inline(always)]
        |math| {
            let (mut terms, mut total) = ([0.0; 256], 0.0);
            for piece in line.chunks(terms.len()) {
                for (term, &value) in terms.iter_mut().zip(piece) {
                    *term = if value >= f64::MIN_POSITIVE {
                        value * logarithm(math, value)
                    } else {
                        0.0
                    };
                }
                total += sum_of(&terms[..piece.len()], |term| term);
            }
            total
        },
    )
}

/// `ln x` for a positive, normal `x`, without the branches that keep the system's version scalar.
#[inline(always)]
pub fn logarithm(math: Math, x: f64) -> f64 {
    use std::f64::consts::{FRAC_1_SQRT_2, LN_2};
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    // x = 2^exponent · mantissa, with the mantissa between 1/√2 and √2.
    let shifted = x
        .to_bits()
        .wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(TWO_TO_52.to_bits() | (shifted >> 52)) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    // ln(mantissa) = 2·atanh(s), whose series in s² ≤ 0.03 is split in two to halve the chain of
    // dependencies.
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    let fourth = square * square;
    let (mut even, mut odd) = (2.0 / 17.0, 2.0 / 19.0);
    for denominator in [13.0, 9.0, 5.0, 1.0] {
        even = math.mul_add(even, fourth, 2.0 / denominator);
        odd = math.mul_add(odd, fourth, 2.0 / (denominator + 2.0));
    }
    math.mul_add(exponent, LN_2, s * math.mul_add(odd, square, even))
}
