//! The state at time 0, from formulas or files.

use std::path::Path;

use crate::case::{Case, Initial, Unknown};
use crate::error::{Error, Result};

use crate::models::layout;
use crate::parallel::{Slab, World};
use crate::storage::DataFile;

/// WENO's weights hold the eighth power of the data.
const LARGEST_VALUE: f64 = 1e25;

pub fn state(world: World, case: &Case) -> Result<Vec<Slab>> {
    let load = |unknown: &Unknown| {
        let slab = match &unknown.initial {
            Initial::Formula(formula) => layout::evaluate(world, unknown, formula),
            Initial::Dataset { file, dataset } => {
                let help = "name a dataset with one real number for each grid point; paths are relative to the case file";
                read(world, unknown, file, dataset)
                    .map_err(|error| case.error_at(&unknown.key, error.to_string(), help))?
            }
        };
        world.agree(check_values(case, unknown, &slab)).map(|()| slab)
    };
    case.unknowns.iter().map(load).collect()
}

/// Each rank reads its share of a dataset.
pub fn read(world: World, unknown: &Unknown, file: &Path, dataset: &str) -> Result<Slab> {
    let share = DataFile::open(file).and_then(|opened| opened.array(dataset)).and_then(|array| {
        if array.shape == unknown.shape() {
            return array.read(layout::file_share(world, unknown));
        }
        let names: Vec<_> = unknown.axes().iter().map(|axis| axis.name).collect();
        let (found, wanted, names) = (&array.shape, unknown.shape(), names.join(", "));
        Err(Error::input(format!(
            "`{dataset}` has the shape {found:?}, but the grid [{names}] is {wanted:?}"
        )))
    });
    Ok(layout::from_file_order(world, unknown, &world.agree(share)?))
}

fn check_values(case: &Case, unknown: &Unknown, slab: &Slab) -> Result<()> {
    let lowest = if case.method.positive { 0.0 } else { -LARGEST_VALUE };
    let in_row =
        |row| Some((row, slab.row(row).iter().position(|value| !(lowest..=LARGEST_VALUE).contains(value))?));
    let Some((row, column)) = slab.rows().find_map(in_row) else { return Ok(()) };

    let mut parts = [(&unknown.rows, row), (&unknown.columns, column)];
    if unknown.columns_first {
        parts.reverse();
    }
    let index: Vec<usize> = parts.iter().flat_map(|(block, point)| block.indices(*point)).collect();
    let place =
        format!("at index {index:?}, where {}", parts.map(|(block, point)| block.describe(point)).join(", "));
    let value = slab.row(row)[column];
    let (what, help) = if !value.is_finite() {
        ("not finite", "remove it from the data, or guard the formula with if(condition, a, b)")
    } else if value.abs() > LARGEST_VALUE {
        ("too large to compute with", "use normalised units")
    } else {
        (
            "negative, though scheme.positive is set",
            "clip the data, as in max(0, ...), or unset scheme.positive",
        )
    };
    Err(case.error_at(&unknown.key, format!("the value {value:?} {place} is {what}"), help))
}
