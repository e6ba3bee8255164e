//! All that changes in a run. A step is a function of this and of the clock alone.

use std::ops::{Deref, DerefMut};

use super::layout;
use crate::case::Case;
use crate::parallel::{Slab, World};
use crate::stepping::{Sum, Vector};

/// It stands for the list of its matrices.
pub struct State {
    /// The distribution of each species, or the scalar of a flow.
    matrices: Vec<Slab>,
    /// Running totals, the same on all ranks: what each species has lost at each wall.
    pub totals: Vec<f64>,
}

impl State {
    /// With nothing lost so far.
    pub fn new(case: &Case, matrices: Vec<Slab>) -> Self {
        let walls = case.plasma().and_then(|plasma| plasma.walls.as_ref());
        Self {
            totals: vec![0.0; walls.map_or(0, |walls| walls.len() * matrices.len())],
            matrices,
        }
    }

    pub fn zero(world: &World, case: &Case) -> Self {
        Self::new(
            case,
            case.unknowns()
                .map(|unknown| layout::new_slab(world, unknown))
                .collect(),
        )
    }

    /// The part of [`Vector::combine`] that is left if a pass has done the matrices.
    pub fn combine_totals(&mut self, keep: f64, terms: Sum<Self>) {
        for (index, total) in self.totals.iter_mut().enumerate() {
            let sum: f64 = terms
                .iter()
                .map(|(weight, term)| weight * term.totals[index])
                .sum();
            *total = if keep == 0.0 {
                sum
            } else {
                sum + keep * *total
            };
        }
    }
}

impl Vector for State {
    fn zeros_like(&self) -> Self {
        Self {
            matrices: self.iter().map(Slab::zeros_like).collect(),
            totals: vec![0.0; self.totals.len()],
        }
    }

    fn combine(&mut self, keep: f64, terms: Sum<Self>) {
        for (part, slab) in self.iter_mut().enumerate() {
            slab.combine(
                keep,
                terms.iter().map(|(weight, term)| (*weight, &term[part])),
            );
        }
        self.combine_totals(keep, terms);
    }
}

impl Deref for State {
    type Target = [Slab];

    fn deref(&self) -> &[Slab] {
        &self.matrices
    }
}

impl DerefMut for State {
    fn deref_mut(&mut self) -> &mut [Slab] {
        &mut self.matrices
    }
}
