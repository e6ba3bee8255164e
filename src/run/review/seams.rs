//! Finds data that jump or bend where a space axis wraps around.

use crate::case::{Case, Driver, Unknown};
use crate::grid::{Block, Boundary};
use crate::hash::scattered;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::layout;
use crate::parallel::{Operand, Slab, World};

/// Of the largest value.
const ROUND_OFF: f64 = 1e-11;
/// The moments at which a driver is looked at, and the most points in all.
const MOMENTS: usize = 64;
const MOST_DRIVER_POINTS: usize = 1 << 20;

fn warning(case: &Case, key: &str, seams: &[Seam], world: &World) -> Option<String> {
    let is_broken = |seam: &Seam| {
        let [across, inside, peak] = world.max([seam.across, seam.inside, seam.peak]);
        across > 3.0 * inside && across > ROUND_OFF * peak
    };
    let axis = case.grid.space.axes[seams.iter().position(is_broken)?].name;
    Some(format!(
        "{key} is not periodic in {axis}: it jumps or bends where grid.{axis} wraps around; check the axis's length"
    ))
}

pub fn in_state(world: &World, case: &Case, unknown: &Unknown, slab: &Slab) -> Option<String> {
    let mut seams = vec![Seam::default(); case.grid.space.dimensions()];
    let (along_columns, along_rows) =
        seams.split_at_mut(case.grid.space.dimensions() - unknown.columns.dimensions());
    slab.rows()
        .for_each(|row| Seam::inspect(along_rows, &unknown.columns, slab.row(row)));
    if !along_columns.is_empty() {
        let inspect = |seams: &mut &mut [Seam], _, lines: &mut [&mut [f64]]| {
            Seam::inspect(seams, &unknown.rows, lines[0])
        };
        layout::new_columns(world, unknown).pass(
            &mut [Operand::read(slab)],
            &mut [along_columns],
            inspect,
        );
    }
    warning(case, &unknown.key, &seams, world)
}

pub fn in_driver(case: &Case, driver: &Driver) -> Option<String> {
    let (space, mut stack) = (&case.grid.space, Vec::new());
    let mut seams = vec![Seam::default(); space.dimensions()];
    for moment in 0..(MOST_DRIVER_POINTS / space.points()).clamp(1, MOMENTS) {
        // All variables but those of space are fixed: the time, and any velocities.
        let of_space = driver.formula.with_fixed(|variable| {
            let (min, length) = driver
                .axes
                .get(variable)
                .map_or((0.0, case.end), |axis| (axis.min, axis.length()));
            (variable >= space.dimensions()).then(|| min + length * scattered(moment, variable))
        });
        let values: Vec<f64> = (0..space.points())
            .map(|point| of_space.evaluate(&space.coordinates(point), &mut stack))
            .collect();
        Seam::inspect(&mut seams, space, &values);
    }
    warning(case, &driver.key, &seams, &World::alone())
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
        for (axis, seam) in seams.iter_mut().enumerate().filter(|(axis, _)| {
            block.axes[*axis].points >= 8 && block.axes[*axis].boundary == Boundary::Periodic
        }) {
            let stride = block.stride(axis);
            let size = block.stride(axis) * block.axes[axis].points;
            for sheet in values.chunks_exact(size) {
                let third = |[a, b, c, d]: [usize; 4]| {
                    (sheet[d] - sheet[a] - 3.0 * (sheet[c] - sheet[b])).abs()
                };
                let from = |first: usize| {
                    [
                        first,
                        first + stride,
                        first + 2 * stride,
                        first + 3 * stride,
                    ]
                };
                seam.inside = (0..size - 3 * stride)
                    .map(|first| third(from(first)))
                    .fold(seam.inside, f64::max);
                seam.across = (size - 3 * stride..size)
                    .map(|first| third(from(first).map(|index| index % size)))
                    .fold(seam.across, f64::max);
            }
            seam.peak = seam.peak.max(peak);
        }
    }
}
