//! Sweeps by a frozen velocity, and the divergence of a flux.

use crate::case::Case;
use crate::grid::Block;
use crate::kernels::Simd;
use crate::kernels::remap::Remapper;
use crate::kernels::sweep::{Lines, Sweeper, Term};
use crate::models::layout;
use crate::parallel::{Columns, Operand, Partition, Slab, World, team};
use crate::stepping::{Splitting, Stage};
use crate::timing::{Phase, timed};

struct Worker {
    remapper: Remapper,
    sweeper: Sweeper,
    flux: Vec<f64>,
}

impl Worker {
    /// The term `∂(u w)`, with the flux split as `(u ± bound)·w/2` (Lax-Friedrichs). Upwinding by the sign of `u`
    /// would make the result jump in time wherever that changes, and cost IDC its order.
    fn flux_derivative(&mut self, out: &mut [f64], [w, u]: [&[f64]; 2], bound: f64, term: Term) {
        let flux = &mut self.flux[..out.len()];
        for (side, is_first) in [(1.0, term.is_first), (-1.0, false)] {
            Simd::chosen().run(
                #[inline(always)]
                |_| {
                    flux.iter_mut()
                        .zip(w.iter().zip(u))
                        .for_each(|(flux, (w, u))| *flux = 0.5 * (u + side * bound) * w);
                },
            );
            self.sweeper.transport(
                &mut [out],
                &[flux],
                Lines::periodic(flux.len()),
                &[side],
                Term { weight: side * term.weight, is_first },
            );
        }
    }
}

pub struct Operators {
    world: World,
    space: Block,
    columns: Columns,
    workers: Vec<Worker>,
}

impl Operators {
    pub fn new(world: World, case: &Case) -> Self {
        let [rows, columns] = [0, 1].map(|axis| case.space.axes[axis].points);
        let workers = team::workers(Partition::among(world, rows).largest() * columns, || Worker {
            remapper: Remapper::new(Simd::chosen(), case.method.sweep, rows.max(columns)),
            sweeper: Sweeper::new(Simd::chosen(), case.method, &[vec![rows], vec![columns]]),
            flux: vec![0.0; rows.max(columns)],
        });
        Self {
            world,
            space: case.space.clone(),
            columns: layout::new_columns(world, &case.unknowns[0]),
            workers,
        }
    }

    /// The largest magnitude of each component, over all ranks.
    pub fn peaks(&self, velocity: &[Slab]) -> [f64; 2] {
        self.world.max([velocity[0].peak(), velocity[1].peak()])
    }

    /// The sweeps of a splitting, whose drifts run along x and whose kicks along y.
    pub fn sweep(&mut self, splitting: Splitting, state: &mut Slab, velocity: &[Slab], duration: f64) {
        let [along_x, along_y] = [0, 1].map(|axis| duration / self.space.axes[axis].spacing());
        for stage in splitting.stages(0.0) {
            match stage {
                Stage::Drift(fraction) => timed(Phase::ColumnSweeps, || {
                    let operands = &mut [Operand::update(state), Operand::read(&velocity[0])];
                    self.columns.pass(operands, &mut self.workers, |worker, _, lines| {
                        let [w, u] = lines else { unreachable!("two operands") };
                        worker.remapper.remap(w, u, fraction * along_x);
                    });
                }),
                Stage::Kick(fraction) => timed(Phase::RowSweeps, || {
                    state.update_rows(&mut self.workers, |worker, row, w| {
                        worker.remapper.remap(w, velocity[1].row(row), fraction * along_y);
                    });
                }),
            }
        }
    }

    /// `out = weight·∇·(u w)`.
    pub fn set_divergence(&mut self, out: &mut Slab, state: &Slab, velocity: &[Slab], weight: f64) {
        let ([bound_x, bound_y], axes) = (self.peaks(velocity), &self.space.axes);
        timed(Phase::ColumnSweeps, || {
            let operands = &mut [Operand::write(out), Operand::read(state), Operand::read(&velocity[0])];
            self.columns.pass(operands, &mut self.workers, |worker, _, lines| {
                let [out, w, u] = lines else { unreachable!("three operands") };
                worker.flux_derivative(
                    out,
                    [w, u],
                    bound_x,
                    Term { weight: weight / axes[0].spacing(), is_first: true },
                );
            });
        });
        timed(Phase::RowSweeps, || {
            out.update_rows(&mut self.workers, |worker, row, out| {
                worker.flux_derivative(
                    out,
                    [state.row(row), velocity[1].row(row)],
                    bound_y,
                    Term { weight: weight / axes[1].spacing(), is_first: false },
                );
            });
        });
    }
}
