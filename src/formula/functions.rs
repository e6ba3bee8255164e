//! The built-in functions and operators. All pass a NaN on, so that none can hide in a comparison.

use super::Operation::{self, Binary, Choose, Noise, Unary};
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

pub fn and(a: f64, b: f64) -> f64 {
    choose(a, choose(b, 1.0, 0.0), 0.0)
}

pub fn or(a: f64, b: f64) -> f64 {
    choose(a, 1.0, choose(b, 1.0, 0.0))
}

pub fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 {
        base * base
    } else {
        unless_nan(base, exponent, base.powf(exponent))
    }
}

/// Uniform in (-1, 1). A further argument is hashed with the noise of those after it.
pub fn noise(a: f64, b: f64) -> f64 {
    // Adding zero turns -0 into 0.
    let [first, second] = [a, b].map(|value| (value + 0.0).to_bits());
    let bits = scramble(scramble(first.wrapping_add(GOLDEN)).wrapping_add(GOLDEN) ^ second);
    let odd = (scramble(bits) >> 11) | 1;
    unless_nan(a, b, odd as f64 / (1u64 << 52) as f64 - 1.0)
}

pub fn comparison(symbol: &str) -> Option<fn(f64, f64) -> f64> {
    Some(match symbol {
        "<" => |a, b| truth(a, b, a < b),
        "<=" => |a, b| truth(a, b, a <= b),
        ">" => |a, b| truth(a, b, a > b),
        ">=" => |a, b| truth(a, b, a >= b),
        "==" => |a, b| truth(a, b, a == b),
        "!=" => |a, b| truth(a, b, a != b),
        _ => return None,
    })
}

pub const FUNCTIONS: &[(&str, Operation)] = &[
    ("sin", Unary(f64::sin)),
    ("cos", Unary(f64::cos)),
    ("tan", Unary(f64::tan)),
    ("asin", Unary(f64::asin)),
    ("acos", Unary(f64::acos)),
    ("atan", Unary(f64::atan)),
    ("atan2", Binary(f64::atan2)),
    ("sinh", Unary(f64::sinh)),
    ("cosh", Unary(f64::cosh)),
    ("tanh", Unary(f64::tanh)),
    ("sech", Unary(|x| 1.0 / x.cosh())),
    ("asinh", Unary(libm::asinh)),
    ("acosh", Unary(libm::acosh)),
    ("atanh", Unary(libm::atanh)),
    ("exp", Unary(f64::exp)),
    ("ln", Unary(f64::ln)),
    ("log", Unary(f64::ln)),
    ("log2", Unary(f64::log2)),
    ("log10", Unary(f64::log10)),
    ("sqrt", Unary(f64::sqrt)),
    ("cbrt", Unary(f64::cbrt)),
    ("pow", Binary(power)),
    ("hypot", Binary(f64::hypot)),
    ("erf", Unary(libm::erf)),
    ("erfc", Unary(libm::erfc)),
    ("gamma", Unary(libm::tgamma)),
    ("abs", Unary(f64::abs)),
    ("sign", Unary(|x| if x == 0.0 { 0.0 } else { x.signum() })),
    ("floor", Unary(f64::floor)),
    ("ceil", Unary(f64::ceil)),
    ("round", Unary(f64::round)),
    ("mod", Binary(f64::rem_euclid)),
    ("min", Binary(|a, b| unless_nan(a, b, a.min(b)))),
    ("max", Binary(|a, b| unless_nan(a, b, a.max(b)))),
    ("if", Choose),
    ("noise", Noise),
];
