//! The Poisson solve for a source to which every rank contributes everywhere, such as a charge
//! density.
//!
//! The contributions are summed onto the rows of the distributed solve, and its results go back to
//! all ranks. They are small beside a rank's part of phase space, and make every later use of the
//! field a local one.

use super::Surroundings;
use super::folded::{self, FoldedPoisson};
use super::{Output, Poisson};
use crate::grid::Axis;
use crate::grid::Block;
use crate::kernels::sums::exact::Sums;
use crate::parallel::{Counts, Slab, World};
use std::ops::Range;

enum Solver {
    Folded(Box<FoldedPoisson>),
    Separable(Box<Poisson>),
}

pub struct ReplicatedPoisson {
    world: World,
    solver: Solver,
    /// Of the matrix that the solver takes the block as.
    shape: [usize; 2],
    source: Slab,
    outputs: Vec<Slab>,
    counts: Counts,
    /// The one axis of an isolated block.
    line: Option<Axis>,
    /// Several values for each point, ordered by row, then kind, then column: for all rows, and for
    /// this rank's.
    all: Vec<f64>,
    mine: Vec<f64>,
}

impl ReplicatedPoisson {
    /// For `Δφ - screening·φ = source`.
    pub fn new(world: &World, block: &Block, surroundings: Surroundings, screening: f64) -> Self {
        let (solver, shape @ [rows, columns]) = match &block.axes[..] {
            [axis] => (
                Solver::Folded(Box::new(FoldedPoisson::new(world, axis, screening))),
                folded::shape(axis.points),
            ),
            axes => {
                let columns = axes[axes.len() - 1].points;
                let mut poisson = Poisson::new(world, block, surroundings);
                poisson.screen(screening);
                (
                    Solver::Separable(Box::new(poisson)),
                    [block.points() / columns, columns],
                )
            }
        };
        let source = Slab::new(world, rows, columns);
        let kinds = 1 + block.dimensions();
        Self {
            outputs: block
                .axes
                .iter()
                .map(|_| Slab::new(world, rows, columns))
                .collect(),
            counts: Counts::new(world.size),
            all: vec![0.0; kinds * block.points()],
            mine: vec![0.0; kinds * source.rows().len() * columns],
            line: (block.dimensions() == 1 && !surroundings.is_periodic())
                .then(|| block.axes[0].clone()),
            source,
            world: world.clone(),
            solver,
            shape,
        }
    }

    /// Solves with another `screening` from now on, on two axes or three.
    pub fn screen(&mut self, screening: f64) {
        if let Solver::Separable(poisson) = &mut self.solver {
            poisson.screen(screening);
        }
    }

    /// Where the part of each rank lies in [`Self::all`], with so many values for each point.
    fn parts(&self, kinds: usize) -> impl Fn(usize) -> Range<usize> + Copy + use<> {
        let (partition, width) = (self.world.partition(self.shape[0]), kinds * self.shape[1]);
        move |rank| {
            let share = partition.share(rank);
            share.start * width..share.end * width
        }
    }

    /// The distances in the block from one row of the matrix to the next, and from one column.
    fn steps(&self) -> (usize, usize) {
        match self.solver {
            Solver::Folded(_) => (1, self.shape[0]),
            Solver::Separable(_) => (self.shape[1], 1),
        }
    }

    /// Sums `contribution` over the ranks, and solves. `source` receives the sum, and `results`
    /// each of `outputs`.
    pub fn solve(
        &mut self,
        contribution: &Sums,
        outputs: &[Output],
        source: &mut [f64],
        results: &mut [Vec<f64>],
    ) {
        let Self {
            ref world,
            shape: [rows, columns],
            ..
        } = *self;
        let ((row_step, column_step), parts) = (self.steps(), self.parts(2));
        let limbs: [&[f64]; 2] = contribution.limbs().into();
        let all = &mut self.all[..2 * rows * columns];
        let mine = &mut self.mine[..parts(world.rank).len()];
        for (index, line) in all.chunks_exact_mut(columns).enumerate() {
            let points = limbs[index % 2][index / 2 * row_step..]
                .iter()
                .step_by(column_step);
            line.iter_mut()
                .zip(points)
                .for_each(|(to, from)| *to = *from);
        }
        world.sum_scatter(all, mine, &mut self.counts, parts);
        for (row, limbs) in self.source.rows().zip(mine.chunks_exact(2 * columns)) {
            let (highs, lows) = limbs.split_at(columns);
            self.source
                .row_mut(row)
                .iter_mut()
                .zip(highs.iter().zip(lows))
                .for_each(|(to, (high, low))| *to = high + low);
        }

        self.solve_and_gather(outputs, Some(&mut *source), results);
        if let Some(axis) = &self.line {
            remove_images(axis, source, outputs[0], &mut results[0]);
        }
    }

    /// For a `source` that every rank knows, on two axes or three.
    pub fn solve_known(&mut self, source: &[f64], outputs: &[Output], results: &mut [Vec<f64>]) {
        let columns = self.shape[1];
        for row in self.source.rows() {
            self.source
                .row_mut(row)
                .copy_from_slice(&source[row * columns..][..columns]);
        }
        self.solve_and_gather(outputs, None, results);
    }

    fn solve_and_gather(
        &mut self,
        outputs: &[Output],
        mut source: Option<&mut [f64]>,
        results: &mut [Vec<f64>],
    ) {
        let first = usize::from(source.is_some());
        let ([rows, columns], kinds) = (self.shape, first + outputs.len());
        let ((row_step, column_step), parts, world) =
            (self.steps(), self.parts(kinds), &self.world);
        match &mut self.solver {
            Solver::Folded(poisson) => {
                poisson.solve(&self.source, outputs[0], &mut self.outputs[0])
            }
            Solver::Separable(poisson) => {
                poisson.solve(&self.source, outputs, &mut self.outputs[..outputs.len()]);
            }
        }

        let all = &mut self.all[..kinds * rows * columns];
        let mine = &mut self.mine[..parts(world.rank).len()];
        for (row, lines) in self
            .source
            .rows()
            .zip(mine.chunks_exact_mut(kinds * columns))
        {
            for (line, slab) in lines
                .chunks_exact_mut(columns)
                .zip([&self.source].into_iter().take(first).chain(&self.outputs))
            {
                line.copy_from_slice(slab.row(row));
            }
        }
        world.gather(mine, all, &mut self.counts, parts);
        for (index, line) in all.chunks_exact(columns).enumerate() {
            let values = match &mut source {
                Some(source) if index % kinds == 0 => &mut **source,
                _ => &mut results[index % kinds - first],
            };
            let points = values[index / kinds * row_step..]
                .iter_mut()
                .step_by(column_step);
            points.zip(line).for_each(|(to, from)| *to = *from);
        }
    }
}

/// On one axis, the Green's function of free space exceeds the periodic one by `d²/2ℓ + ℓ/12`.
fn remove_images(axis: &Axis, source: &[f64], output: Output, result: &mut [f64]) {
    let (length, place) = (axis.length(), |point: usize| {
        point as f64 / axis.points as f64 - 0.5
    });
    let [total, first, second] = [0, 1, 2].map(|power| {
        axis.spacing()
            * (0..)
                .zip(source)
                .map(|(point, value)| value * place(point).powi(power))
                .sum::<f64>()
    });
    for (x, value) in (0..).map(place).zip(result) {
        *value += match output {
            Output::Derivative { factor, .. } => factor * (total * x - first),
            Output::Potential { factor } => {
                factor * length * (total * (0.5 * x * x + 1.0 / 12.0) - first * x + 0.5 * second)
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::{Axis, Boundary};
    use crate::parallel::testing::on_ranks;

    fn solved(world: &World, block: &Block, source: &[f64], outputs: &[Output]) -> Vec<Vec<f64>> {
        let mut contribution = Sums::new(source.len());
        (world.rank..source.len())
            .step_by(world.size)
            .for_each(|point| contribution.add(point, [source[point], 0.0]));
        let mut results = vec![vec![0.0; source.len()]; 1 + outputs.len()];
        let (sum, solutions) = results.split_first_mut().unwrap();
        ReplicatedPoisson::new(world, block, Surroundings::Periodic, 0.0).solve(
            &contribution,
            outputs,
            sum,
            solutions,
        );
        results
    }

    #[test]
    fn every_plane_wave_is_solved_exactly_and_with_the_bits_of_one_rank() {
        on_ranks(&[2, 3, 7], |world| {
            let mut rng = fastrand::Rng::with_seed(12);
            let shapes: [&[usize]; 12] = [
                &[2],
                &[13],
                &[15],
                &[18],
                &[64],
                &[6, 9],
                &[7, 8],
                &[4, 4],
                &[4, 5, 6],
                &[6, 4, 3],
                &[20, 24],
                &[14, 22],
            ];
            for shape in shapes.into_iter().cycle().take(60) {
                let axis = |&points| Axis {
                    name: "x",
                    min: 0.0,
                    max: 3.0 + 9.0 * rng.f64(),
                    points,
                    boundary: Boundary::Periodic,
                };
                let block = Block {
                    axes: shape.iter().map(axis).collect(),
                };
                let modes = block.indices(rng.usize(1..block.points()));
                let k: Vec<f64> = block
                    .axes
                    .iter()
                    .zip(&modes)
                    .map(|(axis, &mode)| axis.wave_number(mode))
                    .collect();
                let square: f64 = k.iter().map(|k| k * k).sum();
                let phase = |point| {
                    0.4 + block
                        .coordinates(point)
                        .iter()
                        .zip(&k)
                        .map(|(x, k)| x * k)
                        .sum::<f64>()
                };
                let source: Vec<f64> = (0..block.points())
                    .map(|point| 3.0 + phase(point).cos())
                    .collect();

                let gradient: Vec<_> = (0..shape.len())
                    .map(|axis| Output::Derivative { axis, factor: 2.0 })
                    .collect();
                let results = solved(world, &block, &source, &gradient);
                let potential =
                    &solved(world, &block, &source, &[Output::Potential { factor: 1.0 }])[1];
                assert_eq!(results, solved(&World::alone(), &block, &source, &gradient));
                assert_eq!(results[0], source);
                for point in 0..block.points() {
                    assert!(
                        (potential[point] + phase(point).cos() / square).abs() < 1e-12,
                        "{shape:?} {modes:?}"
                    );
                    for axis in 0..shape.len() {
                        let k = if 2 * modes[axis] == shape[axis] {
                            0.0
                        } else {
                            k[axis]
                        };
                        let expected = 2.0 * k * phase(point).sin() / square;
                        assert!(
                            (results[1 + axis][point] - expected).abs() < 1e-12,
                            "{shape:?} {modes:?}"
                        );
                    }
                }
            }
        });
    }
}
