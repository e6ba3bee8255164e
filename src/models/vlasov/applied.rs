//! The field that accelerates the particles: their own, and the external one.

use arrayvec::ArrayVec;

use super::field::{Components, Field};
use crate::case::Case;
use crate::error::Result;
use crate::figures::exact;
use crate::formula::Formula;
use crate::grid::Block;
use crate::kernels::simd::Simd;
use crate::kernels::sums::elementwise;
use crate::stepping::Sum;

pub struct AppliedField {
    components: Components,
    space: Block,
    external: Vec<Option<Formula>>,
    stack: Vec<f64>,
}

impl AppliedField {
    pub fn new(case: &Case) -> Self {
        let components = vec![vec![0.0; case.space.points()]; case.space.dimensions()];
        Self {
            components,
            space: case.space.clone(),
            external: case.external.clone(),
            stack: Vec::new(),
        }
    }

    /// The sum of `fields` and the external field at `time`.
    pub fn at(&mut self, time: f64, fields: Sum<Field>) -> &Components {
        for (axis, (values, external)) in self.components.iter_mut().zip(&self.external).enumerate()
        {
            if let Some(formula) = external {
                for (point, value) in values.iter_mut().enumerate() {
                    let variables: ArrayVec<f64, 4> = self
                        .space
                        .coordinates(point)
                        .into_iter()
                        .chain([time])
                        .collect();
                    *value = formula.evaluate(&variables, &mut self.stack);
                }
            }
            let terms: ArrayVec<_, 3> = fields
                .iter()
                .map(|(weight, field)| (*weight, &field.electric[axis][..]))
                .collect();
            elementwise::combine(
                Simd::chosen(),
                values,
                f64::from(external.is_some()),
                &terms,
            );
        }
        &self.components
    }
}

/// Refuses an external field that is not finite at some point and one of a sample of times.
pub fn check_external_field(case: &Case) -> Result<()> {
    const SAMPLES: u32 = 16;
    if case.external.iter().all(Option::is_none) {
        return Ok(());
    }
    let mut field = AppliedField::new(case);
    for time in (0..=SAMPLES).map(|sample| case.end * f64::from(sample) / f64::from(SAMPLES)) {
        for (axis, values) in case.space.axes.iter().zip(field.at(time, &[])) {
            if let Some(point) = values.iter().position(|value| !value.is_finite()) {
                let what = format!(
                    "the formula is not finite at t = {}, {}",
                    exact(time),
                    case.space.describe(point)
                );
                return Err(case.error_at(
                    &format!("external.E{}", axis.name),
                    what,
                    "guard the point with if(condition, a, b)",
                ));
            }
        }
    }
    Ok(())
}
