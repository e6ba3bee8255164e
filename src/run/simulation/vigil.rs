//! Watches the history for an energy that drifts, and for an `f` that dips below zero.

use crate::case::Case;
use crate::models::{self, Invariant, Row};

/// A sparser history is not waited for.
pub const STEPS_BETWEEN_LOOKS: u64 = 64;
/// A telling invariant that moves by this much of itself shows that the result is wrong.
const NOTICEABLE_DRIFT: f64 = 0.03;
/// Of the peak.
const DEEP: f64 = 0.05;

#[derive(Default)]
pub struct Vigil {
    /// Each with its column and its first value. It is dropped once it has drifted.
    invariants: Vec<(Invariant, usize, f64)>,
    /// For each species that began above zero: its place, and the columns of its extremes.
    extremes: Vec<(usize, [usize; 2])>,
    /// An invariant and its drift, until that is taken.
    pub drift: Option<(String, f64)>,
    /// The species that has gone deepest, and the share of its peak that it went to.
    pub dip: Option<(usize, f64)>,
}

impl Vigil {
    pub fn new(case: &Case, first: Row) -> Self {
        let place = |name: &str| first.columns.iter().position(|column| column == name);
        let all = (models::legend(first.columns).invariants)(Some(case), first);
        let telling = all.into_iter().filter(|one| one.is_telling);
        let with_start =
            |one: Invariant| place(&one.name).map(|column| (one, column, first.values[column]));
        let species = case.plasma().into_iter().flat_map(|plasma| &plasma.species);
        let extremes = species.enumerate().filter_map(|(index, one)| {
            let [min, max] =
                ["min", "max"].map(|name| place(&format!("{name}{}", one.unknown.suffix)));
            (first.values[min?] >= -1e-3 * first.values[max?]).then_some((index, [min?, max?]))
        });
        Self {
            invariants: telling.filter_map(with_start).collect(),
            extremes: extremes.collect(),
            ..Self::default()
        }
    }

    pub fn look(&mut self, row: &[f64]) {
        let drift =
            |(one, column, first): &(Invariant, usize, f64)| one.drift(*first, row[*column]);
        if let Some(index) = self
            .invariants
            .iter()
            .position(|one| drift(one).abs() > NOTICEABLE_DRIFT)
        {
            let one = self.invariants.remove(index);
            let drift = drift(&one);
            self.drift = Some((one.0.name, drift));
        }
        for &(species, [min, max]) in &self.extremes {
            let share = -row[min] / row[max];
            if row[max] > 0.0 && share > self.dip.map_or(DEEP, |(_, deepest)| deepest) {
                self.dip = Some((species, share));
            }
        }
    }
}
