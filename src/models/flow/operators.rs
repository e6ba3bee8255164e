//! Sweeps by a frozen velocity, and the divergence of a flux.

use super::velocity::Velocity;
use crate::case::Case;
use crate::grid::Block;
use crate::kernels::memory::bundle::Merge;
use crate::kernels::memory::lines::Lines;
use crate::kernels::memory::matrix::Upcoming;
use crate::kernels::simd::Simd;
use crate::kernels::sums::elementwise;
use crate::kernels::sweep::remap::Remapper;
use crate::kernels::sweep::{AxisMethods, FluxTerm, Sweeper};
use crate::models::layout;
use crate::parallel::{Columns, Operand, Phase, Slab, World};
use crate::stepping::{Splitting, Sweep};

struct Worker {
    remapper: Remapper,
    sweeper: Sweeper,
    flux: Vec<f64>,
}

/// The flux `(u + mean)·(w - level)`, in which the speed is at most `bound` on the whole grid.
#[derive(Clone, Copy)]
struct Flux {
    level: f64,
    mean: f64,
    bound: f64,
}

impl Worker {
    fn remap(&mut self, w: &mut [f64], level: f64, u: &[f64], mean: f64, scale: f64) {
        if mean == 0.0 {
            return self.remapper.remap(w, level, u, scale);
        }
        let total = &mut self.flux[..u.len()];
        total
            .iter_mut()
            .zip(u)
            .for_each(|(total, u)| *total = u + mean);
        self.remapper.remap(w, level, total, scale);
    }

    /// The derivative of a flux, split into the parts that move with `u ± bound` (Lax-Friedrichs).
    /// Upwinding by the sign of `u` would make the result jump in time wherever that changes, and
    /// cost IDC its order.
    fn flux_derivative(
        &mut self,
        out: &mut [f64],
        flux: Flux,
        [w, u]: [&[f64]; 2],
        term: FluxTerm,
    ) {
        let Flux { level, mean, bound } = flux;
        // Over the bound, a part has the units of `w`, for which WENO's ε is meant.
        let part = &mut self.flux[..out.len()];
        let scale = if bound.is_normal() { 0.5 / bound } else { 0.0 };
        for (side, merge) in [(1.0, term.merge), (-1.0, Merge::Add)] {
            let offset = 0.5 * side + scale * mean;
            Simd::chosen().run(
                #[inline(always)]
                |_| {
                    part.iter_mut()
                        .zip(w.iter().zip(u))
                        .for_each(|(part, (w, u))| *part = (scale * u + offset) * (w - level))
                },
            );
            let term = FluxTerm {
                weight: side * bound * term.weight,
                merge,
            };
            self.sweeper.transport(
                &mut [out],
                &[part],
                Lines::periodic(part.len()),
                &[side],
                term,
            );
        }
    }
}

fn add_beta_term(w: &mut [f64], weight: f64, u_y: &[f64]) {
    if weight != 0.0 {
        elementwise::combine(Simd::chosen(), w, 1.0, &[(weight, u_y)]);
    }
}

pub struct Operators {
    world: World,
    space: Block,
    columns: Columns,
    workers: Vec<Worker>,
    beta: f64,
    pub methods: AxisMethods,
}

impl Operators {
    pub fn new(world: &World, case: &Case, beta: f64) -> Self {
        let method = case.numerics.methods.space;
        let [rows, columns] = [0, 1].map(|axis| case.grid.space.axes[axis].points);
        let workers = world.workers(world.partition(rows).largest() * columns, || Worker {
            remapper: Remapper::new(Simd::chosen(), method, rows.max(columns)),
            sweeper: Sweeper::new(Simd::chosen(), method, &[vec![rows], vec![columns]]),
            flux: vec![0.0; rows.max(columns)],
        });
        Self {
            world: world.clone(),
            space: case.grid.space.clone(),
            columns: layout::new_columns(world, case.first_unknown()),
            workers,
            beta,
            methods: [method; _],
        }
    }

    fn turn_to(&mut self, axis: usize) {
        for worker in &mut self.workers {
            worker.remapper.set_method(self.methods[axis]);
            worker.sweeper.set_method(self.methods[axis]);
        }
    }

    /// Moves the departure of `state` from `level` along one axis. An error has no level, and its β term is
    /// in its source.
    pub fn sweep(
        &mut self,
        axis: usize,
        state: &mut Slab,
        level: Option<f64>,
        velocity: &Velocity,
        duration: f64,
    ) {
        let (beta, level) = level.map_or((0.0, 0.0), |level| (self.beta, level));
        let speeds = &velocity.components[axis];
        let scale = duration / self.space.axes[axis].spacing();
        // Tracing the feet makes it as costly as three at a constant speed.
        state.count_sweeps(3);
        self.turn_to(axis);
        if axis == 0 {
            self.world.timed(Phase::ColumnSweeps, || {
                self.columns.pass_ahead(
                    &mut [Operand::update(state), Operand::read(speeds)],
                    &mut self.workers,
                    |worker, _, lines, upcoming| {
                        let ([w, u], Some(&upcoming)) = (lines, upcoming.first_chunk()) else {
                            unreachable!("two operands")
                        };
                        worker.remapper.upcoming = upcoming;
                        worker.remap(w, level, u, velocity.mean[0], scale);
                    },
                );
            });
        } else {
            self.world.timed(Phase::RowSweeps, || {
                state.update_rows(&mut self.workers, |worker, row, w| {
                    worker.remapper.upcoming = [w, speeds.row(row)].map(Upcoming::after);
                    // Halves on either side keep the sweep symmetric in time.
                    add_beta_term(w, -0.5 * beta * duration, speeds.row(row));
                    worker.remap(w, level, speeds.row(row), velocity.mean[1], scale);
                    add_beta_term(w, -0.5 * beta * duration, speeds.row(row));
                })
            });
        }
    }

    /// The sweeps of a splitting, whose drifts run along x and whose kicks along y.
    pub fn split(
        &mut self,
        splitting: Splitting,
        state: &mut Slab,
        level: Option<f64>,
        velocity: &Velocity,
        duration: f64,
    ) {
        for sweep in splitting.sweeps(0.0) {
            let (axis, fraction) = match sweep {
                Sweep::Drift(fraction) => (0, fraction),
                Sweep::Kick(fraction) => (1, fraction),
            };
            self.sweep(axis, state, level, velocity, fraction * duration);
        }
    }

    /// `out = weight·(∇·(u (w - level)) + β u_y)`.
    pub fn set_divergence(
        &mut self,
        out: &mut Slab,
        state: &Slab,
        level: f64,
        velocity: &Velocity,
        weight: f64,
    ) {
        state.count_sweeps(5);
        let ([u_x, u_y], bounds) = (&velocity.components, velocity.peaks(&self.world));
        let flux = |axis: usize| Flux {
            level,
            mean: velocity.mean[axis],
            bound: bounds[axis],
        };
        let [along_x, along_y] = [0, 1].map(|axis| FluxTerm {
            weight: weight / self.space.axes[axis].spacing(),
            merge: Merge::of_term(axis),
        });
        self.turn_to(0);
        self.world.timed(Phase::ColumnSweeps, || {
            let operands = &mut [
                Operand::write(out),
                Operand::read(state),
                Operand::read(u_x),
            ];
            self.columns
                .pass(operands, &mut self.workers, |worker, _, lines| {
                    let [out, w, u] = lines else {
                        unreachable!("three operands")
                    };
                    worker.flux_derivative(out, flux(0), [w, u], along_x);
                });
        });
        self.turn_to(1);
        self.world.timed(Phase::RowSweeps, || {
            out.update_rows(&mut self.workers, |worker, row, out| {
                worker.flux_derivative(out, flux(1), [state.row(row), u_y.row(row)], along_y);
                add_beta_term(out, weight * self.beta, u_y.row(row));
            });
        });
    }
}
