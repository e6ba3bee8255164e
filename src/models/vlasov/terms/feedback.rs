//! The moments that stiff terms both read and change.

use super::inputs::Inputs;
use super::newton::Newton;
use crate::case::{Input, Plasma, Quantity, Species};
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;

pub struct Feedback {
    pub moments: Vec<Input>,
    pub newton: Newton,
    /// For each moment, a sum of its values times their weights, and the peak of those values.
    defects: Vec<(Vec<f64>, f64)>,
}

/// Whether no stiff term changes the density or the temperature of a species.
pub fn keeps_moments(species: &Species) -> bool {
    species.source.is_none() && species.collisions.iter().all(|own| own.keeps_own_energy())
}

impl Feedback {
    pub fn of(plasma: &Plasma) -> Option<Self> {
        let mut moments = Vec::new();
        for input in plasma.inputs() {
            let changes = !keeps_moments(&plasma.species[input.species]);
            if changes && input.is_moment() && !moments.contains(input) {
                moments.push(*input);
            }
        }
        let points = plasma.space().points();
        (!moments.is_empty()).then(|| Self {
            newton: Newton::new(moments.len(), points),
            defects: vec![(vec![0.0; points], 0.0); moments.len()],
            moments,
        })
    }

    /// Adds the present moments to the defects. A temperature counts as far as there are particles.
    pub fn add(&mut self, inputs: &Inputs, weight: f64) {
        for (&input, (sums, peak)) in self.moments.iter().zip(&mut self.defects) {
            let pairs = inputs
                .values(input)
                .iter()
                .zip(&inputs.of(input.species).densities);
            for (sum, (&value, density)) in sums.iter_mut().zip(pairs) {
                let value = if input.quantity == Quantity::Density {
                    value
                } else {
                    value * density
                };
                (*sum, *peak) = (*sum + weight * value, peak.max(value));
            }
        }
    }

    /// The largest defect as a part of its moment. The sums then begin anew.
    pub fn take_defect(&mut self) -> f64 {
        let shares = self.defects.iter_mut().map(|(sums, peak)| {
            let defect = integrals::peak(Simd::chosen(), sums);
            sums.fill(0.0);
            defect / std::mem::take(peak).max(f64::MIN_POSITIVE)
        });
        shares.fold(0.0, f64::max)
    }
}

/// The present values of some `moments`, end to end, and the weights of their errors.
pub fn gather(inputs: &Inputs, moments: &[Input], values: &mut [f64], weights: &mut [f64]) {
    let points = values.len() / moments.len();
    for ((&input, values), weights) in moments
        .iter()
        .zip(values.chunks_mut(points))
        .zip(weights.chunks_mut(points))
    {
        values.copy_from_slice(inputs.values(input));
        let densities = &inputs.of(input.species).densities;
        let peak = integrals::peak(Simd::chosen(), densities).max(1e-300);
        for (point, weight) in weights.iter_mut().enumerate() {
            *weight = match input.quantity {
                Quantity::Density => 1.0 / peak,
                _ => densities[point] / peak / values[point],
            };
        }
    }
}
