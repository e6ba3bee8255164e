//! A term of a formula that changes with time, and the points at which it is looked at.

use crate::case::{Driver, Input};
use crate::formula::{Enclosure, Formula, Interval, Table, Variables};
use crate::grid::Axis;
use crate::hash::scattered;

/// A term of more points than this is looked at on so many, scattered over them.
const MOST_POINTS: usize = 256;

pub struct ChangingTerm {
    pub key: String,
    pub formula: Formula,
    /// The variable that is time.
    pub time: usize,
    /// What the variables after that read of the plasma.
    pub inputs: Vec<Input>,
    /// The range of each variable but time.
    pub domain: Variables<Interval>,
    pub points: Vec<Variables<f64>>,
    pub table: Table,
    /// A bound on its magnitude for all time, or zero if none is known.
    pub largest: f64,
    /// Room for the work on it.
    pub enclosures: [Enclosure; 2],
}

impl ChangingTerm {
    pub fn all_of(driver: &Driver) -> impl Iterator<Item = Self> {
        let terms = driver.formula.changing_terms(driver.axes.len());
        terms.into_iter().map(|formula| Self::new(driver, formula))
    }

    fn new(driver: &Driver, formula: Formula) -> Self {
        let (time, points) = (driver.axes.len(), points(&driver.axes, &formula));
        let mut term = Self {
            key: driver.key.clone(),
            inputs: driver.inputs.clone(),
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
        term.domain[time + 1..].fill(Interval::new(0.0, f64::INFINITY));
        let largest = term
            .enclose(0, term.domain, [0.0, f64::INFINITY])
            .magnitude();
        term.largest = if largest.is_finite() { largest } else { 0.0 };
        term.update_inputs(|_| Interval::point(1.0));
        // So that no step allocates.
        term.enclose(1, term.domain, [0.0; 2]);
        term
    }

    /// Gives each input its present range. At the points it has its highest value.
    pub fn update_inputs(&mut self, range_of: impl Fn(Input) -> Interval) {
        for (place, &input) in self.inputs.iter().enumerate() {
            let (variable, range) = (self.time + 1 + place, range_of(input));
            self.domain[variable] = range;
            self.points
                .iter_mut()
                .for_each(|at| at[variable] = range.high);
            self.table.read(place, &[range.high]);
        }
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
