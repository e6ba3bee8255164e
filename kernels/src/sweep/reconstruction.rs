//! Reconstructions of order `2R - 1`, for any `R` up to 5 (Qiu and Shu 2011; Jiang and Shu 1996).
//!
//! Take the polynomial whose cell averages are the values around a cell. The mass in the last
//! fraction `ξ` of that cell is `ξ·f + ½ξ(1 - ξ)·S`. All that a reconstruction decides is the slope
//! `S`, which is built from differences alone, so it is exactly zero for constant data. `ξ = 0`
//! gives the value at the right edge, `f + S/2`, and `ξ = 1` the one at the left edge, `f - S/2`:
//! no mirrored kernel is needed.

use std::fmt;

use crate::simd::{Math, Vector, unrolled};

/// How a sweep interpolates between grid points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reconstruction {
    Weno {
        order: usize,
    },
    Linear {
        order: usize,
    },
    /// Linear, but limited where it would make a new extremum.
    Monotone {
        order: usize,
    },
    Fourier,
}

impl Reconstruction {
    pub fn all() -> impl Iterator<Item = Self> {
        let orders = || (3..=MAX_CELLS).step_by(2);
        (orders().map(|order| Self::Weno { order }))
            .chain(orders().map(|order| Self::Linear { order }))
            .chain(orders().skip(1).map(|order| Self::Monotone { order }))
            .chain([Self::Fourier])
    }

    /// The reconstruction in IDC's residual. As in the paper, WENO is at least of order 5 there.
    pub fn for_derivatives(self) -> Self {
        match self {
            Self::Weno { order } => Self::Weno {
                order: order.max(5),
            },
            other => other,
        }
    }

    /// What this reconstruction is for smooth data.
    pub fn linearised(self) -> Self {
        match self {
            Self::Weno { order } | Self::Monotone { order } => Self::Linear { order },
            other => other,
        }
    }

    /// How many points on either side of its foot a new value depends on; `None` if on the whole
    /// line.
    pub fn reach(self) -> Option<usize> {
        match self {
            Self::Weno { order } | Self::Linear { order } | Self::Monotone { order } => {
                Some(order.div_ceil(2))
            }
            Self::Fourier => None,
        }
    }

    /// The shortest line on which the stencil does not meet itself.
    pub fn fewest_points(self) -> usize {
        self.reach().map_or(2, |reach| 2 * reach)
    }
}

impl fmt::Display for Reconstruction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Weno { order } => write!(formatter, "weno{order}"),
            Self::Linear { order } => write!(formatter, "linear{order}"),
            Self::Monotone { order } => write!(formatter, "monotone{order}"),
            Self::Fourier => formatter.write_str("fourier"),
        }
    }
}

/// Calls `$function::<Stencil>($arguments)` with the stencil type of a reconstruction.
macro_rules! with_stencil {
    ($reconstruction:expr, $function:ident $arguments:tt) => {{
        use $crate::sweep::reconstruction::{Linear, Reconstruction, Weno};
        use $crate::sweep::monotone::Monotone;
        match $reconstruction {
            Reconstruction::Weno { order: 3 } => $function::<Weno<2>> $arguments,
            Reconstruction::Weno { order: 5 } => $function::<Weno<3>> $arguments,
            Reconstruction::Weno { order: 7 } => $function::<Weno<4>> $arguments,
            Reconstruction::Weno { order: 9 } => $function::<Weno<5>> $arguments,
            Reconstruction::Linear { order: 3 } => $function::<Linear<2>> $arguments,
            Reconstruction::Linear { order: 5 } => $function::<Linear<3>> $arguments,
            Reconstruction::Linear { order: 7 } => $function::<Linear<4>> $arguments,
            Reconstruction::Linear { order: 9 } => $function::<Linear<5>> $arguments,
            Reconstruction::Monotone { order: 5 } => $function::<Monotone<3>> $arguments,
            Reconstruction::Monotone { order: 7 } => $function::<Monotone<4>> $arguments,
            Reconstruction::Monotone { order: 9 } => $function::<Monotone<5>> $arguments,
            other => unreachable!("{other} has no stencil"),
        }
    }};
}
pub(super) use with_stencil;

/// WENO's `ε` for data of order 1, as in the paper.
pub const USUAL_EPSILON: f64 = 1e-6;

const MAX_REACH: usize = 5;
pub const MAX_CELLS: usize = 2 * MAX_REACH - 1;

/// The values of the `2R - 1` cells around one cell, from the left. The rest is ignored.
pub type Cells<T> = [T; MAX_CELLS];

/// A reconstruction, as a type.
pub trait Stencil {
    const REACH: usize;
    const CELLS: usize = 2 * Self::REACH - 1;
    const IS_LINEAR: bool;
    /// All that depends on the fraction `ξ`, and on WENO's `ε`, alone.
    type Coefficients<T: Vector>: Copy;

    fn at<T: Vector>(fraction: T, epsilon: f64) -> Self::Coefficients<T>;

    /// The unit of the values and of `√ε` in the calls beside this. It is a power of two, and so changes
    /// no bit of a result.
    #[inline(always)]
    fn unit(_epsilon: f64) -> f64 {
        1.0
    }

    /// From the differences between neighbouring cells.
    fn slope_from<T: Vector>(
        math: Math,
        coefficients: &Self::Coefficients<T>,
        differences: Cells<T>,
    ) -> T;

    /// From the values of the cells.
    #[inline(always)]
    fn slope<T: Vector>(
        math: Math,
        coefficients: &Self::Coefficients<T>,
        mut cells: Cells<T>,
    ) -> T {
        difference(&mut cells, Self::CELLS - 1);
        Self::slope_from(math, coefficients, cells)
    }
}

/// Replaces the first `count` values by their forward differences.
#[inline(always)]
fn difference<T: Vector>(values: &mut Cells<T>, count: usize) {
    unrolled!(for cell in 0..count => values[cell] = values[cell + 1] - values[cell]);
}

/// The polynomial through all `2R - 1` cells, in Gauss's central form.
pub struct Linear<const R: usize>;

impl<const R: usize> Linear<R> {
    /// The slope as weights of the first differences, which is quicker where they serve many cells.
    #[inline(always)]
    pub fn weights<T: Vector>(fraction: T) -> Cells<T> {
        let (mut factors, mut weights) = (Self::at(fraction, 0.0), [T::from(0.0); MAX_CELLS]);
        unrolled!(for degree in 2..Self::CELLS => factors[degree] = factors[degree - 1] * factors[degree]);
        weights[0] = factors[Self::CELLS - 1];
        // Each turn spreads the weights of one degree onto the differences of the degree below.
        unrolled!(for count in 1..Self::CELLS - 1 => {
            let (degree, higher) = (Self::CELLS - 1 - count, weights);
            (weights[0], weights[count]) = (higher[0].negated(), higher[count - 1]);
            unrolled!(for cell in 1..Self::CELLS - 2 => if cell < count {
                weights[cell] = higher[cell - 1] - higher[cell];
            });
            let centre = R - 1 - degree.div_ceil(2);
            weights[centre] = weights[centre] + factors[degree];
        });
        weights
    }
}

impl<const R: usize> Stencil for Linear<R> {
    const REACH: usize = R;
    const IS_LINEAR: bool = true;
    /// The factor of the central difference of each degree, over that of the degree below.
    type Coefficients<T: Vector> = Cells<T>;

    #[inline(always)]
    fn at<T: Vector>(fraction: T, _: f64) -> Cells<T> {
        let mut ratios = [T::from(1.0); MAX_CELLS];
        unrolled!(for degree in 2..Self::CELLS => {
            let half = (degree / 2) as f64;
            let edge = if degree.is_multiple_of(2) { 1.0 + half } else { -half };
            ratios[degree] = (T::from(edge) - fraction) * T::from(1.0 / (degree + 1) as f64);
        });
        ratios
    }

    #[inline(always)]
    fn slope_from<T: Vector>(math: Math, ratios: &Cells<T>, mut differences: Cells<T>) -> T {
        let mut central = [differences[R - 2]; MAX_CELLS];
        unrolled!(for degree in 2..Self::CELLS => {
            difference(&mut differences, Self::CELLS - degree);
            central[degree] = differences[R - 1 - degree.div_ceil(2)];
        });
        let mut slope = central[Self::CELLS - 1];
        unrolled!(for from_top in 1..Self::CELLS - 1 => {
            let degree = Self::CELLS - from_top;
            slope = math.mul_add(ratios[degree], slope, central[degree - 1]);
        });
        slope
    }
}

/// For a polynomial with forward differences `Δ¹..Δ⁴` at a cell, Jiang and Shu's indicator there is
/// `Σ_l MODE_WEIGHTS[l]·(Σ_m MODES[l][m]·Δ^(m+1))²`: the LDL factors of its quadratic form.
const MODES: [[f64; 4]; 4] = [
    [1.0, -1.0 / 2.0, 1.0 / 3.0, -1.0 / 4.0],
    [0.0, 1.0, -1.0, 119.0 / 130.0],
    [0.0, 0.0, 1.0, -3.0 / 2.0],
    [0.0, 0.0, 0.0, 1.0],
];
const MODE_WEIGHTS: [f64; 4] = [1.0, 13.0 / 12.0, 781.0 / 720.0, 1421461.0 / 1310400.0];

/// `MODES` in terms of the differences taken 0 to 4 cells further left, where a candidate's stencil
/// starts.
const MODES_BY_OFFSET: [[[f64; 4]; 4]; MAX_REACH] = {
    let mut tables = [MODES; MAX_REACH];
    let mut entry = 16;
    while entry < 16 * MAX_REACH {
        let (offset, mode, degree) = (entry / 16, entry / 4 % 4, entry % 4);
        let nearer = tables[offset - 1][mode];
        tables[offset][mode][degree] =
            nearer[degree] + if degree > 0 { nearer[degree - 1] } else { 0.0 };
        entry += 1;
    }
    tables
};

/// A blend of the `R` candidate polynomials through `R` cells each, weighted by their smoothness.
pub struct Weno<const R: usize>;

#[derive(Clone, Copy)]
pub struct WenoCoefficients<T, const R: usize> {
    /// What each mode of a candidate adds to its slope.
    mode_factors: [T; R],
    /// The weights that give the linear reconstruction, relative to the first.
    linear_weights: [T; R],

    epsilon: T,
}

impl<const R: usize> Stencil for Weno<R> {
    const REACH: usize = R;
    const IS_LINEAR: bool = false;
    type Coefficients<T: Vector> = WenoCoefficients<T, R>;

    #[inline(always)]
    fn at<T: Vector>(fraction: T, epsilon: f64) -> WenoCoefficients<T, R> {
        let one = T::from(1.0);
        let (mut mode_factors, mut newton_factor) = ([one; R], one);
        unrolled!(for mode in 1..R - 1 => {
            let from_edge = fraction + T::from(mode as f64);
            newton_factor = newton_factor * from_edge * T::from(-1.0 / (mode + 2) as f64);
            let mut factor = newton_factor;
            unrolled!(for lower in 0..mode => {
                factor = factor - mode_factors[lower] * MODES[lower][mode].into();
            });
            mode_factors[mode] = factor;
        });
        // Each weight is the last times a ratio. Over a common denominator they need one division.
        let (mut linear_weights, mut denominator) = ([one; R], one);
        unrolled!(for candidate in 1..R => {
            let (left, right) = (candidate as f64, (R - candidate) as f64);
            let ratio = T::from(right / left) * (T::from(right + 1.0) - fraction);
            linear_weights[candidate] = linear_weights[candidate - 1] * ratio;
            denominator = denominator * (fraction + left.into());
        });
        let mut scale = one / denominator;
        unrolled!(for from_last in 1..R => {
            if from_last > 1 {
                scale = scale * (fraction + T::from((R + 1 - from_last) as f64));
            }
            linear_weights[R - from_last] = linear_weights[R - from_last] * scale;
        });

        WenoCoefficients {
            mode_factors,
            linear_weights,
            epsilon: epsilon.into(),
        }
    }

    #[inline(always)]
    fn unit(epsilon: f64) -> f64 {
        // It brings `ε` near its usual value, so the powers of a roughness stay in range for data of any size.
        // It moves in steps of 2⁸, since any unit but 1 costs a pass over the data.
        let exponent = |value: f64| (value.to_bits() >> 52) as i64;
        let steps = (exponent(epsilon) - exponent(USUAL_EPSILON)) / 16;
        f64::from_bits(((1023 + 8 * steps) as u64) << 52)
    }

    #[inline(always)]
    fn slope_from<T: Vector>(
        math: Math,
        coefficients: &WenoCoefficients<T, R>,
        mut cells: Cells<T>,
    ) -> T {
        let (one, mut differences) = (T::from(1.0), [cells; R]);
        unrolled!(for degree in 1..R - 1 => {
            difference(&mut cells, Self::CELLS - 1 - degree);
            differences[degree] = cells;
        });
        // The weights γ/(ε + β)² are summed as one fraction, so that a single division remains.
        let (mut numerator, mut penalty) = coefficients.candidate(math, &differences, 0);
        let (mut denominator, mut common) = (one, one);
        unrolled!(for candidate in 1..R => {
            common = common * penalty;
            // The product of four or five penalties would overflow for data above 1e14.
            if candidate == 3 {
                let scale = one / denominator;
                (numerator, denominator, common) = (numerator * scale, one, common * scale);
            }
            let slope;
            (slope, penalty) = coefficients.candidate(math, &differences, candidate);
            let weight = coefficients.linear_weights[candidate] * common;
            numerator = math.mul_add(numerator, penalty, weight * slope);
            denominator = math.mul_add(denominator, penalty, weight);
        });
        numerator / denominator
    }
}

impl<T: Vector, const R: usize> WenoCoefficients<T, R> {
    /// The slope of one candidate, and its `(ε + β)²`.
    #[inline(always)]
    fn candidate(&self, math: Math, differences: &[Cells<T>; R], candidate: usize) -> (T, T) {
        let (table, mut amplitudes) = (&MODES_BY_OFFSET[R - 1 - candidate], [T::from(0.0); R]);
        unrolled!(for mode in 0..R - 1 => {
            amplitudes[mode] = differences[mode][candidate];
            unrolled!(for degree in 1..R - 1 => if degree > mode {
                let (share, difference) = (table[mode][degree], differences[degree][candidate]);
                amplitudes[mode] = math.mul_add(share.into(), difference, amplitudes[mode]);
            });
        });
        // The highest mode is ready first, and neighbouring cells share its term.
        let (mut slope, mut roughness) = (amplitudes[0], self.epsilon);
        unrolled!(for from_top in 0..R - 1 => {
            let mode = R - 2 - from_top;
            let weighted = amplitudes[mode] * MODE_WEIGHTS[mode].into();
            roughness = math.mul_add(weighted, amplitudes[mode], roughness);
            if mode > 0 {
                slope = math.mul_add(self.mode_factors[mode], amplitudes[mode], slope);
            }
        });
        (slope, roughness * roughness)
    }
}
