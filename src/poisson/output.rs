//! What a solve can give.

/// The potential or a derivative of it, times a factor.
#[derive(Clone, Copy, Debug)]
pub enum Output {
    Potential { factor: f64 },
    Derivative { axis: usize, factor: f64 },
}
