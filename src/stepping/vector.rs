//! The arithmetic that IDC needs of states and fields.

use std::ops::{Add, Mul};

/// `Σ weight·term`.
pub type Sum<'a, T> = &'a [(f64, &'a T)];

pub trait Vector {
    fn zeros_like(&self) -> Self;

    /// `self = Σ weight·term + keep·self`, summed in the order written. With `keep` zero, `self` is
    /// not read.
    fn combine(&mut self, keep: f64, terms: Sum<Self>);
}

/// The small states of the stability analyses.
impl<T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>> Vector for Box<[T]> {
    fn zeros_like(&self) -> Self {
        vec![T::default(); self.len()].into()
    }

    fn combine(&mut self, keep: f64, terms: Sum<Self>) {
        for (index, value) in self.iter_mut().enumerate() {
            let sum = terms.iter().fold(T::default(), |sum, (weight, term)| {
                sum + term[index] * *weight
            });
            *value = if keep == 0.0 {
                sum
            } else {
                sum + *value * keep
            };
        }
    }
}
