//! Vectors that are plain arrays, for any processor.

use std::ops::{Add, Div, Mul, Sub};

use super::real::{Math, Real};
use super::vector::{Vector, vector};

/// Defines a vector type that is a plain array.
macro_rules! portable_vector {
    ($name:ident, $lanes:literal: $($lane:literal)*) => {
        vector!(
            $name([f64; $lanes]),
            |a| [a; $lanes],
            |a: [f64; $lanes], b: [f64; $lanes], c: [f64; $lanes]| [$(Math::BASELINE.mul_add(a[$lane], b[$lane], c[$lane])),*],
            Add add: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] + b[$lane]),*],
            Sub sub: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] - b[$lane]),*],
            Mul mul: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] * b[$lane]),*],
            Div div: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] / b[$lane]),*]
        );

        impl Vector for $name {}
    };
}

// The compiler turns this one into SSE2 or NEON.
portable_vector!(Narrow, 2: 0 1);
portable_vector!(Wide, 8: 0 1 2 3 4 5 6 7);
