//! What an error estimate keeps of a species. Filaments would swamp a norm of `f`, and change nothing that
//! users look at, so it keeps the moments `1`, `c` and `c²/2`, with `c` the velocity about the
//! species' mean, in units of its spread.

use std::f64::consts::TAU;

use glam::DVec3;

use super::sums::{MOST_SUMS, VelocitySums};
use crate::case::Species;
use crate::grid::{Block, PerAxis};
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;

use crate::kernels::sums::integrals;
use crate::models::Parts;
use crate::parallel::{RowTotals, Slab, World};

struct Slot {
    /// Each on all of space, as a mean over velocity.
    moments: Vec<f64>,
    /// The sum of each own row. The moments cannot see `f` relax.
    shape: Vec<f64>,
}

pub struct KeptMoments {
    space: Block,
    velocity: Block,
    is_stiff: bool,
    /// The mean and the spread along each axis.
    frame: PerAxis<[f64; 2]>,
    /// The mean of `|f|`.
    pub level: f64,
    slots: [Slot; 2],
    sums: VelocitySums,
    totals: RowTotals<7, 0>,
    first_row: usize,
}

impl KeptMoments {
    pub fn new(world: &World, species: &Species) -> Self {
        let (space, velocity) = (&species.unknown.columns, species.velocity());
        let (rows, moments) = (
            world.partition(velocity.points()),
            velocity.dimensions() + 2,
        );
        let empty = |()| Slot {
            moments: vec![0.0; moments * space.points()],
            shape: Vec::with_capacity(rows.largest()),
        };
        Self {
            space: space.clone(),
            velocity: velocity.clone(),
            is_stiff: species.is_stiff(),
            frame: PerAxis::new(),
            level: 0.0,
            slots: [(); 2].map(empty),
            sums: VelocitySums::new(world, species, moments),
            totals: RowTotals::new(world, velocity.points(), space.points()),
            first_row: rows.share(world.rank).start,
        }
    }

    /// Takes the mean and the spread of `f`, or those of the grid if it is empty.
    pub fn set_frame(&mut self, f: &Slab) {
        let (sums, []) = self.totals.reduce(|row| {
            let mut terms = [integrals::sum_of_magnitudes(Simd::chosen(), f.row(row)); 7];
            for (axis, v) in self.velocity.coordinates(row).into_iter().enumerate() {
                terms[1 + axis] *= v;
                terms[4 + axis] *= v * v;
            }
            (terms, [])
        });
        let along = self.velocity.axes.iter().enumerate().map(|(index, axis)| {
            let (mean, square) = (sums[1 + index] / sums[0], sums[4 + index] / sums[0]);
            if sums[0] > 0.0 {
                [mean, (square - mean * mean).sqrt().max(axis.spacing())]
            } else {
                [axis.middle(), 0.25 * axis.length()]
            }
        });
        self.frame = along.collect();
        self.level = sums[0] / (self.space.points() * self.velocity.points()) as f64;
    }

    /// The size of a wave that has so much `energy` in a unit of volume, for particles of this `mass`.
    pub fn wave_of(&self, energy: f64, mass: f64) -> f64 {
        let volume = self.velocity.cell_volume() * self.velocity.points() as f64;
        let spread = self
            .frame
            .iter()
            .map(|[_, spread]| *spread)
            .fold(0.0, f64::max);
        (2.0 * energy / (mass * volume)).sqrt() * self.level.sqrt() / spread
    }

    /// `|f|` is at most `bound`.
    pub fn keep(&mut self, slot: usize, f: &Slab, bound: f64) {
        let (simd, share) = (Simd::chosen(), 1.0 / self.velocity.points() as f64);
        let widths = self
            .velocity
            .axes
            .iter()
            .zip(&self.frame)
            .map(|(axis, [_, spread])| (axis.length() / spread).powi(2));
        let [mean, spread] = [0, 1].map(|part| {
            DVec3::from([0, 1, 2].map(|axis| self.frame.get(axis).unwrap_or(&[0.0, 1.0])[part]))
        });
        self.sums
            .take(f, [share * bound * widths.sum::<f64>(); _], |v| {
                let c = (v - mean) / spread;
                [1.0, 0.5 * c.length_squared(), c.x, c.y, c.z].map(|weight| share * weight)
            });
        let Slot { moments, shape } = &mut self.slots[slot];
        for (kept, totals) in moments
            .chunks_mut(self.space.points())
            .zip(&self.sums.totals)
        {
            kept.copy_from_slice(totals);
        }
        shape.clear();
        shape.extend(
            f.rows()
                .filter(|_| self.is_stiff)
                .map(|row| integrals::sum(simd, f.row(row))),
        );
    }

    pub fn parts(&mut self, [a, b]: [f64; 2]) -> Parts {
        let ([first, second], points) = (&self.slots, self.space.points());
        let (mut waves, mut means) = (0.0, [0.0; MOST_SUMS]);
        for start in (0..first.moments.len()).step_by(points) {
            let value =
                |point: usize| a * first.moments[start + point] + b * second.moments[start + point];
            means[start / points] = (0..points).map(value).sum::<f64>() / points as f64;
            for lines in (0..self.space.dimensions()).map(|axis| Lines::along(&self.space, axis)) {
                let of_line =
                    |start| wave_squares(lines.points, |cell| value(start + cell * lines.stride));
                waves += lines.starts(points).map(of_line).sum::<f64>() / points as f64;
            }
        }
        let shape = self.is_stiff.then(|| {
            let of_row = |row: usize| (a * first.shape[row] + b * second.shape[row]).abs();
            let ([sum, ..], []) = self
                .totals
                .reduce(|row| ([of_row(row - self.first_row); 7], []));
            sum / (points * self.velocity.points()) as f64
        });
        // A weak current is lost beside the density. Only a stiff term, which balances a force, can get it wrong.
        let fluxes = self
            .frame
            .iter()
            .enumerate()
            .map(|(axis, [drift, spread])| means[2 + axis] + drift / spread * means[0]);
        let flux = if self.is_stiff {
            fluxes.fold(0.0, f64::hypot)
        } else {
            0.0
        };
        let mean = means.into_iter().fold(0.0, f64::hypot);
        [waves.sqrt(), mean, shape.unwrap_or(0.0), flux]
    }
}

/// The sum of the squares of a line, with each mode divided by its number. Integration does that,
/// and serves between walls too.
fn wave_squares(points: usize, value: impl Fn(usize) -> f64) -> f64 {
    let count = points as f64;
    // From the first value, a uniform line gives exactly nothing.
    let departure = |cell| value(cell) - value(0);
    let mean = (0..points).map(departure).sum::<f64>() / count;
    let (mut integral, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for cell in 0..points {
        integral += (departure(cell) - mean) * TAU / count;
        (sum, squares) = (sum + integral, squares + integral * integral);
    }
    (squares - sum * sum / count).abs()
}
