//! The Poisson solve for a source to which every rank contributes everywhere, such as a charge
//! density.
//!
//! The contributions are summed onto the rows of the distributed solve, and its results go back to
//! all ranks. They are small beside a rank's part of phase space, and make every later use of the
//! field a local one.

use super::folded::{self, FoldedPoisson};
use super::{Output, Poisson};
use crate::grid::Block;
use crate::kernels::sums::exact::Sums;
use crate::parallel::{Counts, Slab, World};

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
    /// Several values for each point, ordered by row, then kind, then column: for all rows, and for
    /// this rank's.
    all: Vec<f64>,
    mine: Vec<f64>,
}

impl ReplicatedPoisson {
    /// For `Δφ - screening·φ = source`.
    pub fn new(world: &World, block: &Block, screening: f64) -> Self {
        let (solver, shape @ [rows, columns]) = match &block.axes[..] {
            [axis] => (
                Solver::Folded(Box::new(FoldedPoisson::new(world, axis, screening))),
                folded::shape(axis.points),
            ),
            axes => {
                let columns = axes[axes.len() - 1].points;
                (
                    Solver::Separable(Box::new(Poisson::new(world, block).screened(screening))),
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
            source,
            world: world.clone(),
            solver,
            shape,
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
        let (row_step, column_step) = if matches!(self.solver, Solver::Folded(_)) {
            (1, rows)
        } else {
            (columns, 1)
        };
        let part_of = |kinds: usize| {
            move |rank| {
                let share = world.partition(rows).share(rank);
                share.start * kinds * columns..share.end * kinds * columns
            }
        };

        let limbs: [&[f64]; 2] = contribution.limbs().into();
        let all = &mut self.all[..2 * rows * columns];
        let mine = &mut self.mine[..part_of(2)(world.rank).len()];
        for (index, line) in all.chunks_exact_mut(columns).enumerate() {
            let points = limbs[index % 2][index / 2 * row_step..]
                .iter()
                .step_by(column_step);
            line.iter_mut()
                .zip(points)
                .for_each(|(to, from)| *to = *from);
        }
        world.sum_scatter(all, mine, &mut self.counts, part_of(2));
        for (row, limbs) in self.source.rows().zip(mine.chunks_exact(2 * columns)) {
            let (highs, lows) = limbs.split_at(columns);
            self.source
                .row_mut(row)
                .iter_mut()
                .zip(highs.iter().zip(lows))
                .for_each(|(to, (high, low))| *to = high + low);
        }

        match &mut self.solver {
            Solver::Folded(poisson) => {
                poisson.solve(&self.source, outputs[0], &mut self.outputs[0])
            }
            Solver::Separable(poisson) => {
                poisson.solve(&self.source, outputs, &mut self.outputs[..outputs.len()]);
            }
        }

        let kinds = 1 + outputs.len();
        let all = &mut self.all[..kinds * rows * columns];
        let mine = &mut self.mine[..part_of(kinds)(world.rank).len()];
        for (row, lines) in self
            .source
            .rows()
            .zip(mine.chunks_exact_mut(kinds * columns))
        {
            for (line, slab) in lines
                .chunks_exact_mut(columns)
                .zip([&self.source].into_iter().chain(&self.outputs))
            {
                line.copy_from_slice(slab.row(row));
            }
        }
        world.gather(mine, all, &mut self.counts, part_of(kinds));
        for (index, line) in all.chunks_exact(columns).enumerate() {
            let values = if index % kinds == 0 {
                &mut *source
            } else {
                &mut results[index % kinds - 1]
            };
            let points = values[index / kinds * row_step..]
                .iter_mut()
                .step_by(column_step);
            points.zip(line).for_each(|(to, from)| *to = *from);
        }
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
        ReplicatedPoisson::new(world, block, 0.0).solve(&contribution, outputs, sum, solutions);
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
