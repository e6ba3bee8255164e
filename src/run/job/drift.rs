//! How far the invariants of a run have moved.

use indexmap::IndexMap;

use crate::case::Case;
use crate::models::{self, Invariant, Row};

/// A telling invariant that moves by this much of itself shows that the result is wrong.
const GROSS: f64 = 0.2;

fn each(case: &Case, first: Row, last: Row) -> Vec<(Invariant, f64)> {
    let with_drift = |invariant: Invariant| {
        let drift = invariant.drift(first.get(&invariant.name)?, last.get(&invariant.name)?);
        Some((invariant, drift))
    };
    (models::legend(first.columns).invariants)(Some(case), first)
        .into_iter()
        .filter_map(with_drift)
        .collect()
}

pub fn by_name(case: &Case, first: Row, last: Row) -> IndexMap<String, f64> {
    each(case, first, last)
        .into_iter()
        .map(|(invariant, drift)| (invariant.name, drift))
        .collect()
}

pub fn warning(case: &Case, first: Row, last: Row) -> Option<String> {
    let (invariant, drift) = each(case, first, last)
        .into_iter()
        .find(|(invariant, drift)| invariant.is_telling && drift.abs() > GROSS)?;
    Some(format!(
        "the {} should be constant, but has drifted by {:.0}%, so the result cannot be trusted; use more points, a shorter step or a higher order",
        invariant.name,
        100.0 * drift
    ))
}
