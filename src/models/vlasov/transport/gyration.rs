//! The force of a fixed magnetic field, `v' = v × Ω` with `Ω = qB/m`.

use std::ops::Range;

use arrayvec::ArrayVec;
use glam::DVec3;

use super::shears::{Shear, Shears};
use crate::case::{Plasma, Species};
use crate::grid::PerAxis;
use crate::kernels::memory::bundle::Bundle;
use crate::kernels::simd::Simd;
use crate::kernels::sums::weighted::PerColumn;
use crate::stepping::MAX_NODES;

pub struct Gyration {
    /// `Ω` at each point of space, and its largest magnitude.
    pub frequencies: Vec<DVec3>,
    pub peak: f64,
    /// Which components are not zero everywhere.
    components: [bool; 3],
    spacings: PerAxis<f64>,
}

impl Gyration {
    pub fn of(plasma: &Plasma, species: &Species) -> Option<Self> {
        let field = plasma.magnetic.as_ref().filter(|_| species.charge != 0.0)?;
        let ratio = species.charge / species.mass;
        Some(Self {
            frequencies: field
                .on(plasma.space())
                .map(|field| field * ratio)
                .collect(),
            peak: ratio.abs() * field.peak,
            components: field.peaks.to_array().map(|peak| peak > 0.0),
            spacings: species
                .velocity()
                .axes
                .iter()
                .map(|axis| axis.spacing())
                .collect(),
        })
    }

    /// In `v × Ω` along `axis`, the factor of the velocity that is so many axes `ahead`, times a `weight`.
    fn factors(&self, axis: usize, ahead: usize, points: &Range<usize>, weight: f64) -> PerColumn {
        let (frequencies, component) = (&self.frequencies[points.clone()], (axis + 3 - ahead) % 3);
        let scale = weight * if ahead == 1 { 1.0 } else { -1.0 } / self.spacings[axis];
        std::array::from_fn(|column| {
            frequencies
                .get(column)
                .map_or(0.0, |frequency| scale * frequency[component])
        })
    }

    /// The whole force along `axis`, whose electric part is `speeds`.
    pub fn force(&self, axis: usize, speeds: PerColumn, points: &Range<usize>) -> Shear {
        Shear([
            speeds,
            self.factors(axis, 1, points, 1.0),
            self.factors(axis, 2, points, 1.0),
        ])
    }

    /// Adds `Σ_l weight_l·(v × Ω)·∇_v η_l`. Each node has as many `slopes`.
    pub fn add_rates(
        &self,
        shears: &Shears,
        out: &mut Bundle,
        points: &Range<usize>,
        slopes: &[Bundle],
        weights: &[f64],
    ) {
        let axes = slopes.len() / weights.len();
        for (axis, ahead) in (0..axes).flat_map(|axis| [(axis, 1), (axis, 2)]) {
            if !self.components[(axis + 3 - ahead) % 3] {
                continue;
            }
            let of_nodes = weights.iter().zip(slopes.chunks(axes));
            let terms: ArrayVec<_, MAX_NODES> = of_nodes
                .map(|(&weight, slopes)| (self.factors(axis, ahead, points, weight), &slopes[axis]))
                .collect();
            out.add_by_rows(Simd::chosen(), &terms, &shears.levers[(axis + ahead) % 3]);
        }
    }
}
