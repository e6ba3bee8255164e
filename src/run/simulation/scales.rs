//! The size of each unknown, to within a power of two. It sets the exact sums and WENO's `ε`.

use super::context::StepContext;
use crate::case::Case;
use crate::case::Methods;
use crate::kernels::sweep::SweepMethod;
use crate::models::Tuning;
use crate::stepping::Span;

/// Sums and weights bear this much more than they expect, for the few steps until the next look.
const SURPRISE: f64 = 1024.0;

/// The scale for an unknown that has come to this `size`.
pub fn following(scale: f64, size: f64) -> f64 {
    if scale == 0.0 {
        size
    } else if size == 0.0 || (0.25 * scale..=2.0 * scale).contains(&size) {
        scale
    } else {
        libm::ldexp(scale, (size.log2() - scale.log2()).round() as i32)
    }
}

impl StepContext<'_> {
    /// Raises the `scales` for what comes in during a step.
    pub fn raise_scales(&mut self, scales: &mut [f64], span: Span) {
        for (unknown, scale) in scales.iter_mut().enumerate() {
            let influx = self.solver.influx(unknown, span, SURPRISE * *scale);
            if influx > SURPRISE * *scale && influx.is_finite() {
                *scale = influx;
            }
        }
    }

    /// Has the solver work at these `scales`, with the case's own method.
    pub fn adopt_own(&mut self, scales: &[f64]) {
        let own = self.case.numerics.methods;
        for (unknown, &scale) in scales.iter().enumerate() {
            self.solver
                .adopt(unknown, tuning(self.case, scale, |_| own));
        }
    }
}

/// For an unknown of this `scale`. Each axis takes its own of the methods that `along` gives for it.
pub fn tuning(case: &Case, scale: f64, along: impl Fn(usize) -> Methods) -> Tuning {
    let epsilon = case.numerics.epsilon.at(scale);
    let methods = std::array::from_fn(|axis| {
        let Methods { space, velocity } = along(axis);
        SweepMethod {
            epsilon,
            ..if axis < case.grid.space.dimensions() {
                space
            } else {
                velocity
            }
        }
    });
    Tuning { scale, methods }
}
