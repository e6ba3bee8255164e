//! A term of a formula that changes with time, and the points at which it is looked at.

use crate::case::Driver;
use crate::formula::{Enclosure, Formula, Interval, Table, Variables};
use crate::grid::Axis;
use crate::hash::scattered;

/// A term of more points than this is looked at on so many, scattered over them.
const MOST_POINTS: usize = 256;

pub struct Term {
    pub key: String,
    pub formula: Formula,
    /// The variable that is time.
    pub time: usize,
    /// The range of each other variable.
    pub domain: Variables<Interval>,
    pub points: Vec<Variables<f64>>,
    pub table: Table,
    /// A bound on its magnitude for all time, or zero if none is known.
    pub largest: f64,
    /// Room for the work on it.
    pub enclosures: [Enclosure; 2],
}

impl Term {
    pub fn all_of(driver: &Driver) -> impl Iterator<Item = Self> {
        let terms = driver.formula.changing_terms(driver.axes.len());
        // What a term reads of the state is left to the probes.
        let unread = |formula: Formula| {
            formula.with_fixed(|variable| (variable > driver.axes.len()).then_some(1.0))
        };
        terms
            .into_iter()
            .map(move |formula| Self::new(driver, unread(formula)))
    }

    fn new(driver: &Driver, formula: Formula) -> Self {
        let (time, points) = (driver.axes.len(), points(&driver.axes, &formula));
        let mut term = Self {
            key: driver.key.clone(),
            table: Table::new(&formula, 0..time, time, points.len(), |point, variable| {
                points[point][variable]
            }),
            domain: Interval::of_axes(&driver.axes),
            formula,
            time,
            points,
            largest: 0.0,
            enclosures: Default::default(),
        };
        let largest = term
            .enclose(0, term.domain, [0.0, f64::INFINITY])
            .magnitude();
        term.largest = if largest.is_finite() { largest } else { 0.0 };
        // So that no step allocates.
        term.enclose(1, term.domain, [0.0; 2]);
        term
    }

    /// Fills one of the enclosures, for a `place` and the time between two moments.
    pub fn enclose(
        &mut self,
        slot: usize,
        mut place: Variables<Interval>,
        [start, end]: [f64; 2],
    ) -> Interval {
        place[self.time] = Interval::new(start, end);
        self.enclosures[slot].set(&self.formula, &place)
    }
}

/// Points of the grid, along just the axes that `formula` has.
fn points(axes: &[Axis], formula: &Formula) -> Vec<Variables<f64>> {
    let used = || {
        axes.iter()
            .enumerate()
            .filter(|(variable, _)| formula.uses(*variable))
    };
    let all = used().fold(1usize, |all, (_, axis)| all.saturating_mul(axis.points));
    let point = |number: usize| {
        let (mut point, mut rest) = (Variables::default(), number);
        for (stream, (variable, axis)) in used().enumerate() {
            let index = if all > MOST_POINTS {
                (scattered(number, stream) * axis.points as f64) as usize
            } else {
                rest % axis.points
            };
            (point[variable], rest) = (axis.coordinate(index), rest / axis.points);
        }
        point
    };
    (0..all.min(MOST_POINTS)).map(point).collect()
}
