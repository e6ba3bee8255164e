//! The field that accelerates the particles: their own, and the external one.

use arrayvec::ArrayVec;

use super::bias::Bias;
use super::field::{Components, Field};
use crate::case::Plasma;
use crate::kernels::simd::Simd;
use crate::kernels::sums::elementwise;
use crate::models::sampler::OnSpace;
use crate::stepping::Sum;

pub struct AppliedField {
    components: Components,
    external: Vec<Option<OnSpace>>,
    pub bias: Option<Bias>,
}

impl AppliedField {
    pub fn new(plasma: &Plasma) -> Self {
        let on_space = |formula: &Option<_>| Some(OnSpace::new(plasma.space(), formula.as_ref()?));
        Self {
            components: vec![vec![0.0; plasma.space().points()]; plasma.external.len()],
            bias: Bias::of(plasma),
            external: plasma.external.iter().map(on_space).collect(),
        }
    }

    /// Workspace for what [`Self::at`] gives.
    pub fn new_components(&self) -> Components {
        self.components.clone()
    }

    /// `field` with what the walls add at `time`.
    pub fn with_bias<'a>(
        &mut self,
        field: &'a Field,
        time: f64,
        workspace: &'a mut Field,
    ) -> &'a Field {
        let Some(bias) = &mut self.bias else {
            return field;
        };
        workspace.electric[0].copy_from_slice(&field.electric[0]);
        bias.add_field(time, &mut workspace.electric[0]);
        workspace
    }

    /// The sum of `fields` and of the external field and the walls' at `time`.
    pub fn at(&mut self, time: f64, fields: Sum<Field>) -> &Components {
        for (axis, (values, external)) in self
            .components
            .iter_mut()
            .zip(&mut self.external)
            .enumerate()
        {
            let own = fields
                .iter()
                .filter_map(|(weight, field)| Some((*weight, &field.electric.get(axis)?[..])));
            let external = external.as_mut().map(|formula| (1.0, formula.at(time)));
            let terms: ArrayVec<_, 4> = own.chain(external).collect();
            elementwise::combine(Simd::chosen(), values, 0.0, &terms);
        }
        if let Some(bias) = &mut self.bias {
            bias.add_field(time, &mut self.components[0]);
        }
        &self.components
    }
}
