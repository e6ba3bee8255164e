//! The arithmetic that IDC needs of states and fields.

use std::ops::{Add, Mul};

use crate::parallel::Slab;

/// `Σ weight·term`.
pub type Sum<'a, T> = &'a [(f64, &'a T)];

pub trait Vector {
    /// `self = Σ weight·term + keep·self`, summed in the order written. With `keep` zero, `self` is
    /// not read.
    fn combine(&mut self, keep: f64, terms: Sum<Self>);
}

impl Vector for Vec<Slab> {
    fn combine(&mut self, keep: f64, terms: Sum<Self>) {
        for (part, slab) in self.iter_mut().enumerate() {
            slab.combine(
                keep,
                terms.iter().map(|(weight, term)| (*weight, &term[part])),
            );
        }
    }
}

/// The small states of the stability analyses.
impl<T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>> Vector for Box<[T]> {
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
