//! Formulas on the grid of an unknown.

use super::layout;
use crate::case::{Case, Unknown};
use crate::error::Result;
use crate::figures::exact;
use crate::formula::Formula;
use crate::formula::frequency::scattered;
use crate::grid::{Block, MAX_DIMENSIONS};
use crate::parallel::{Partition, Slab, World, team};

/// The moments of a run at which a formula that changes is looked at beforehand.
const MOMENTS: usize = 24;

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
    fn new(world: World, unknown: &Unknown, formula: &Formula) -> Self {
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
        let points = Partition::among(world, rows.points()).largest() * columns.points();
        Self {
            formula: formula.clone(),
            rows: rows.clone(),
            row_offset,
            time_variable: rows.dimensions() + columns.dimensions(),
            points: (0..columns.points()).map(placed).collect(),
            workers: team::workers(points, Default::default),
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
pub fn sample(world: World, unknown: &Unknown, formula: &Formula, time: f64) -> Slab {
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
    pub fn new(world: World, case: &Case, unknown: &Unknown, formula: &Formula) -> Self {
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
            world,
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

    /// Some times of a run to `end`, from 0 on, each with the least and the greatest value then.
    fn survey(&mut self, end: f64) -> Vec<(f64, [f64; 2])> {
        let (world, moments) = (self.world, if self.sampler.changes() { MOMENTS } else { 0 });
        let times = (0..moments).map(|moment| end * scattered(moment, 0));
        let look = |time| {
            let (low, high) = self.at(time).bounds();
            let [negated_low, high] = world.max([-low, high]);
            (time, [-negated_low, high])
        };
        [0.0].into_iter().chain(times).map(look).collect()
    }

    /// A time at which the formula has its usual size, and that size. It is the start if that will
    /// do, so that it seldom depends on the `end`.
    pub fn typical(&mut self, end: f64) -> (f64, f64) {
        let survey = self.survey(end).into_iter();
        let sizes: Vec<_> = survey
            .map(|(time, [low, high])| (time, high.max(-low)))
            .collect();
        let largest = sizes.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
        largest
            .filter(|largest| sizes[0].1 < 0.01 * largest.1)
            .unwrap_or(sizes[0])
    }

    /// Refuses a formula that is not finite, or is below `least`, at one of a sample of times.
    pub fn check(mut self, case: &Case, key: &str, least: f64) -> Result<()> {
        for (time, [low, high]) in self.survey(case.end) {
            let (fault, help) = if !(low.is_finite() && high.is_finite()) {
                (
                    "not finite".to_owned(),
                    "guard the point with if(condition, a, b)".to_owned(),
                )
            } else if low < least {
                (
                    format!("{low:.3e}"),
                    format!("keep it at {least} or more, as with max({least}, ...)"),
                )
            } else {
                continue;
            };
            let what = format!("the formula is {fault} somewhere at t = {}", exact(time));
            return Err(case.error_at(key, what, help));
        }
        Ok(())
    }
}
