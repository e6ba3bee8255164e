//! The Laplacian between two walls, by differences of order 6. Its solve is exact.

use super::banded::Banded;
use super::{Failure, Laplacian};
use crate::grid::Axis;
use crate::poisson::bounded::End;

const GHOSTS: usize = 3;
/// The cells from which they are extrapolated.
const NEAR: usize = 7;
const SLOPE: [f64; 7] = [-1.0 / 60.0, 0.15, -0.75, 0.0, 0.75, -0.15, 1.0 / 60.0];
const CURVATURE: [f64; 7] = [1.0 / 90.0, -0.15, 1.5, -49.0 / 18.0, 1.5, -0.15, 1.0 / 90.0];

/// A ghost cell: a sum of the cells nearest to its wall, and a part that is fixed.
struct Ghost {
    weights: [f64; NEAR],
    fixed: f64,
}

impl Ghost {
    /// On the polynomial through those cells that has the `given` value at the wall, or that slope inwards.
    fn new(end: End, given: f64, depth: usize) -> Self {
        if end.is_mirror && end.fixes_slope {
            return Self {
                weights: std::array::from_fn(|cell| f64::from(cell == depth)),
                fixed: 0.0,
            };
        }
        let centre = |cell: usize| cell as f64 + 0.5;
        // The product with a root at each cell but one: at the ghost, and as the wall sees it.
        let roots = |but: usize| (0..NEAR).filter(move |&cell| cell != but).map(centre);
        let at = |but: usize, x: f64| roots(but).map(|root| x - root).product::<f64>();
        let at_wall = |but: usize| {
            at(but, 0.0)
                * if end.fixes_slope {
                    -roots(but).map(f64::recip).sum::<f64>()
                } else {
                    1.0
                }
        };
        let of_wall = at(NEAR, -centre(depth)) / at_wall(NEAR);
        let weight =
            |cell| (at(cell, -centre(depth)) - of_wall * at_wall(cell)) / at(cell, centre(cell));
        Self {
            weights: std::array::from_fn(weight),
            fixed: of_wall * given,
        }
    }
}

pub struct Walled {
    axis: Axis,
    ghosts: [[Ghost; GHOSTS]; 2],
    matrix: Banded<{ 2 * NEAR - 1 }>,
    factors: Banded<{ 2 * NEAR - 1 }>,
    /// The bend of a `u` that is zero at every point, and what a 1 there adds.
    bends: [Vec<f64>; 2],
}

impl Walled {
    /// `given` has the value or the slope at each wall, and `length_squared` is `λ²`.
    pub fn new(axis: &Axis, ends: [End; 2], given: [f64; 2], length_squared: f64) -> Self {
        let (points, spacing) = (axis.points, axis.spacing());
        let ghosts = [0, 1].map(|side| {
            let unit = if ends[side].fixes_slope {
                [spacing, -spacing][side]
            } else {
                1.0
            };
            std::array::from_fn(|depth| Ghost::new(ends[side], unit * given[side], depth))
        });
        let (mut matrix, mut bends) = (
            Banded::zeros(points),
            [vec![0.0; points], vec![0.0; points]],
        );
        let mut walled = Self {
            axis: axis.clone(),
            ghosts,
            matrix: Banded::zeros(0),
            factors: Banded::zeros(points),
            bends: Default::default(),
        };
        let factor = -length_squared / (spacing * spacing);
        let [of_zero, of_one] = &mut bends;
        for (point, (of_zero, of_one)) in of_zero.iter_mut().zip(of_one).enumerate() {
            let fixed = walled.stencil(CURVATURE, point, |cell, weight| {
                matrix.add(point, cell, factor * weight)
            });
            *of_zero = factor * fixed;
            // The weights of any other point sum to zero, but for round-off.
            let side = usize::from(point >= GHOSTS);
            if !ends[side].fixes_slope && (point < GHOSTS || point >= points - GHOSTS) {
                *of_one = matrix.rows[point].iter().sum();
            }
        }
        (walled.matrix, walled.bends) = (matrix, bends);
        walled
    }

    /// Calls `visit` with the cells of a difference at a `point` and their weights, and gives its fixed part.
    fn stencil(&self, weights: [f64; 7], point: usize, mut visit: impl FnMut(usize, f64)) -> f64 {
        let (points, mut fixed) = (self.axis.points, 0.0);
        for (padded, weight) in (point..).zip(weights) {
            let (side, depth) = match padded.checked_sub(GHOSTS) {
                None => (0, GHOSTS - 1 - padded),
                Some(cell) if cell >= points => (1, cell - points),
                Some(cell) => {
                    visit(cell, weight);
                    continue;
                }
            };
            let ghost = &self.ghosts[side][depth];
            for (near, share) in ghost.weights.iter().enumerate() {
                visit([near, points - 1 - near][side], weight * share);
            }
            fixed += weight * ghost.fixed;
        }
        fixed
    }
}

impl Laplacian for Walled {
    fn start(&mut self, _: f64, level: f64, bend: &mut [f64]) -> Result<(), Failure> {
        let [of_zero, of_one] = &self.bends;
        bend.iter_mut()
            .zip(of_zero.iter().zip(of_one))
            .for_each(|(bend, (zero, one))| *bend = zero + level * one);
        Ok(())
    }

    fn prepare(&mut self, diagonal: &[f64]) {
        self.factors.factor(&self.matrix, diagonal.iter().copied());
    }

    fn precondition(
        &mut self,
        residual: &[f64],
        diagonal: &[f64],
        guess: &mut Vec<f64>,
        bend: &mut [f64],
    ) {
        guess.copy_from_slice(residual);
        self.factors.solve(guess);
        for (point, bend) in bend.iter_mut().enumerate() {
            *bend = residual[point] - diagonal[point] * guess[point];
        }
    }

    fn gradient(&mut self, u: &[f64], _: &[f64], factor: f64, components: &mut [Vec<f64>]) {
        for (point, slope) in components[0].iter_mut().enumerate() {
            let mut sum = 0.0;
            let fixed = self.stencil(SLOPE, point, |cell, weight| sum += weight * u[cell]);
            *slope = factor * (sum + fixed) / self.axis.spacing();
        }
    }
}
