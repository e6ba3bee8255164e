//! Exact sums of `f` over velocity, with a weight for each velocity. Every rank gets them on all of
//! space.

use arrayvec::ArrayVec;
use glam::DVec3;

use crate::case::Species;
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::{Limbs, Sums};
use crate::parallel::{BATCH, Counts, Slab, World};

/// The number, three components of the flux, and the energy.
pub const MOST_SUMS: usize = 5;

pub struct VelocitySums {
    /// Those of this rank's rows, and how many rows all ranks have.
    velocities: Vec<DVec3>,
    rows: usize,
    /// For each thread, each of the sums.
    workers: Vec<Vec<Sums>>,
    /// The two limbs of this rank's share of the points.
    limbs: [Vec<f64>; 2],
    counts: Counts,
    /// Each sum, at each point.
    pub totals: Vec<Vec<f64>>,
}

impl VelocitySums {
    pub fn new(world: &World, species: &Species, count: usize) -> Self {
        let (points, velocity) = (species.unknown.columns.points(), species.velocity());
        let rows = world.partition(velocity.points());
        Self {
            velocities: rows
                .share(world.rank)
                .map(|row| velocity.vector(row))
                .collect(),
            rows: velocity.points(),
            workers: world.workers(rows.largest() * points, || vec![Sums::new(points); count]),
            limbs: [(); 2].map(|()| vec![0.0; world.partition(points).share(world.rank).len()]),
            counts: Counts::new(world.size),
            totals: vec![vec![0.0; points]; count],
        }
    }

    /// No term of a sum is larger than its entry in `bounds`.
    pub fn take(
        &mut self,
        f: &Slab,
        bounds: [f64; MOST_SUMS],
        weights: impl Fn(DVec3) -> [f64; MOST_SUMS] + Sync,
    ) {
        let (world, limbs) = (f.world(), bounds.map(|bound| Limbs::new(bound, self.rows)));
        f.visit_batches(&mut self.workers, |sums, first, rows| {
            let velocities = &self.velocities[first - f.rows().start..][..rows.len()];
            let weights: ArrayVec<_, BATCH> = velocities.iter().map(|&v| weights(v)).collect();
            for (index, sums) in sums.iter_mut().enumerate() {
                limbs[index].accumulate_each(Simd::chosen(), sums, |row| weights[row][index], rows);
            }
        });
        let (first, others) = self.workers.split_first_mut().expect("at least one worker");
        for (index, (sums, totals)) in first.iter_mut().zip(&mut self.totals).enumerate() {
            others
                .iter_mut()
                .for_each(|other| sums.absorb(&mut other[index]));
            let points = world.partition(totals.len());
            let ([highs, lows], (all_highs, all_lows)) = (&mut self.limbs, sums.limbs());
            world.sum_scatter(all_highs, highs, &mut self.counts, |rank| {
                points.share(rank)
            });
            world.sum_scatter(all_lows, lows, &mut self.counts, |rank| points.share(rank));
            highs
                .iter_mut()
                .zip(&*lows)
                .for_each(|(high, low)| *high += low);
            world.gather(highs, totals, &mut self.counts, |rank| points.share(rank));
            sums.0.fill(0.0);
        }
    }
}
