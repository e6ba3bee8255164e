//! The size of a matrix, by measures that transport keeps.

use crate::case::Unknown;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::parallel::{RowTotals, Slab, World};

/// The mean magnitude, and the root mean square.
pub type Norms = [f64; 2];

/// Workspace for the sums over the matrices of one unknown.
pub struct Gauge {
    totals: RowTotals<2, 0>,
    points: f64,
}

impl Gauge {
    pub fn new(world: &World, unknown: &Unknown) -> Self {
        Self {
            totals: RowTotals::new(world, unknown.rows.points(), unknown.columns.points()),
            points: unknown.points() as f64,
        }
    }

    /// The means of two sums over each row.
    pub fn means(&mut self, of_row: impl Fn(usize) -> [f64; 2] + Sync) -> [f64; 2] {
        self.totals
            .reduce(|row| (of_row(row), []))
            .0
            .map(|sum| sum / self.points)
    }

    pub fn mean(&mut self, slab: &Slab) -> f64 {
        self.means(|row| [integrals::sum(Simd::chosen(), slab.row(row)), 0.0])[0]
    }

    /// Those of the departure from a `level`.
    pub fn norms(&mut self, slab: &Slab, level: f64) -> Norms {
        let [mean, square] =
            self.means(|row| integrals::departures(Simd::chosen(), slab.row(row), level));
        [mean, square.sqrt()]
    }
}
