//! Formulas on the grid of an unknown.

use std::ops::Range;

use super::layout;
use super::norms::{Gauge, Norms};
use super::ring::Ring;
use super::validity::Checked;
use crate::case::{Case, Unknown};
use crate::figures::place;
use crate::formula::{Enclosure, Formula, Interval, Scratch, Table, Variables};
use crate::grid::Block;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::parallel::{Slab, World};
use crate::stepping::Span;

struct Sampler {
    table: Table,
    rows: Block,
    /// The first variable of a row.
    row_offset: usize,
    workers: Vec<Scratch>,
}

impl Sampler {
    fn new(world: &World, unknown: &Unknown, formula: &Formula) -> Self {
        let (rows, columns) = (&unknown.rows, &unknown.columns);
        let (row_offset, column_offset) = if unknown.columns_first {
            (columns.dimensions(), 0)
        } else {
            (0, rows.dimensions())
        };
        let points = world.partition(rows.points()).largest() * columns.points();
        let coordinate = |point, axis: usize| columns.coordinates(point)[axis - column_offset];
        let (variables, time) = (
            column_offset..column_offset + columns.dimensions(),
            unknown.axes().len(),
        );
        Self {
            table: Table::new(formula, variables, time, columns.points(), coordinate),
            rows: rows.clone(),
            row_offset,
            workers: world.workers(points, Scratch::default),
        }
    }

    fn fill(&mut self, slab: &mut Slab, time: f64) {
        self.table.set_time(time);
        slab.update_rows(&mut self.workers, |scratch, row, line| {
            let (mut variables, fixed) = (Variables::default(), self.rows.coordinates(row));
            variables[self.row_offset..][..fixed.len()].copy_from_slice(&fixed);
            self.table.fill(line, variables, scratch);
        });
    }
}

/// A formula of an unknown's axes and then of time, at this rank's points.
pub fn sample(world: &World, unknown: &Unknown, formula: &Formula, time: f64) -> Slab {
    let mut slab = layout::new_slab(world, unknown);
    Sampler::new(world, unknown, formula).fill(&mut slab, time);
    slab
}

struct Sample {
    key: Option<f64>,
    values: Slab,
    norms: Option<Norms>,
}

/// A formula that acts on an unknown. It keeps its latest values, since IDC comes back to its
/// nodes.
pub struct Driven {
    formula: Formula,
    domain: Variables<Interval>,
    time_variable: usize,
    enclosure: Enclosure,
    sampler: Sampler,
    /// A random force that the samples include.
    pub ring: Option<Ring>,
    /// A factor of time alone that the samples leave out, and a workspace to evaluate it.
    factor: Option<(Formula, Vec<f64>)>,
    /// The newest last.
    kept: Vec<Sample>,
    gauge: Gauge,
    /// The largest norms of what it has fed into this step.
    intake: Norms,
}

impl Driven {
    pub fn new(world: &World, case: &Case, unknown: &Unknown, formula: &Formula) -> Self {
        let (sampler, axes) = (Sampler::new(world, unknown, formula), unknown.axes());
        let count = if formula.uses(axes.len()) {
            case.numerics.scheme.intervals
        } else {
            1
        };
        let empty = |_| Sample {
            key: None,
            values: layout::new_slab(world, unknown),
            norms: None,
        };
        Self {
            formula: formula.clone(),
            domain: Interval::of_axes(&axes),
            time_variable: axes.len(),
            enclosure: Enclosure::default(),
            sampler,
            ring: None,
            factor: None,
            kept: (0..count).map(empty).collect(),
            gauge: Gauge::new(world, unknown),
            intake: [0.0; 2],
        }
    }

    /// Likewise, but its samples lack [`Self::factor_at`], so that one may serve for all time.
    pub fn separated(world: &World, case: &Case, unknown: &Unknown, formula: &Formula) -> Self {
        let Some([steady, factor]) = formula.separated(unknown.axes().len()) else {
            return Self::new(world, case, unknown, formula);
        };
        Self {
            formula: formula.clone(),
            factor: Some((factor, Vec::new())),
            ..Self::new(world, case, unknown, &steady)
        }
    }

    pub fn factor_at(&mut self, time: f64) -> f64 {
        self.factor.as_mut().map_or(1.0, |(factor, workspace)| {
            factor.evaluate(&[time; size_of::<Variables<u8>>()], workspace)
        })
    }

    /// It has the same values at two times that have the same key.
    pub fn key_at(&self, time: f64) -> f64 {
        match &self.ring {
            _ if self.sampler.table.changes() => time,
            ring => ring.as_ref().map_or(0.0, |ring| ring.draw_at(time)),
        }
    }

    /// The place of its sample at a time.
    fn sample(&mut self, time: f64) -> usize {
        let key = self.key_at(time);
        let known = self.kept.iter().position(|kept| kept.key == Some(key));
        known.unwrap_or_else(|| {
            self.kept.rotate_left(1);
            let sample = self.kept.last_mut().expect("at least one");
            self.sampler.fill(&mut sample.values, time);
            self.ring
                .iter_mut()
                .for_each(|ring| ring.add_to(&mut sample.values, time));
            (sample.key, sample.norms) = (Some(key), None);
            self.kept.len() - 1
        })
    }

    pub fn at(&mut self, time: f64) -> &Slab {
        let place = self.sample(time);
        &self.kept[place].values
    }

    /// [`Self::at`], for a stage that adds the values to the state.
    pub fn feed(&mut self, time: f64) -> &Slab {
        let (place, factor) = (self.sample(time), self.factor_at(time).abs());
        let Sample { values, norms, .. } = &mut self.kept[place];
        let norms = norms.get_or_insert_with(|| self.gauge.norms(values, 0.0));
        self.intake = [0, 1].map(|norm| self.intake[norm].max(factor * norms[norm]));
        values
    }

    /// Adds the most that it can have fed into a whole step to a `norm_bound`.
    pub fn book(&mut self, norm_bound: &mut Norms, duration: f64) {
        let intake = std::mem::take(&mut self.intake);
        *norm_bound = [0, 1].map(|norm| norm_bound[norm] + duration * intake[norm]);
    }

    /// A bound on its magnitude during a `span`. It costs next to nothing, and may be far too high.
    pub fn bound(&mut self, span: Span) -> f64 {
        self.domain[self.time_variable] = Interval::new(span.start, span.at(1.0));
        self.enclosure.set(&self.formula, &self.domain).magnitude()
            + self.ring.as_ref().map_or(0.0, Ring::bound)
    }
}

impl Checked for Driven {
    fn read(&mut self, input: usize, values: &[f64]) {
        let (low, high) = integrals::bounds(Simd::chosen(), values);
        self.domain[self.time_variable + 1 + input] = Interval::new(low, high);
        self.sampler.table.read(input, values);
        self.kept.iter_mut().for_each(|sample| sample.key = None);
    }

    fn changes(&self) -> bool {
        self.sampler.table.changes() || self.ring.is_some()
    }

    fn bounds(&mut self, time: f64) -> [f64; 2] {
        let values = self.at(time);
        let (low, high) = values.bounds();
        let [negated_low, high] = values.world().max([-low, high]);
        [-negated_low, high]
    }
}

/// A formula of a block, as a rule space, and of time. Every rank has it at all points.
pub struct OnSpace {
    table: Table,
    space: Block,
    time: Option<f64>,
    values: Vec<f64>,
}

impl OnSpace {
    pub fn new(space: &Block, formula: &Formula) -> Self {
        Self::on_points(space, formula, 0..space.points(), space.dimensions())
    }

    /// At only some `points`. There may be unused variables between those of space and of `time`.
    pub fn on_points(space: &Block, formula: &Formula, points: Range<usize>, time: usize) -> Self {
        let coordinate = |point, axis: usize| space.coordinates(points.start + point)[axis];
        Self {
            table: Table::new(
                formula,
                0..space.dimensions(),
                time,
                points.len(),
                coordinate,
            ),
            space: space.clone(),
            time: None,
            values: vec![0.0; points.len()],
        }
    }

    pub fn at(&mut self, time: f64) -> &[f64] {
        let time = if self.changes() { time } else { 0.0 };
        if self.time.replace(time) != Some(time) {
            self.table.fill_at(time, &mut self.values);
        }
        &self.values
    }
}

impl Checked for OnSpace {
    fn read(&mut self, input: usize, values: &[f64]) {
        self.table.read(input, values);
        self.time = None;
    }

    fn changes(&self) -> bool {
        self.table.changes()
    }

    fn bounds(&mut self, time: f64) -> [f64; 2] {
        integrals::bounds(Simd::chosen(), self.at(time)).into()
    }

    fn place_of_gap(&mut self, time: f64) -> Option<String> {
        let point = self.at(time).iter().position(|value| !value.is_finite())?;
        Some(place(&self.space, point))
    }
}
