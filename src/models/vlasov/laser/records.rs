//! A record of a state's fields, as the complex `A = Ay + i·Az` and its rate.

use num_complex::Complex64;

use crate::models::EmField;

pub fn potential(at: &EmField) -> Complex64 {
    Complex64::new(at[1].y, at[1].z)
}

/// `∂A/∂t`.
pub fn rate(at: &EmField) -> Complex64 {
    -Complex64::new(at[0].y, at[0].z)
}

pub fn record(potential: Complex64, rate: Complex64) -> EmField {
    [-rate, potential].map(|value| glam::DVec3::new(0.0, value.re, value.im))
}
