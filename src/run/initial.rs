//! The state at time 0, from formulas or files, and what can be wrong with it.

use std::path::Path;

use crate::case::{Case, Initial, Unknown};
use crate::error::{Error, Result};
use crate::grid::Block;
use crate::kernels::{Simd, integrals};
use crate::models::layout;
use crate::parallel::{Operand, Slab, World};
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

/// A warning if the state has a jump or a kink where a space axis wraps around.
pub fn periodicity_warning(world: World, case: &Case, state: &[Slab]) -> Option<String> {
    case.unknowns.iter().zip(state).find_map(|(unknown, slab)| {
        let mut seams = vec![Seam::default(); case.space.dimensions()];
        let (along_columns, along_rows) = seams.split_at_mut(case.space.dimensions() - unknown.columns.dimensions());
        slab.rows().for_each(|row| Seam::inspect(along_rows, &unknown.columns, slab.row(row)));
        if !along_columns.is_empty() {
            let inspect = |seams: &mut &mut [Seam], _, lines: &mut [&mut [f64]]| Seam::inspect(seams, &unknown.rows, lines[0]);
            layout::new_columns(world, unknown).pass(&mut [Operand::read(slab)], &mut [along_columns], inspect);
        }
        let is_broken = |seam: &Seam| {
            let [across, inside, peak] = world.max([seam.across, seam.inside, seam.peak]);
            across > 3.0 * inside && across > 1e-9 * peak
        };
        let axis = case.space.axes[seams.iter().position(is_broken)?].name;
        Some(format!("{} is not periodic in {axis}: it jumps or bends where grid.{axis} wraps around; check the axis's length", unknown.key))
    })
}

/// The largest third differences along an axis, across its ends and between them.
#[derive(Clone, Copy, Default)]
struct Seam {
    across: f64,
    inside: f64,
    peak: f64,
}

impl Seam {
    fn inspect(seams: &mut [Self], block: &Block, values: &[f64]) {
        let peak = integrals::peak(Simd::chosen(), values);
        // On a shorter axis the differences inside say too little about what is smooth.
        for (axis, seam) in seams.iter_mut().enumerate().filter(|(axis, _)| block.axes[*axis].points >= 8) {
            let (stride, size) = (block.stride(axis), block.stride(axis) * block.axes[axis].points);
            for sheet in values.chunks_exact(size) {
                let third =
                    |[a, b, c, d]: [usize; 4]| (sheet[d] - sheet[a] - 3.0 * (sheet[c] - sheet[b])).abs();
                let from = |first: usize| [first, first + stride, first + 2 * stride, first + 3 * stride];
                seam.inside =
                    (0..size - 3 * stride).map(|first| third(from(first))).fold(seam.inside, f64::max);
                seam.across = (size - 3 * stride..size)
                    .map(|first| third(from(first).map(|index| index % size)))
                    .fold(seam.across, f64::max);
            }
            seam.peak = seam.peak.max(peak);
        }
    }
}
