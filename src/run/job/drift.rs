//! How far the invariants of a run have moved.

use indexmap::IndexMap;

use crate::case::Case;
use crate::models::{self, Invariant, Row};

pub fn by_name(case: &Case, first: Row, last: Row) -> IndexMap<String, f64> {
    let with_drift = |invariant: Invariant| {
        let drift = invariant.drift(first.get(&invariant.name)?, last.get(&invariant.name)?);
        Some((invariant.name, drift))
    };
    let all = (models::legend(first.columns).invariants)(Some(case), first);
    all.into_iter().filter_map(with_drift).collect()
}
