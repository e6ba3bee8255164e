//! The Fourier transform of as many real lines as a vector has lanes.
//!
//! FFT libraries vectorise within one line, which leaves a short one mostly overhead. Here a line
//! of `2M` points is taken as `M` complex ones. The forward passes leave the modes in
//! digit-reversed order, and the inverse passes take them so: nothing is shuffled.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::complex::Complex;
use crate::simd::{Math, Vector, unrolled};

/// The values of the parameter `IS_INVERSE`.
const FORWARD: bool = false;
const INVERSE: bool = true;

const RADICES: [usize; 4] = [4, 2, 3, 5];

/// Butterflies of `radix` values that are `span` apart.
struct Butterflies {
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

impl ModePair {
    /// Twice the mode `k` of the real line, and twice the conjugate of `M - k`.
    #[inline(always)]
    fn untangle<V: Vector>(&self, math: Math, values: &[Complex<V>]) -> [Complex<V>; 2] {
        let (first, second) = (values[self.places[0]], values[self.places[1]].conjugate());
        // The transforms of the even points and of the odd ones, the latter moved to the former's
        // origin.
        let even = first + second;
        let odd = (second - first).times(math, Complex::from(self.twiddle).times_i());
        [even + odd, even - odd]
    }

    /// Undoes [`Self::untangle`], but for a factor of 4.
    #[inline(always)]
    fn tangle<V: Vector>(
        &self,
        math: Math,
        [lower, upper]: [Complex<V>; 2],
        values: &mut [Complex<V>],
    ) {
        let even = lower + upper;
        let odd = (upper - lower).times(math, Complex::from(self.twiddle).times_i().conjugate());
        (values[self.places[0]], values[self.places[1]]) = (even + odd, (even - odd).conjugate());
    }
}

pub struct LaneFft {
    points: usize,
    passes: Vec<Butterflies>,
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
            let radix = RADICES
                .into_iter()
                .find(|&radix| length.is_multiple_of(radix))?;
            let span = length / radix;
            let powers = (0..span).flat_map(|offset| (1..radix).map(move |leg| offset * leg));
            passes.push(Butterflies {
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
        let pair = |mode| ModePair {
            places: [mode, half - mode].map(place),
            twiddle: root_of_unity(mode, points),
        };
        Some(Self {
            points,
            pairs: (0..=half / 2).map(pair).collect(),
            passes,
        })
    }

    pub fn points(&self) -> usize {
        self.points
    }

    /// The mode in each complex place after [`Self::forward`].
    pub fn modes_by_place(&self) -> Vec<usize> {
        let mut modes = vec![0; self.points / 2];
        for (mode, pair) in self.pairs.iter().enumerate().skip(1) {
            (modes[pair.places[0]], modes[pair.places[1]]) = (mode, self.points / 2 - mode);
        }
        modes
    }

    #[inline(always)]
    fn passes<V: Vector, const IS_INVERSE: bool>(&self, math: Math, values: &mut [Complex<V>]) {
        /// Complex vectors that stay in the first-level cache while all the later passes work on
        /// them.
        const BLOCK: usize = 128;
        let (wide, narrow) = self.passes.split_at(
            self.passes
                .partition_point(|pass| pass.radix * pass.span > BLOCK),
        );
        let stages = [
            (wide, values.len()),
            (
                narrow,
                narrow.first().map_or(1, |pass| pass.radix * pass.span),
            ),
        ];
        for stage in 0..2 {
            let (passes, length) = stages[if IS_INVERSE { 1 - stage } else { stage }];
            for block in values.chunks_exact_mut(length) {
                for index in 0..passes.len() {
                    passes[if IS_INVERSE {
                        passes.len() - 1 - index
                    } else {
                        index
                    }]
                    .apply::<V, IS_INVERSE>(math, block);
                }
            }
        }
    }

    /// Gives twice the modes. The Nyquist mode, which is real, stands for the imaginary part of the
    /// mean.
    #[inline(always)]
    pub fn forward<V: Vector>(&self, math: Math, lines: &mut [V]) {
        let values = Complex::pairs(lines);
        self.passes::<V, FORWARD>(math, values);
        let [mean, nyquist] = self.pairs[0].untangle(math, values);
        values[0] = Complex {
            re: mean.re,
            im: nyquist.re,
        };
        for pair in &self.pairs[1..] {
            let [lower, upper] = pair.untangle(math, values);
            (values[pair.places[0]], values[pair.places[1]]) = (lower, upper.conjugate());
        }
    }

    /// Undoes [`Self::forward`], but for a factor of twice the number of points.
    #[inline(always)]
    pub fn inverse<V: Vector>(&self, math: Math, lines: &mut [V]) {
        let values = Complex::pairs(lines);
        let (
            Complex {
                re: mean,
                im: nyquist,
            },
            im,
        ) = (values[0], V::from(0.0));
        self.pairs[0].tangle(
            math,
            [Complex { re: mean, im }, Complex { re: nyquist, im }],
            values,
        );
        for pair in &self.pairs[1..] {
            pair.tangle(
                math,
                [values[pair.places[0]], values[pair.places[1]].conjugate()],
                values,
            );
        }
        self.passes::<V, INVERSE>(math, values);
    }

    /// Both of those, with the modes multiplied in between. The mean's and the Nyquist mode's
    /// factors must be real.
    #[inline(always)]
    pub fn filter<V: Vector>(&self, math: Math, lines: &mut [V], multipliers: &[Complex<V>]) {
        let values = Complex::pairs(lines);
        self.passes::<V, FORWARD>(math, values);
        for ((pair, &of_lower), &of_upper) in self
            .pairs
            .iter()
            .zip(multipliers)
            .zip(multipliers.iter().rev())
        {
            let [lower, upper] = pair.untangle(math, values);
            pair.tangle(
                math,
                [
                    lower.times(math, of_lower),
                    upper.times(math, of_upper.conjugate()),
                ],
                values,
            );
        }
        self.passes::<V, INVERSE>(math, values);
    }
}

impl Butterflies {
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
            // SAFETY: the block has `RADIX` spans, and each offset is within one.
            unsafe {
                butterfly::<V, RADIX, IS_INVERSE>(math, block, span, 0, &[]);
                for (offset, twiddles) in
                    (1..span).zip(self.twiddles[RADIX - 1..].chunks_exact(RADIX - 1))
                {
                    butterfly::<V, RADIX, IS_INVERSE>(math, block, span, offset, twiddles);
                }
            }
        }
    }
}

/// Transforms the values of `block` at `offset` in each span. With no `twiddles`, they are all 1.
///
/// # Safety
/// The block must have `RADIX` spans, and the offset be within one.
#[inline(always)]
unsafe fn butterfly<V: Vector, const RADIX: usize, const IS_INVERSE: bool>(
    math: Math,
    block: &mut [Complex<V>],
    span: usize,
    offset: usize,
    twiddles: &[Complex64],
) {
    let mut legs = [block[offset]; 5];
    unrolled!(for leg in 1..RADIX => {
        // SAFETY: the caller's promise.
        legs[leg] = unsafe { *block.get_unchecked(offset + leg * span) };
    });
    if IS_INVERSE && !twiddles.is_empty() {
        unrolled!(for leg in 0..RADIX - 1 => {
            let twiddle = Complex::from(twiddles[leg]).conjugate();
            legs[leg + 1] = legs[leg + 1].times(math, twiddle);
        });
    }
    let mut modes = small_transform::<V, RADIX>(math, legs);
    if !IS_INVERSE && !twiddles.is_empty() {
        unrolled!(for leg in 0..RADIX - 1 => {
            modes[leg + 1] = modes[leg + 1].times(math, twiddles[leg].into());
        });
    }
    // An inverse transform is a forward one read backwards.
    unrolled!(for leg in 0..RADIX => {
        let mode = if IS_INVERSE { (RADIX - leg) % RADIX } else { leg };
        // SAFETY: the caller's promise.
        *unsafe { block.get_unchecked_mut(offset + leg * span) } = modes[mode];
    });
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
            let middle = a.plus_scaled(math, -0.5, b + c);
            let side = (b - c).scaled(SINE_OF_A_THIRD).times_i();
            [a + (b + c), middle - side, middle + side, d, e]
        }
        4 => {
            let side = (b - d).times_i();
            [
                (a + c) + (b + d),
                (a - c) - side,
                (a + c) - (b + d),
                (a - c) + side,
                e,
            ]
        }
        _ => {
            let ([cos1, cos2], [sin1, sin2]) = (COSINES_OF_FIFTHS, SINES_OF_FIFTHS);
            let near = a
                .plus_scaled(math, cos1, b + e)
                .plus_scaled(math, cos2, c + d);
            let far = a
                .plus_scaled(math, cos2, b + e)
                .plus_scaled(math, cos1, c + d);
            let near_side = (b - e)
                .scaled(sin1)
                .plus_scaled(math, sin2, c - d)
                .times_i();
            let far_side = (b - e)
                .scaled(sin2)
                .plus_scaled(math, -sin1, c - d)
                .times_i();
            [
                a + ((b + e) + (c + d)),
                near - near_side,
                far - far_side,
                far + far_side,
                near + near_side,
            ]
        }
    }
}
