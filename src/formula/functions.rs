//! The built-in functions and operators. All pass a NaN on, so that none can hide in a comparison.

use super::exponential::exp;
use std::f64::consts::FRAC_PI_2;

use crate::hash::{GOLDEN, scramble};

pub fn choose(condition: f64, then: f64, otherwise: f64) -> f64 {
    if condition.is_nan() {
        condition
    } else if condition == 0.0 {
        otherwise
    } else {
        then
    }
}

fn unless_nan(a: f64, b: f64, value: f64) -> f64 {
    if a.is_nan() || b.is_nan() {
        f64::NAN
    } else {
        value
    }
}

fn truth(a: f64, b: f64, holds: bool) -> f64 {
    unless_nan(a, b, f64::from(holds))
}

#[inline(always)]
fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 {
        base * base
    } else {
        unless_nan(base, exponent, base.powf(exponent))
    }
}

/// Uniform in (-1, 1). A further argument is hashed with the noise of those after it.
fn noise(a: f64, b: f64) -> f64 {
    // Adding zero turns -0 into 0.
    let [first, second] = [a, b].map(|value| (value + 0.0).to_bits());
    let bits = scramble(scramble(first.wrapping_add(GOLDEN)).wrapping_add(GOLDEN) ^ second);
    let odd = (scramble(bits) >> 11) | 1;
    unless_nan(a, b, odd as f64 / (1u64 << 52) as f64 - 1.0)
}

/// How a function of one argument rises and falls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Negation,
    /// Monotone from the first of these arguments to the second, and undefined beyond.
    Monotone(f64, f64),
    /// Monotone on either side of zero.
    Even,
    /// The same, with a kink there.
    Vee,
    /// Monotone, and constant between its jumps.
    Stairs,
    /// A sine, with a crest here.
    Wave(f64),
    Tangent,
    Gamma,
}

#[derive(Clone, Copy, Debug)]
pub struct Unary {
    pub apply: fn(f64) -> f64,
    pub shape: Shape,
    /// Whether it is [`exp`], which can take many values at once.
    pub is_exponential: bool,
}

const fn unary(apply: fn(f64) -> f64, shape: Shape) -> Unary {
    Unary {
        apply,
        shape,
        is_exponential: false,
    }
}

/// This and the table are static, so that a function has one address to be compared by.
pub static NEGATE: Unary = unary(|x| -x, Shape::Negation);
const MONOTONE: Shape = Shape::Monotone(f64::NEG_INFINITY, f64::INFINITY);
const FROM_ZERO: Shape = Shape::Monotone(0.0, f64::INFINITY);
const UP_TO_ONE: Shape = Shape::Monotone(-1.0, 1.0);

pub static UNARY: &[(&str, Unary)] = &[
    ("sin", unary(f64::sin, Shape::Wave(FRAC_PI_2))),
    ("cos", unary(f64::cos, Shape::Wave(0.0))),
    ("tan", unary(f64::tan, Shape::Tangent)),
    ("asin", unary(f64::asin, UP_TO_ONE)),
    ("acos", unary(f64::acos, UP_TO_ONE)),
    ("atan", unary(f64::atan, MONOTONE)),
    ("sinh", unary(f64::sinh, MONOTONE)),
    ("cosh", unary(f64::cosh, Shape::Even)),
    ("tanh", unary(f64::tanh, MONOTONE)),
    ("sech", unary(|x| 1.0 / x.cosh(), Shape::Even)),
    ("asinh", unary(libm::asinh, MONOTONE)),
    (
        "acosh",
        unary(libm::acosh, Shape::Monotone(1.0, f64::INFINITY)),
    ),
    ("atanh", unary(libm::atanh, UP_TO_ONE)),
    (
        "exp",
        Unary {
            is_exponential: true,
            ..unary(exp, MONOTONE)
        },
    ),
    ("ln", unary(f64::ln, FROM_ZERO)),
    ("log", unary(f64::ln, FROM_ZERO)),
    ("log2", unary(f64::log2, FROM_ZERO)),
    ("log10", unary(f64::log10, FROM_ZERO)),
    ("sqrt", unary(f64::sqrt, FROM_ZERO)),
    ("cbrt", unary(f64::cbrt, MONOTONE)),
    ("erf", unary(libm::erf, MONOTONE)),
    ("erfc", unary(libm::erfc, MONOTONE)),
    ("gamma", unary(libm::tgamma, Shape::Gamma)),
    ("abs", unary(f64::abs, Shape::Vee)),
    (
        "sign",
        unary(|x| if x == 0.0 { 0.0 } else { x.signum() }, Shape::Stairs),
    ),
    ("floor", unary(f64::floor, Shape::Stairs)),
    ("ceil", unary(f64::ceil, Shape::Stairs)),
    ("round", unary(f64::round, Shape::Stairs)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
    Atan2,
    Hypot,
    Remainder,
    Min,
    Max,
    Noise,
}

pub const BINARY: &[(&str, Binary)] = &[
    ("atan2", Binary::Atan2),
    ("pow", Binary::Power),
    ("hypot", Binary::Hypot),
    ("mod", Binary::Remainder),
    ("min", Binary::Min),
    ("max", Binary::Max),
    ("noise", Binary::Noise),
];

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => power(a, b),
            Self::Less => truth(a, b, a < b),
            Self::AtMost => truth(a, b, a <= b),
            Self::Greater => truth(a, b, a > b),
            Self::AtLeast => truth(a, b, a >= b),
            Self::Equal => truth(a, b, a == b),
            Self::Unequal => truth(a, b, a != b),
            Self::And => choose(a, choose(b, 1.0, 0.0), 0.0),
            Self::Or => choose(a, 1.0, choose(b, 1.0, 0.0)),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            Self::Remainder => a.rem_euclid(b),
            Self::Min => unless_nan(a, b, a.min(b)),
            Self::Max => unless_nan(a, b, a.max(b)),
            Self::Noise => noise(a, b),
        }
    }
}
