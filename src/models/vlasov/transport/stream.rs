//! Free streaming of one species.

use arrayvec::ArrayVec;

use super::walls::Walls;
use crate::case::{Case, Plasma, Species};
use crate::grid::Block;
use crate::kernels::memory::bundle::Merge;
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;
use crate::kernels::sweep::walls::WallSweeper;
use crate::kernels::sweep::{AxisMethods, FluxTerm, SweepMethod, Sweeper};
use crate::parallel::BATCH;

/// How the rows of one species move, and what charge they carry.
pub struct Stream {
    /// For each space axis, the lines of a row and the speed of each row along them, in cells a
    /// unit of time.
    pub axes: Vec<(Lines, Vec<f64>)>,
    pub charge_weight: f64,
    pub methods: AxisMethods,
    pub walls: Option<Walls>,
}

impl Stream {
    pub fn new(
        space: &Block,
        species: &Species,
        method: SweepMethod,
        walls: Option<Walls>,
    ) -> Self {
        let velocity = species.velocity();
        let speeds = |axis: usize| {
            (0..velocity.points())
                .map(|row| species.speed(row)[axis] / space.axes[axis].spacing())
                .collect()
        };
        Self {
            axes: (0..space.dimensions())
                .map(|axis| (Lines::along(space, axis), speeds(axis)))
                .collect(),
            charge_weight: species.charge * velocity.cell_volume(),
            methods: [method; _],
            walls,
        }
    }

    fn swept_axes(&self) -> impl Iterator<Item = (usize, &(Lines, Vec<f64>))> {
        self.axes
            .iter()
            .enumerate()
            .filter(|(_, (lines, _))| lines.points > 1)
    }

    pub fn walls(&mut self) -> &mut Walls {
        self.walls.as_mut().expect("a case with walls")
    }

    pub fn drift(
        &self,
        sweepers: &mut Sweepers,
        first: usize,
        rows: &mut [&mut [f64]],
        duration: f64,
    ) {
        let (sweeper, bounded) = sweepers.with_method(self.methods[0]);
        if let Some((walls, bounded)) = self.walls.as_ref().zip(bounded) {
            for (row, line) in (first..).zip(rows) {
                let cells = walls.speeds[row] * duration;
                walls.with_row(walls.drift_slot(), row, |outside| {
                    bounded.shift(sweeper, line, cells, outside)
                });
            }
            return;
        }
        for (axis, (lines, speeds)) in self.swept_axes() {
            sweeper.set_method(self.methods[axis]);
            let cells: ArrayVec<_, BATCH> = speeds[first..][..rows.len()]
                .iter()
                .map(|speed| speed * duration)
                .collect();
            sweeper.shift(rows, *lines, &cells);
        }
    }

    /// `rate = v·∇_x f`, for the rows from `first` on of IDC's `node`.
    pub fn transport(
        &self,
        sweepers: &mut Sweepers,
        node: usize,
        first: usize,
        rate: &mut [&mut [f64]],
        f: &[&[f64]],
    ) {
        let (sweeper, bounded) = sweepers.with_method(self.methods[0]);
        if let Some((walls, bounded)) = self.walls.as_ref().zip(bounded) {
            for (row, (rate, line)) in (first..).zip(rate.iter_mut().zip(f)) {
                walls.with_row(node, row, |outside| {
                    bounded.transport(sweeper, rate, line, walls.speeds[row], outside)
                });
            }
            return;
        }
        if self.swept_axes().next().is_none() {
            rate.iter_mut().for_each(|rate| rate.fill(0.0));
        }
        for (term, (axis, (lines, speeds))) in self.swept_axes().enumerate() {
            sweeper.set_method(self.methods[axis]);
            sweeper.transport(
                rate,
                f,
                *lines,
                &speeds[first..][..f.len()],
                FluxTerm {
                    weight: 1.0,
                    merge: Merge::of_term(term),
                },
            );
        }
    }
}

pub struct Sweepers {
    pub plain: Sweeper,
    bounded: Option<WallSweeper>,
}

impl Sweepers {
    pub fn new(case: &Case, plasma: &Plasma) -> Self {
        let points = case.grid.space.points();
        let bounded = plasma
            .walls
            .as_ref()
            .map(|_| WallSweeper::new(case.numerics.methods.space, points));
        let shape = if bounded.is_some() {
            vec![WallSweeper::longest_line(points)]
        } else {
            case.grid
                .space
                .shape()
                .into_iter()
                .filter(|&points| points > 1)
                .collect()
        };
        Self {
            plain: Sweeper::new(Simd::chosen(), case.numerics.methods.space, &[shape]),
            bounded,
        }
    }

    pub fn with_method(&mut self, method: SweepMethod) -> (&mut Sweeper, Option<&mut WallSweeper>) {
        self.plain.set_method(method);
        self.bounded
            .iter_mut()
            .for_each(|bounded| bounded.set_method(method));
        (&mut self.plain, self.bounded.as_mut())
    }
}
