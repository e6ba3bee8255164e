//! Formulas on the grid of an unknown.

use super::layout;
use super::survey::Surveyed;
use crate::case::{Case, Unknown};
use crate::formula::Formula;
use crate::grid::{Block, MAX_DIMENSIONS};
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::parallel::{Slab, World};

struct Sampler {
    formula: Formula,
    rows: Block,
    /// The first variable of a row, and the variable that is time.
    row_offset: usize,
    time_variable: usize,
    /// The variables of each column.
    points: Vec<[f64; 2 * MAX_DIMENSIONS]>,
    /// Room for the formula along one row, and for its stack.
    workers: Vec<(Formula, Vec<f64>)>,
}

impl Sampler {
    fn new(world: &World, unknown: &Unknown, formula: &Formula) -> Self {
        let (rows, columns) = (&unknown.rows, &unknown.columns);
        let (row_offset, column_offset) = if unknown.columns_first {
            (columns.dimensions(), 0)
        } else {
            (0, rows.dimensions())
        };
        let placed = |column| {
            let mut variables = [0.0; 2 * MAX_DIMENSIONS];
            variables[column_offset..][..columns.dimensions()]
                .copy_from_slice(&columns.coordinates(column));
            variables
        };
        let points = world.partition(rows.points()).largest() * columns.points();
        Self {
            formula: formula.clone(),
            rows: rows.clone(),
            row_offset,
            time_variable: rows.dimensions() + columns.dimensions(),
            points: (0..columns.points()).map(placed).collect(),
            workers: world.workers(points, Default::default),
        }
    }

    fn changes(&self) -> bool {
        self.formula.uses(self.time_variable)
    }

    fn fill(&mut self, slab: &mut Slab, time: f64) {
        slab.update_rows(&mut self.workers, |(along_row, stack), row, line| {
            let fixed = self.rows.coordinates(row);
            self.formula.fix_into(along_row, |variable| {
                let of_row = || fixed.get(variable.checked_sub(self.row_offset)?).copied();
                (variable == self.time_variable)
                    .then_some(time)
                    .or_else(of_row)
            });
            for (value, point) in line.iter_mut().zip(&self.points) {
                *value = along_row.evaluate(point, stack);
            }
        });
    }
}

/// A formula of an unknown's axes and then of time, at this rank's points.
pub fn sample(world: &World, unknown: &Unknown, formula: &Formula, time: f64) -> Slab {
    let mut slab = layout::new_slab(world, unknown);
    Sampler::new(world, unknown, formula).fill(&mut slab, time);
    slab
}

/// A formula that acts on an unknown. It keeps its latest values, since IDC comes back to its
/// nodes.
pub struct Driven {
    world: World,
    sampler: Sampler,
    /// The newest last, each with its time.
    kept: Vec<(Option<f64>, Slab)>,
    peak: f64,
}

impl Driven {
    pub fn new(world: &World, case: &Case, unknown: &Unknown, formula: &Formula) -> Self {
        let sampler = Sampler::new(world, unknown, formula);
        let count = if sampler.changes() {
            case.scheme.intervals
        } else {
            1
        };
        let kept = (0..count)
            .map(|_| (None, layout::new_slab(world, unknown)))
            .collect();
        Self {
            world: world.clone(),
            sampler,
            kept,
            peak: 0.0,
        }
    }

    pub fn at(&mut self, time: f64) -> &Slab {
        let time = if self.sampler.changes() { time } else { 0.0 };
        if let Some(place) = self.kept.iter().position(|kept| kept.0 == Some(time)) {
            return &self.kept[place].1;
        }
        self.kept.rotate_left(1);
        let (when, slab) = self.kept.last_mut().expect("at least one");
        self.sampler.fill(slab, time);
        (*when, self.peak) = (Some(time), self.peak.max(slab.peak()));
        slab
    }

    /// The largest magnitude so far, over all ranks.
    pub fn peak(&self) -> f64 {
        self.world.max([self.peak])[0]
    }
}

impl Surveyed for Driven {
    fn changes(&self) -> bool {
        self.sampler.changes()
    }

    fn bounds(&mut self, time: f64) -> [f64; 2] {
        let (low, high) = self.at(time).bounds();
        let [negated_low, high] = self.world.max([-low, high]);
        [-negated_low, high]
    }
}

/// A formula of a block, as a rule space, and of time. Every rank has it at all points.
pub struct OnSpace {
    formula: Formula,
    space: Block,
    time_variable: usize,
    time: Option<f64>,
    values: Vec<f64>,
    stack: Vec<f64>,
}

impl OnSpace {
    pub fn new(space: &Block, formula: &Formula) -> Self {
        Self::with_time_at(space, formula, space.dimensions())
    }

    /// For a formula that has unused variables between those of space and of time.
    pub fn with_time_at(space: &Block, formula: &Formula, time_variable: usize) -> Self {
        let values = vec![0.0; space.points()];
        Self {
            formula: formula.clone(),
            space: space.clone(),
            time_variable,
            time: None,
            values,
            stack: Vec::new(),
        }
    }

    pub fn at(&mut self, time: f64) -> &[f64] {
        let time = if self.changes() { time } else { 0.0 };
        if self.time.replace(time) != Some(time) {
            let mut variables = [time; 2 * MAX_DIMENSIONS + 1];
            for (point, value) in self.values.iter_mut().enumerate() {
                let coordinates = self.space.coordinates(point);
                variables[..coordinates.len()].copy_from_slice(&coordinates);
                *value = self.formula.evaluate(&variables, &mut self.stack);
            }
        }
        &self.values
    }
}

impl Surveyed for OnSpace {
    fn changes(&self) -> bool {
        self.formula.uses(self.time_variable)
    }

    fn bounds(&mut self, time: f64) -> [f64; 2] {
        integrals::bounds(Simd::chosen(), self.at(time)).into()
    }

    fn place_of_gap(&mut self, time: f64) -> Option<String> {
        let point = self.at(time).iter().position(|value| !value.is_finite())?;
        Some(self.space.describe(point))
    }
}
