//! Complex numbers whose parts are vectors, so that each lane is a number of its own.

use std::f64::consts::PI;
use std::ops::{Add, Sub};

use num_complex::Complex64;

use crate::simd::{Math, Vector};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Complex<V> {
    pub re: V,
    pub im: V,
}

/// `1/n!`, as far as it matters to a Taylor series at `π/2`.
const INVERSE_FACTORIALS: [f64; 22] = {
    let (mut table, mut factorial, mut n) = ([1.0; 22], 1.0, 1);
    while n < table.len() {
        factorial *= n as f64;
        table[n] = 1.0 / factorial;
        n += 1;
    }
    table
};

impl<V: Vector> Complex<V> {
    /// Neighbouring vectors as a real and an imaginary part.
    #[inline(always)]
    pub fn pairs(vectors: &mut [V]) -> &mut [Self] {
        // SAFETY: the type is two vectors and nothing else.
        unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), vectors.len() / 2) }
    }

    /// `e^(2πi·turns)`. On a short line, the system's sine would cost as much as a transform.
    #[inline(always)]
    pub fn of_turns(math: Math, turns: V) -> Self {
        let half_angle = turns.zip(
            turns,
            #[inline(always)]
            |turns, _| PI * (turns - turns.round_ties_even()),
        );
        let (negated_square, zero) = (V::from(0.0) - half_angle * half_angle, V::from(0.0));
        let (mut cosine, mut sine) = (zero, zero);
        for [even, odd] in INVERSE_FACTORIALS.as_chunks().0.iter().rev() {
            cosine = math.mul_add(cosine, negated_square, (*even).into());
            sine = math.mul_add(sine, negated_square, (*odd).into());
        }
        let twice_sine = sine * (half_angle + half_angle);
        Self {
            re: V::from(1.0) - twice_sine * (sine * half_angle),
            im: twice_sine * cosine,
        }
    }

    #[inline(always)]
    pub fn times(self, math: Math, other: Self) -> Self {
        Self {
            re: math.mul_add(self.re, other.re, (self.im * other.im).negated()),
            im: math.mul_add(self.re, other.im, self.im * other.re),
        }
    }

    /// `self + factor·other`.
    #[inline(always)]
    pub fn plus_scaled(self, math: Math, factor: f64, other: Self) -> Self {
        Self {
            re: math.mul_add(factor.into(), other.re, self.re),
            im: math.mul_add(factor.into(), other.im, self.im),
        }
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            re: self.re * factor.into(),
            im: self.im * factor.into(),
        }
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self {
            re: self.re,
            im: self.im.negated(),
        }
    }

    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self {
            re: self.im.negated(),
            im: self.re,
        }
    }
}

impl<V: Vector> From<Complex64> for Complex<V> {
    #[inline(always)]
    fn from(number: Complex64) -> Self {
        Self {
            re: number.re.into(),
            im: number.im.into(),
        }
    }
}

impl<V: Vector> Add for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: self.re + other.re,
            im: self.im + other.im,
        }
    }
}

impl<V: Vector> Sub for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: self.re - other.re,
            im: self.im - other.im,
        }
    }
}
