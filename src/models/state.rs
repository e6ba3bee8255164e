//! All that changes in a run. A step is a function of this and of the clock alone.

use std::ops::{Deref, DerefMut};

use arrayvec::ArrayVec;
use glam::DVec3;

use super::layout;
use super::norms::Norms;
use crate::case::Case;
use crate::kernels::simd::Simd;
use crate::kernels::sums::elementwise;
use crate::parallel::{Slab, World};
use crate::stepping::{MAX_NODES, Sum, Vector};

/// The electromagnetic field at a point: `E` and `B`; or in a laser field, `E` and `A`.
pub type EmField = [DVec3; 2];

/// It stands for the list of its matrices.
pub struct State {
    /// The distribution of each species, or the scalar of a flow.
    matrices: Vec<Slab>,
    /// At each point of space, an electromagnetic field less that of the charges. Every rank has all.
    pub fields: Vec<EmField>,
    /// What each species has lost at each wall. This and the next are running totals, and the same
    /// on all ranks.
    pub losses: Vec<[f64; 2]>,
    /// For each matrix, the most that its norms can be: those at the start, and all that came in.
    pub norm_bounds: Vec<Norms>,
}

impl State {
    /// With totals of zero.
    pub fn new(case: &Case, matrices: Vec<Slab>) -> Self {
        let walls = case.plasma().and_then(|plasma| plasma.walls.as_ref());
        Self {
            fields: vec![EmField::default(); case.field_records()],
            losses: vec![[0.0; 2]; walls.map_or(0, |_| matrices.len())],
            norm_bounds: vec![[0.0; 2]; matrices.len()],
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
        let combine = |totals: &mut [[f64; 2]], of: fn(&Self) -> &[[f64; 2]]| {
            for (index, total) in totals.as_flattened_mut().iter_mut().enumerate() {
                let term = |(weight, term): &(f64, &Self)| weight * of(term).as_flattened()[index];
                let kept = if keep == 0.0 { 0.0 } else { keep * *total };
                *total = terms.iter().map(term).sum::<f64>() + kept;
            }
        };
        combine(&mut self.losses, |state| &state.losses);
        combine(&mut self.norm_bounds, |state| &state.norm_bounds);
    }
}

impl Vector for State {
    fn zeros_like(&self) -> Self {
        Self {
            matrices: self.iter().map(Slab::zeros_like).collect(),
            fields: vec![EmField::default(); self.fields.len()],
            losses: vec![[0.0; 2]; self.losses.len()],
            norm_bounds: vec![[0.0; 2]; self.len()],
        }
    }

    fn combine(&mut self, keep: f64, terms: Sum<Self>) {
        for (part, slab) in self.iter_mut().enumerate() {
            slab.combine(
                keep,
                terms.iter().map(|(weight, term)| (*weight, &term[part])),
            );
        }
        let fields: ArrayVec<_, MAX_NODES> = terms
            .iter()
            .filter(|_| !self.fields.is_empty())
            .map(|(weight, term)| (*weight, bytemuck::cast_slice(&term.fields)))
            .collect();
        elementwise::combine(
            Simd::chosen(),
            bytemuck::cast_slice_mut(&mut self.fields),
            keep,
            &fields,
        );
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
