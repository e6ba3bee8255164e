//! The state at time 0, from formulas or files.

use super::resample;
use super::stored::{self, read_stored};
use crate::case::{ArraySource, Case, Initial, Unknown};
use crate::error::{Error, Result};
use crate::figures::place;
use crate::models::{self, EmField, State, layout};
use crate::parallel::{Slab, World};
use crate::storage::{DataFile, InputArray};

/// Norms and errors hold the squares of the data, and of a small part of them.
const LARGEST_VALUE: f64 = 1e100;
const LEAST_PEAK: f64 = 1e-120;
const MOST_DIGITS: f64 = 300.0;

pub fn state(world: &World, case: &Case, arrays: &[Option<Vec<f64>>]) -> Result<State> {
    let load = |(index, unknown): (usize, &Unknown)| {
        let slab = match (&unknown.initial, arrays.get(index)) {
            (_, Some(Some(values))) => layout::from_file_order(world, unknown, values),
            (Initial::Formula(formula), _) => models::sample(world, unknown, formula, 0.0),
            (Initial::Array(source), _) => read_input(world, case, unknown, source)?,
        };
        world.agree(check_values(case, unknown, &slab))?;
        Ok(slab)
    };
    let mut matrices = case
        .inputs()
        .enumerate()
        .map(load)
        .collect::<Result<Vec<_>>>()?;
    let parts = matrices.split_off(case.unknowns().count());
    for (unknown, slab) in case.unknowns().zip(&matrices) {
        check_size(case, unknown, world.max([slab.peak()])[0])?;
    }
    let mut state = State::new(case, matrices);
    if !parts.is_empty() {
        state.fields = world.agree(resampled_fields(case))?;
        let is_replaced = |part: usize| matches!(arrays.get(state.len() + part), Some(Some(_)));
        state.fields = fields(world, case, &state, &parts, is_replaced)?;
    }
    Ok(state)
}

/// An electromagnetic field of these `parts`. What the case leaves open is as the `state` has it.
fn fields(
    world: &World,
    case: &Case,
    state: &State,
    parts: &[Slab],
    is_replaced: impl Fn(usize) -> bool,
) -> Result<Vec<EmField>> {
    let mut fields = state.fields.clone();
    let mut is_trusted = [true; 2];
    for (index, (part, slab)) in case.field_parts().iter().zip(parts).enumerate() {
        if !part.is_given && !is_replaced(index) {
            continue;
        }
        let mut values = vec![0.0; case.grid.space.points()];
        slab.rows()
            .for_each(|row| values.copy_from_slice(slab.row(row)));
        world.sum(&mut values);
        let kind = usize::from(part.is_magnetic);
        fields
            .iter_mut()
            .zip(values)
            .for_each(|(at, value)| at[kind][part.axis] = value);
        // The `E` of our own snapshots includes that of the charges, which is computed anew.
        let is_ours = |source: &ArraySource| {
            DataFile::open(&source.file).is_ok_and(|file| file.has_checksum())
        };
        is_trusted[kind] &=
            matches!(&part.unknown.initial, Initial::Array(source) if is_ours(source));
    }
    world.agree(models::of(case).admit_fields(case, state, &mut fields, is_trusted))?;
    Ok(fields)
}

/// That of the first snapshot from which a species is resampled, or else none.
fn resampled_fields(case: &Case) -> Result<Vec<EmField>> {
    let mut fields = vec![EmField::default(); case.field_records()];
    for unknown in case.unknowns() {
        let Initial::Array(
            source @ ArraySource {
                is_resampled: true, ..
            },
        ) = &unknown.initial
        else {
            continue;
        };
        let stored = DataFile::open(&source.file)?.fields()?;
        let space = resample::stored_grid(case, unknown, source)?.columns;
        if stored.len() < 6 * space.points() {
            continue;
        }
        for place in 0..6 {
            let values = stored
                .iter()
                .skip(place)
                .step_by(6)
                .take(space.points())
                .copied()
                .collect();
            let values = resample::interpolate(values, &space, &case.grid.space, f64::NEG_INFINITY);
            fields
                .iter_mut()
                .zip(values)
                .for_each(|(at, value)| at[place / 3][place % 3] = value);
        }
        break;
    }
    Ok(fields)
}

fn check_size(case: &Case, unknown: &Unknown, peak: f64) -> Result<()> {
    let digits: f64 = unknown
        .axes()
        .iter()
        .map(|axis| axis.length().log10())
        .sum();
    let what = if peak == 0.0 {
        return Ok(());
    } else if peak < LEAST_PEAK {
        format!("it is at most {peak:.1e}, too small to compute with")
    } else if (2.0 * peak.log10() + digits).abs() > MOST_DIGITS {
        "the integral of its square is beyond the range of a float".into()
    } else {
        return Ok(());
    };
    Err(case.error_at(&unknown.key, what, "use other units"))
}

/// Each rank reads its share of an input array.
pub fn read_input(
    world: &World,
    case: &Case,
    unknown: &Unknown,
    source: &ArraySource,
) -> Result<Slab> {
    // `check` reads only a sample of a large array.
    if source.thinning.iter().all(|&every| every == 1) {
        stored::verify(world, &source.file)?;
    }
    if source.is_resampled {
        let stored = world.agree(resample::stored_grid(case, unknown, source))?;
        let slab = read_stored(world, &stored, &source.file)?;
        return Ok(resample::onto(world, case, &stored, slab, unknown));
    }
    let share = open_input(case, unknown, source).and_then(|(array, order)| {
        array
            .read(
                &order,
                &source.thinning,
                &unknown.shape(),
                layout::file_share(world, unknown),
            )
            .map_err(|error| unusable(case, unknown, &error))
    });
    Ok(layout::from_file_order(
        world,
        unknown,
        &world.agree(share)?,
    ))
}

fn unusable(case: &Case, unknown: &Unknown, error: &Error) -> Error {
    let help = "name a dataset with one real number for each grid point; paths are relative to the case file";
    case.error_at(&unknown.key, error.to_string(), help)
}

/// The array, if it fits the grid, and for each of its axes the place of that axis among the
/// unknown's.
pub fn open_input(
    case: &Case,
    unknown: &Unknown,
    source: &ArraySource,
) -> Result<(InputArray, Vec<usize>)> {
    let array = InputArray::open(&source.file, &source.dataset)
        .map_err(|error| unusable(case, unknown, &error))?;
    let axes = unknown.axes();
    let names = |order: &[usize]| {
        order
            .iter()
            .map(|&axis| axes[axis].name)
            .collect::<Vec<_>>()
    };
    let shape = |order: &[usize]| {
        order
            .iter()
            .map(|&axis| axes[axis].points)
            .collect::<Vec<_>>()
    };
    let fits = |order: &[usize]| {
        let thinned = array
            .shape
            .iter()
            .zip(order)
            .map(|(points, &axis)| points.div_ceil(source.thinning[axis]));
        array.shape.len() == order.len() && thinned.eq(shape(order))
    };
    let as_given: Vec<usize> = (0..axes.len()).collect();
    let (order, reversed): (_, Vec<usize>) = (
        source.axes.clone().unwrap_or(as_given),
        (0..axes.len()).rev().collect(),
    );
    let name_the_order = |what: String, likely: &[usize]| {
        let help = format!(
            "add axes = {:?} beside `file` if that is the order in which h5py or NumPy lists the array's axes",
            names(likely)
        );
        Err(case.error_at(&format!("{}.axes", unknown.key), what, help))
    };

    if !fits(&order) {
        let what = format!(
            "{} has the shape {:?}, but the grid [{}] is {:?}",
            array.name,
            array.shape,
            names(&order).join(", "),
            shape(&order)
        );
        let by_length = order_by(
            &array.shape,
            |&points, axis| points == axes[axis].points,
            &reversed,
        );
        return match by_length.filter(|order| fits(order)) {
            Some(likely) => name_the_order(format!("{what}; it would fit transposed"), &likely),
            None => Err(unusable(case, unknown, &Error::input(what))),
        };
    }
    if source.axes.is_none() {
        let by_label = order_by(
            &array.labels,
            |label, axis| label == axes[axis].name,
            &order,
        );
        if let Some(labelled) = by_label.filter(|labelled| *labelled != order && fits(labelled)) {
            return name_the_order(
                format!(
                    "the file calls the axes of {} {:?}",
                    array.name, array.labels
                ),
                &labelled,
            );
        }
        if array.is_from_matlab && fits(&reversed) {
            let what = format!(
                "{} fits the grid either way round, and MATLAB stores an array with its axes reversed",
                array.name
            );
            return name_the_order(what, &reversed);
        }
    }
    Ok((array, order))
}

/// For each of `marks`, the first of `axes` that it matches and that no earlier mark has taken.
fn order_by<T>(
    marks: &[T],
    matches: impl Fn(&T, usize) -> bool,
    axes: &[usize],
) -> Option<Vec<usize>> {
    let mut left = axes.to_vec();
    let order = marks
        .iter()
        .map(|mark| Some(left.remove(left.iter().position(|&axis| matches(mark, axis))?)));
    order
        .collect::<Option<Vec<_>>>()
        .filter(|order| order.len() == axes.len())
}

pub fn check_values(case: &Case, unknown: &Unknown, slab: &Slab) -> Result<()> {
    let lowest = if case.keeps_positive(unknown) {
        0.0
    } else {
        -LARGEST_VALUE
    };
    let in_row = |row| {
        Some((
            row,
            slab.row(row)
                .iter()
                .position(|value| !(lowest..=LARGEST_VALUE).contains(value))?,
        ))
    };
    let Some((row, column)) = slab.rows().find_map(in_row) else {
        return Ok(());
    };

    let mut parts = [(&unknown.rows, row), (&unknown.columns, column)];
    if unknown.columns_first {
        parts.reverse();
    }
    let index: Vec<usize> = parts
        .iter()
        .flat_map(|(block, point)| block.indices(*point))
        .collect();
    let place = format!(
        "at index {index:?}, where {}",
        parts.map(|(block, point)| place(block, point)).join(", ")
    );
    let value = slab.row(row)[column];
    let (what, help) = if !value.is_finite() {
        (
            "not finite",
            "remove it from the data, or guard the formula with if(condition, a, b)",
        )
    } else if value.abs() > LARGEST_VALUE {
        ("too large to compute with", "use normalised units")
    } else {
        (
            "negative, though scheme.positive is set",
            "clip the data, as in max(0, ...), or unset scheme.positive",
        )
    };
    let what = format!("the value {value:?} {place} is {what}");
    Err(case.error_at(&unknown.key, what, help))
}
