//! Finds peaks and dips of the initial data that are too narrow for the grid.
//!
//! A jump is no such thing: the data are flat on one side of it.

use crate::case::{Initial, Unknown};
use crate::formula::{Formula, Scratch, Table};
use crate::grid::{Axis, Block};
use crate::hash::scattered;
use crate::models::layout;
use crate::parallel::{Operand, Slab, World};

/// A peak is too narrow if the data fall by this much of its height within one cell. A Gaussian
/// does so if its standard deviation is below 0.6 cells, where the sum of its samples starts to
/// miss its integral.
const STEEP: f64 = 0.75;
/// A peak matters if it has this much of the range of its line, and the axis if such lines have
/// this much of all.
const NOTICEABLE_PEAK: f64 = 0.01;
const NOTICEABLE_LINES: f64 = 0.3;
/// Of the magnitude of a line. Less may be round-off; and in an array, noise that was put there on
/// purpose.
const FORMULA_FLOOR: f64 = 1e-11;
const ARRAY_FLOOR: f64 = 0.05;
/// A formula is also looked at between the grid's points.
const SAMPLES_A_CELL: usize = 4;
const SAMPLES_AN_AXIS: usize = 1 << 17;
const ARRAY_LINES: usize = 64;

/// The ranges of some lines along one axis, summed.
#[derive(Clone, Copy, Default)]
struct Tally {
    all: f64,
    unresolved: f64,
}

impl Tally {
    fn add(&mut self, line: &[f64], samples_a_cell: usize, floor: f64) {
        let (low, high) = line
            .iter()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| {
                (low.min(value), high.max(value))
            });
        if !(high - low).is_finite() {
            return;
        }
        let least = (NOTICEABLE_PEAK * (high - low)).max(floor * high.abs().max(low.abs()));
        // The shorter cells catch a wave that has the same value at every grid point.
        let mut cells = [1, 2, 4].into_iter().filter(|&cell| cell <= samples_a_cell);
        self.all += high - low;
        if cells.any(|cell| {
            [1.0, -1.0]
                .into_iter()
                .any(|sign| has_spike(line, cell, sign, least))
        }) {
            self.unresolved += high - low;
        }
    }

    fn is_unresolved(self) -> bool {
        self.unresolved > NOTICEABLE_LINES * self.all
    }
}

fn has_spike(line: &[f64], cell: usize, sign: f64, least: f64) -> bool {
    let is_peak = |at: &usize| {
        sign * (line[*at] - line[at - cell]) > least && sign * (line[*at] - line[at + cell]) > least
    };
    (cell..line.len().saturating_sub(cell))
        .filter(is_peak)
        .any(|at| {
            let falls = |cells: usize| {
                [
                    at.saturating_sub(cells * cell),
                    (at + cells * cell).min(line.len() - 1),
                ]
                .map(|to| sign * (line[at] - line[to]))
            };
            let [near, middle, far] = [1, 2, 3].map(falls);
            // Where the line ends, the fall may go on.
            let is_cut = [at < 3 * cell, at + 3 * cell >= line.len()];
            let heights = [0, 1].map(|side| {
                if is_cut[side] {
                    f64::INFINITY
                } else {
                    near[side].max(middle[side]).max(far[side])
                }
            });
            let fall = near[0].min(near[1]);
            fall > STEEP * heights[0].min(heights[1])
        })
}

fn along_formula(formula: &Formula, axes: &[Axis], along: usize) -> Tally {
    let (axis, mut tally, mut scratch) = (&axes[along], Tally::default(), Scratch::default());
    let samples = axis.points * SAMPLES_A_CELL;
    let all_lines =
        axes.iter().map(|axis| axis.points as f64).product::<f64>() / axis.points as f64;
    let coordinate = |sample: usize, _| axis.min + sample as f64 / samples as f64 * axis.length();
    let (mut table, mut values) = (
        Table::new(formula, along..along + 1, axes.len(), samples, coordinate),
        vec![0.0; samples],
    );
    table.set_time(0.0);
    for line in 0..(SAMPLES_AN_AXIS / samples).clamp(2, 2 * all_lines.min(1e6) as usize) {
        let place = |variable: usize| {
            axes.get(variable).map_or(0.0, |axis| {
                axis.min + scattered(line, variable) * axis.length()
            })
        };
        table.fill(&mut values, std::array::from_fn(place), &mut scratch);
        tally.add(&values, SAMPLES_A_CELL, FORMULA_FLOOR);
    }
    tally
}

/// Adds some of the lines along each axis of a `block` of `values`.
fn add_lines(tallies: &mut [Tally], block: &Block, values: &[f64]) {
    for (axis, tally) in tallies.iter_mut().enumerate() {
        let (points, stride) = (block.axes[axis].points, block.stride(axis));
        for line in 0..ARRAY_LINES.min(values.len() / points) {
            let point = (scattered(line, 0) * values.len() as f64) as usize;
            let first = point - point / stride % points * stride;
            tally.add(
                &values[first..]
                    .iter()
                    .step_by(stride)
                    .take(points)
                    .copied()
                    .collect::<Vec<_>>(),
                1,
                ARRAY_FLOOR,
            );
        }
    }
}

fn along_array(world: &World, unknown: &Unknown, slab: &Slab) -> Vec<Tally> {
    let [mut of_rows, mut of_columns] =
        [&unknown.rows, &unknown.columns].map(|block| vec![Tally::default(); block.dimensions()]);
    let is_sampled = |index: usize, block: &Block| {
        scattered(index, 0) * block.points() as f64 <= ARRAY_LINES as f64
    };
    for row in slab.rows().filter(|&row| is_sampled(row, &unknown.rows)) {
        add_lines(&mut of_columns, &unknown.columns, slab.row(row));
    }
    layout::new_columns(world, unknown).pass(
        &mut [Operand::read(slab)],
        &mut [&mut of_rows],
        |tallies, column, lines| {
            if is_sampled(column, &unknown.columns) {
                add_lines(tallies, &unknown.rows, lines[0]);
            }
        },
    );
    let over_ranks = |tally: Tally| {
        let mut sums = [tally.all, tally.unresolved];
        world.sum(&mut sums);
        Tally {
            all: sums[0],
            unresolved: sums[1],
        }
    };
    let in_order = if unknown.columns_first {
        [of_columns, of_rows]
    } else {
        [of_rows, of_columns]
    };
    in_order.into_iter().flatten().map(over_ranks).collect()
}

/// A warning for each axis that does not resolve an unknown. An array is judged by its `slab`, if
/// there is one.
pub fn warnings(world: &World, unknown: &Unknown, slab: Option<&Slab>) -> Vec<String> {
    let axes = unknown.axes();
    let tallies = match (&unknown.initial, slab) {
        (Initial::Formula(formula), _) if world.is_root() => (0..axes.len())
            .map(|along| along_formula(&formula.without_noise(), &axes, along))
            .collect(),
        (Initial::Array(_), Some(slab)) => along_array(world, unknown, slab),
        _ => Vec::new(),
    };
    let warning = |axis: &Axis| {
        format!(
            "{} does not resolve {}: along {} it has peaks about a cell wide or narrower, which the points miss or overrate; raise {}.points, or narrow the range",
            axis.name,
            unknown.key,
            axis.name,
            unknown.axis_key(axis)
        )
    };
    axes.iter()
        .zip(tallies)
        .filter(|(_, tally)| tally.is_unresolved())
        .map(|(axis, _)| warning(axis))
        .collect()
}
