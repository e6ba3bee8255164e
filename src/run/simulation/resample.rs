//! Moves a stored state onto another grid, axis by axis. Each line keeps its integral.

use crate::case::{ArraySource, Case, Unknown};
use crate::error::Result;
use crate::grid::{Axis, Block, Boundary};
use crate::interpolation;
use crate::models::layout;
use crate::parallel::{Slab, World};
use crate::poisson::bounded::BoundedPoisson;
use crate::storage::DataFile;

/// The points of the polynomial that interpolates.
const STENCIL: usize = 8;

/// The unknown as the snapshot has it, if the new grid covers that.
pub fn stored_grid(case: &Case, unknown: &Unknown, source: &ArraySource) -> Result<Unknown> {
    let refuse = |what: String, help: &str| case.error_at(&unknown.key, what, help);
    let mut stored = DataFile::open(&source.file)
        .and_then(|file| file.axes(&source.dataset))
        .map_err(|error| {
            refuse(
                error.to_string(),
                "resample takes a snapshot or a checkpoint of this program that holds the state",
            )
        })?;
    let (ours, names) = (unknown.axes(), |axes: &[Axis]| {
        axes.iter().map(|axis| axis.name).collect::<Vec<_>>()
    });
    if names(&stored) != names(&ours) {
        let what = format!(
            "the snapshot has the axes {:?}, and the grid {:?}",
            names(&stored),
            names(&ours)
        );
        return Err(refuse(
            what,
            "resample changes only the points and the range of velocity",
        ));
    }
    for (old, new) in stored.iter_mut().zip(&ours) {
        // A file gives the first point, which between walls is half a cell from the end.
        let centring = if new.boundary == Boundary::Walls {
            0.5 * old.spacing()
        } else {
            0.0
        };
        *old = Axis {
            min: old.min - centring,
            max: old.max - centring,
            boundary: new.boundary,
            ..*old
        };
        let [below, above] = [old.min - new.min, new.max - old.max].map(|gap| gap / new.length());
        let is_velocity = new.name.starts_with('v');
        if below.min(above) < -1e-9 || !is_velocity && below.max(above) > 1e-9 {
            let what = format!(
                "the snapshot has {} from {:.6} to {:.6}",
                old.name, old.min, old.max
            );
            return Err(refuse(
                what,
                "keep the box as it was; a range of velocity may also grow",
            ));
        }
        if below.max(above) > 1e-9 {
            old.boundary = Boundary::Zero;
        }
    }
    let first = if unknown.columns_first {
        &unknown.columns
    } else {
        &unknown.rows
    };
    let later = stored.split_off(first.dimensions());
    let [rows, columns] = if unknown.columns_first {
        [later, stored]
    } else {
        [stored, later]
    };
    Ok(Unknown {
        mesh: source.dataset.clone(),
        rows: Block { axes: rows },
        columns: Block { axes: columns },
        ..unknown.clone()
    })
}

/// Between walls a plain sum has order 2 only, and keeping it would change the net charge.
fn integral(axis: &Axis, line: &[f64]) -> f64 {
    if axis.boundary == Boundary::Walls {
        BoundedPoisson::integral(axis, line)
    } else {
        line.iter().sum::<f64>() * axis.spacing()
    }
}

/// `values` are blocks of the shape `old`, one after the other.
pub fn interpolate(values: Vec<f64>, old: &Block, new: &Block, lowest: f64) -> Vec<f64> {
    interpolation::by_lines(values, old, new, |old, new| {
        let (old, new) = (old.clone(), new.clone());
        let weights: Vec<_> = (0..new.points)
            .map(|point| interpolation::polynomial(&old, new.coordinate(point), STENCIL))
            .collect();
        move |given: &[f64]| {
            let line: Vec<_> = weights
                .iter()
                .map(|weights| interpolation::apply(weights, |cell| given[cell]).max(lowest))
                .collect();
            // What the interpolation has missed of the integral is spread in proportion to the values.
            let sizes: Vec<_> = line.iter().map(|value| value.abs()).collect();
            let (lack, size) = (
                integral(&old, given) - integral(&new, &line),
                integral(&new, &sizes),
            );
            let share = |value: f64| {
                if size > 0.0 {
                    value.abs() / size
                } else {
                    1.0 / new.length()
                }
            };
            line.into_iter()
                .map(|value| value + lack * share(value))
                .collect()
        }
    })
}

/// Each rank does its own rows, and then its own columns.
pub fn onto(world: &World, case: &Case, stored: &Unknown, slab: Slab, unknown: &Unknown) -> Slab {
    let lowest = if case.keeps_positive(unknown) {
        0.0
    } else {
        f64::NEG_INFINITY
    };
    let on = |rows: &Block, columns: &Block| Unknown {
        rows: rows.clone(),
        columns: columns.clone(),
        columns_first: true,
        ..unknown.clone()
    };
    let halfway = on(&stored.rows, &unknown.columns);
    let mut widened = layout::new_slab(world, &halfway);
    let rows: Vec<f64> = slab.rows().flat_map(|row| slab.row(row)).copied().collect();
    drop(slab);
    let rows = interpolate(rows, &stored.columns, &unknown.columns, lowest);
    for (row, values) in widened.rows().zip(rows.chunks(unknown.columns.points())) {
        widened.row_mut(row).copy_from_slice(values);
    }
    let columns = layout::to_mesh(world, &halfway, &widened, "").values;
    drop((rows, widened));
    let columns = interpolate(columns, &stored.rows, &unknown.rows, lowest);
    layout::from_file_order(world, &on(&unknown.rows, &unknown.columns), &columns)
}
