//! Solves `m = F(m)` for a few positive numbers at each of many points, by Newton's method with finite
//! differences. The points are independent, so one evaluation of `F` serves them all.

const MOST_ITERATIONS: usize = 40;
/// A residual that is at round-off, and one that is good enough if it has stopped falling.
const CONVERGED: f64 = 2e-14;
const STAGNANT: f64 = 1e-10;

/// All vectors have each unknown in turn, at all points.
pub struct Newton {
    points: usize,
    pub guess: Vec<f64>,
    image: Vec<f64>,
    /// One over the size that a residual is measured against.
    weights: Vec<f64>,
    /// These two are a guess with one unknown nudged, and its image.
    nudged: [Vec<f64>; 2],
    /// For each point, the matrix `1 - F'`; and a workspace for one with its right side.
    matrices: Vec<f64>,
    system: Vec<f64>,
    /// The last move as a part of the guess; and for each point, how long that may be.
    moves: Vec<f64>,
    radii: Vec<f64>,
}

impl Newton {
    pub fn new(unknowns: usize, points: usize) -> Self {
        let zeros = || vec![0.0; unknowns * points];
        Self {
            points,
            guess: zeros(),
            image: zeros(),
            weights: zeros(),
            nudged: [zeros(), zeros()],
            matrices: vec![0.0; unknowns * unknowns * points],
            system: vec![0.0; unknowns * (unknowns + 1)],
            moves: zeros(),
            radii: vec![0.0; points],
        }
    }

    /// Improves the guess, and gives the weighted residual that is left. `evaluate` takes `m`, and gives `F(m)` and
    /// the weights. Its last call is at the final guess.
    pub fn solve(&mut self, mut evaluate: impl FnMut(&[f64], &mut [f64], &mut [f64])) -> f64 {
        self.moves.fill(0.0);
        self.radii.fill(f64::INFINITY);
        let mut before = 0.0;
        for iteration in 1.. {
            evaluate(&self.guess, &mut self.image, &mut self.weights);
            let residuals = (0..self.guess.len())
                .map(|i| (self.image[i] - self.guess[i]).abs() * self.weights[i]);
            let residual = residuals.max_by(f64::total_cmp).unwrap_or(0.0).abs();
            let is_stagnant = iteration > 1 && residual <= STAGNANT && residual > 0.25 * before;
            if residual <= CONVERGED
                || is_stagnant
                || !residual.is_finite()
                || iteration == MOST_ITERATIONS
            {
                return if residual.is_nan() {
                    f64::INFINITY
                } else {
                    residual
                };
            }
            if residual > 0.01 * before {
                self.differentiate(&mut evaluate);
            }
            (0..self.points).for_each(|point| self.advance(point));
            before = residual;
        }
        unreachable!("the last iteration returns")
    }

    fn differentiate(&mut self, evaluate: &mut impl FnMut(&[f64], &mut [f64], &mut [f64])) {
        let (points, count, [nudged, image]) = (
            self.points,
            self.guess.len() / self.points,
            &mut self.nudged,
        );
        for column in 0..count {
            nudged.copy_from_slice(&self.guess);
            for (i, nudged) in nudged
                .iter_mut()
                .enumerate()
                .skip(column * points)
                .take(points)
            {
                // A root often lies beside a kink, so the nudge goes towards it and shrinks with the moves.
                let (guess, image, last) = (self.guess[i], self.image[i], self.moves[i].abs());
                let part = if last > 0.0 {
                    (0.01 * last).clamp(1e-13, 1e-8)
                } else {
                    1e-9
                };
                *nudged += if image < guess {
                    -part * guess
                } else {
                    part * image
                };
            }
            evaluate(nudged, image, &mut self.weights);
            for (row, point) in ndarray::indices((count, points)) {
                let [i, j] = [row, column].map(|unknown| unknown * points + point);
                let slope = (image[i] - self.image[i]) / (nudged[j] - self.guess[j]);
                let slope = if slope.is_finite() { slope } else { 0.0 };
                self.matrices[(point * count + row) * count + column] =
                    f64::from(row == column) - slope;
            }
        }
    }

    /// One step at a point. Where steps go to and fro, as across a kink, they are halved.
    fn advance(&mut self, point: usize) {
        let count = self.guess.len() / self.points;
        let place = |unknown: usize| unknown * self.points + point;
        // In parts of each value, so that the pivots do not depend on the units.
        let size = |unknown: usize| {
            self.guess[place(unknown)]
                .max(self.image[place(unknown)])
                .max(f64::MIN_POSITIVE)
        };
        for (row, entries) in self.system.chunks_mut(count + 1).enumerate() {
            let slopes = &self.matrices[(point * count + row) * count..][..count];
            (0..count)
                .for_each(|column| entries[column] = slopes[column] * size(column) / size(row));
            entries[count] = (self.image[place(row)] - self.guess[place(row)]) / size(row);
        }
        // Beyond a fold Newton's method makes for a root that is unstable, or negative. A plain iteration leaves it.
        let is_folded = eliminate(&mut self.system, count) <= 0.0;
        let (mut length, mut last, mut turn) = (0.0f64, 0.0f64, 0.0);
        for row in 0..count {
            let (step, before) = (
                &mut self.system[row * (count + 1) + count],
                self.moves[place(row)],
            );
            *step = match step.is_finite() && !is_folded {
                true => *step * size(row),
                false => self.image[place(row)] - self.guess[place(row)],
            };
            let part = *step / (self.guess[place(row)] + 0.5 * step.abs()).max(f64::MIN_POSITIVE);
            (length, last, turn) = (length.hypot(part), last.hypot(before), turn + part * before);
        }
        let radius = &mut self.radii[point];
        *radius = if turn < 0.0 {
            0.5 * last
        } else {
            1.5 * *radius
        };
        let share = (*radius / length).min(1.0);
        for row in 0..count {
            let (i, step) = (place(row), share * self.system[row * (count + 1) + count]);
            let (old, least) = (self.guess[i], self.image[i].min(0.1 * self.guess[i]));
            self.guess[i] = (old + step).max(least);
            self.moves[i] =
                2.0 * (self.guess[i] - old) / (self.guess[i] + old).max(f64::MIN_POSITIVE);
        }
    }
}

/// Gauss-Jordan elimination of so many rows, each with its right side, which becomes the solution. It gives the determinant.
fn eliminate(system: &mut [f64], count: usize) -> f64 {
    let mut determinant = 1.0;
    let at = |row: usize, column: usize| row * (count + 1) + column;
    for k in 0..count {
        let magnitude = |row: &usize| system[at(*row, k)].abs();
        let pivot = (k..count).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)));
        let pivot = pivot.unwrap_or(k);
        (0..=count).for_each(|column| system.swap(at(k, column), at(pivot, column)));
        determinant *= system[at(k, k)] * if pivot == k { 1.0 } else { -1.0 };
        (k..=count)
            .rev()
            .for_each(|column| system[at(k, column)] /= system[at(k, k)]);
        for row in (0..count).filter(|&row| row != k) {
            for column in (k..=count).rev() {
                system[at(row, column)] -= system[at(row, k)] * system[at(k, column)];
            }
        }
    }
    determinant
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The root and the residual, from a guess of ones.
    fn solve<const N: usize>(map: impl Fn([f64; N]) -> [f64; N]) -> (Vec<f64>, f64) {
        let mut newton = Newton::new(N, 1);
        newton.guess.fill(1.0);
        let residual = newton.solve(|guess, image, weights| {
            image.copy_from_slice(&map(guess.try_into().unwrap()));
            (0..N).for_each(|i| weights[i] = 1.0 / guess[i].max(image[i]));
        });
        (newton.guess, residual)
    }

    #[test]
    fn backward_euler_steps_of_any_stiffness_are_solved() {
        for z in (-4..=6).map(|decade| 10f64.powi(decade)) {
            let (filled, _) = solve(|[n]| [1.0 + z * (2.0 - n).max(0.0)]);
            assert!(
                (filled[0] - (1.0 + 2.0 * z) / (1.0 + z)).abs() < 1e-12,
                "{z}"
            );
            let (thinned, _) = solve(|[n]| [1.0 / (1.0 + z * n * n)]);
            assert!(
                (thinned[0] + z * thinned[0].powi(3) - 1.0).abs() < 1e-12,
                "{z}"
            );
            let (both, _) = solve(|[a, b]| [2.0 / (1.0 + z * b), 1.0 / (1.0 + z * a)]);
            assert!((both[0] - both[1] - 1.0).abs() < 1e-10, "{z}: {both:?}");
        }
    }

    #[test]
    fn a_step_with_no_positive_root_leaves_a_large_residual() {
        assert!(solve(|[n]| [1.0 + 3.0 * n]).1 > 0.1);
    }
}
