//! Multiplies the Fourier modes of as many real lines as a vector has lanes.
//!
//! FFT libraries vectorise within one line, which leaves a short one mostly overhead. Here a line of `2M` points is
//! taken as `M` complex ones. The forward passes leave the modes in digit-reversed order, and the inverse passes
//! take them so: nothing is shuffled.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::complex::Complex;
use super::reconstruction::unrolled;
use super::simd::Math;
use super::vector::Vector;

const RADICES: [usize; 4] = [4, 2, 3, 5];

/// Butterflies of `radix` values that are `span` apart.
struct Pass {
    radix: usize,
    span: usize,
    /// `radix - 1` factors for each offset within the span.
    twiddles: Vec<Complex64>,
}

/// The modes `k` and `M - k`, which are tangled up in the complex transform.
struct ModePair {
    places: [usize; 2],
    /// `e^(-2πi·k/2M)`.
    twiddle: Complex64,
}

pub struct LaneFft {
    passes: Vec<Pass>,
    pairs: Vec<ModePair>,
}

fn root_of_unity(power: usize, order: usize) -> Complex64 {
    Complex64::cis(-TAU * power as f64 / order as f64)
}

impl LaneFft {
    /// `None` unless `points` is even, and has no prime factor above 5.
    pub fn new(points: usize) -> Option<Self> {
        let half = points.is_multiple_of(2).then_some(points / 2)?;
        let (mut passes, mut length) = (Vec::new(), half);
        while length > 1 {
            let radix = RADICES.into_iter().find(|&radix| length.is_multiple_of(radix))?;
            let span = length / radix;
            let powers = (0..span).flat_map(|offset| (1..radix).map(move |leg| offset * leg));
            passes.push(Pass {
                radix,
                span,
                twiddles: powers.map(|power| root_of_unity(power, length)).collect(),
            });
            length = span;
        }
        let place = |mode: usize| {
            passes
                .iter()
                .fold((0, mode), |(place, rest), pass| {
                    (place + rest % pass.radix * pass.span, rest / pass.radix)
                })
                .0
        };
        let pair =
            |mode| ModePair { places: [mode, half - mode].map(place), twiddle: root_of_unity(mode, points) };
        Some(Self { pairs: (0..=half / 2).map(pair).collect(), passes })
    }

    /// Multiplies the modes from the mean to the Nyquist mode, whose multipliers must be real, and all of them by
    /// twice the number of points.
    #[inline(always)]
    pub fn filter<V: Vector>(&self, math: Math, lines: &mut [V], multipliers: &[Complex<V>]) {
        let values = Complex::pairs(lines);
        for pass in &self.passes {
            pass.apply::<V, false>(math, values);
        }
        for ((pair, &lower), &upper) in self.pairs.iter().zip(multipliers).zip(multipliers.iter().rev()) {
            let (first, second) = (values[pair.places[0]], values[pair.places[1]].conjugate());
            // The transforms of the even points and of the odd ones, the latter moved to the former's origin.
            let turn = Complex::from(pair.twiddle).times_i();
            let (even, odd) = (first + second, (second - first).times(math, turn));
            let (lower, upper) =
                ((even + odd).times(math, lower), (even - odd).times(math, upper.conjugate()));
            let (even, odd) = (lower + upper, (upper - lower).times(math, turn.conjugate()));
            (values[pair.places[0]], values[pair.places[1]]) = (even + odd, (even - odd).conjugate());
        }
        for pass in self.passes.iter().rev() {
            pass.apply::<V, true>(math, values);
        }
    }
}

impl Pass {
    #[inline(always)]
    fn apply<V: Vector, const IS_INVERSE: bool>(&self, math: Math, values: &mut [Complex<V>]) {
        match self.radix {
            2 => self.butterflies::<V, 2, IS_INVERSE>(math, values),
            3 => self.butterflies::<V, 3, IS_INVERSE>(math, values),
            4 => self.butterflies::<V, 4, IS_INVERSE>(math, values),
            _ => self.butterflies::<V, 5, IS_INVERSE>(math, values),
        }
    }

    #[inline(always)]
    fn butterflies<V: Vector, const RADIX: usize, const IS_INVERSE: bool>(
        &self,
        math: Math,
        values: &mut [Complex<V>],
    ) {
        let (span, mut rest) = (self.span, values);
        while let Some(block) = rest.split_off_mut(..RADIX * span) {
            butterfly::<V, RADIX, IS_INVERSE>(math, block, span, 0, &[]);
            for (offset, twiddles) in (1..span).zip(self.twiddles[RADIX - 1..].chunks_exact(RADIX - 1)) {
                butterfly::<V, RADIX, IS_INVERSE>(math, block, span, offset, twiddles);
            }
        }
    }
}

/// Transforms the values of `block` at `offset` in each span. With no `twiddles`, they are all 1.
#[inline(always)]
fn butterfly<V: Vector, const RADIX: usize, const IS_INVERSE: bool>(
    math: Math,
    block: &mut [Complex<V>],
    span: usize,
    offset: usize,
    twiddles: &[Complex64],
) {
    let mut legs = [block[offset]; 5];
    unrolled!(for leg in 1..RADIX => legs[leg] = block[offset + leg * span]);
    if IS_INVERSE && !twiddles.is_empty() {
        unrolled!(for leg in 0..RADIX - 1 => legs[leg + 1] = legs[leg + 1].times(math, Complex::from(twiddles[leg]).conjugate()));
    }
    let mut modes = small_transform::<V, RADIX>(math, legs);
    if !IS_INVERSE && !twiddles.is_empty() {
        unrolled!(for leg in 0..RADIX - 1 => modes[leg + 1] = modes[leg + 1].times(math, twiddles[leg].into()));
    }
    // An inverse transform is a forward one read backwards.
    unrolled!(for leg in 0..RADIX => block[offset + leg * span] = modes[if IS_INVERSE { (RADIX - leg) % RADIX } else { leg }]);
}

/// The forward transform of the first `RADIX` values.
#[inline(always)]
fn small_transform<V: Vector, const RADIX: usize>(
    math: Math,
    [a, b, c, d, e]: [Complex<V>; 5],
) -> [Complex<V>; 5] {
    const SINE_OF_A_THIRD: f64 = 0.866_025_403_784_438_6;
    const COSINES_OF_FIFTHS: [f64; 2] = [0.309_016_994_374_947_45, -0.809_016_994_374_947_5];
    const SINES_OF_FIFTHS: [f64; 2] = [0.951_056_516_295_153_5, 0.587_785_252_292_473_1];
    match RADIX {
        2 => [a + b, a - b, c, d, e],
        3 => {
            let (middle, side) =
                (a.plus_scaled(math, -0.5, b + c), (b - c).scaled(SINE_OF_A_THIRD).times_i());
            [a + (b + c), middle - side, middle + side, d, e]
        }
        4 => {
            let side = (b - d).times_i();
            [(a + c) + (b + d), (a - c) - side, (a + c) - (b + d), (a - c) + side, e]
        }
        _ => {
            let ([cos1, cos2], [sin1, sin2]) = (COSINES_OF_FIFTHS, SINES_OF_FIFTHS);
            let near = a.plus_scaled(math, cos1, b + e).plus_scaled(math, cos2, c + d);
            let far = a.plus_scaled(math, cos2, b + e).plus_scaled(math, cos1, c + d);
            let near_side = (b - e).scaled(sin1).plus_scaled(math, sin2, c - d).times_i();
            let far_side = (b - e).scaled(sin2).plus_scaled(math, -sin1, c - d).times_i();
            [a + ((b + e) + (c + d)), near - near_side, far - far_side, far + far_side, near + near_side]
        }
    }
}
