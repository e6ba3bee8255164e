//! The arithmetic that IDC needs of states and fields.

use crate::parallel::Slab;

/// `Σ weight·term`.
pub type Sum<'a, T> = &'a [(f64, &'a T)];

pub trait Vector {
    /// `self = Σ weight·term + keep·self`, summed in the order written. With `keep` zero, `self` is not read.
    fn combine(&mut self, keep: f64, terms: &[(f64, &Self)]);
}

impl Vector for Vec<Slab> {
    fn combine(&mut self, keep: f64, terms: &[(f64, &Self)]) {
        for (part, slab) in self.iter_mut().enumerate() {
            slab.combine(
                keep,
                terms.iter().map(|(weight, term)| (*weight, &term[part])),
            );
        }
    }
}

/// Small arrays of which each rank has the whole.
impl Vector for Vec<Vec<f64>> {
    fn combine(&mut self, keep: f64, terms: &[(f64, &Self)]) {
        for (part, values) in self.iter_mut().enumerate() {
            for (index, value) in values.iter_mut().enumerate() {
                let sum: f64 = terms
                    .iter()
                    .map(|(weight, term)| weight * term[part][index])
                    .sum();
                *value = if keep == 0.0 {
                    sum
                } else {
                    sum + keep * *value
                };
            }
        }
    }
}
