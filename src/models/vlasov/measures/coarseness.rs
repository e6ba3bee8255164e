//! What a coarse grid will do to a plasma that is stable and steady in truth.

use crate::case::{Bulk, Case, Plasma, Species};
use crate::grid::{Axis, Boundary};
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;
use crate::kernels::sweep::{Reconstruction, SweepMethod, Sweeper};
use crate::models::Finding;
use crate::parallel::Slab;

/// The e-foldings that bring the short waves up from the errors of a sweep.
const FOLDINGS: f64 = 5.0;
const NOTICEABLE_HEATING: f64 = 0.02;
/// The shifts by half a cell that smear a line as much as a radian of gyration, for a thermal speed of one cell.
const SHIFTS_A_RADIAN: f64 = 4.0;

pub fn bulk(species: &Species, f: &Slab) -> Bulk {
    let (velocity, points) = (species.velocity(), species.unknown.columns.points());
    let stride = points.div_ceil(1024) | 1;
    let mut sums = vec![[0.0; 7]; points.div_ceil(stride)];
    for row in f.rows() {
        let (v, values) = (velocity.vector(row), f.row(row).iter().step_by(stride));
        sums.iter_mut()
            .zip(values)
            .for_each(|(sums, value)| Bulk::add(sums, v, value * velocity.cell_volume()));
    }
    f.world().sum(sums.as_flattened_mut());
    Bulk::of(&sums)
}

pub fn instability(
    case: &Case,
    plasma: &Plasma,
    bulks: &[Bulk],
    field_peaks: &[f64],
) -> Option<Finding> {
    let is_upwinded = case.numerics.methods.space.sweep != Reconstruction::Fourier;
    let all = plasma
        .short_waves(bulks, field_peaks)
        .into_iter()
        .filter(|waves| is_upwinded && waves.may_grow());
    let fastest = all.max_by(|a, b| a.growth_rate().total_cmp(&b.growth_rate()))?;
    let (x, rate) = (&plasma.space().axes[fastest.axis], fastest.growth_rate());
    (rate * case.end > FOLDINGS).then(|| Finding::GridInstability {
        axis: x.name,
        rate,
        points: (x.length() / fastest.safe_spacing()).ceil(),
        is_periodic: x.boundary == Boundary::Periodic,
    })
}

/// If a species turns through so many `radians`. Collisions undo the ripples that heat it.
pub fn heating(
    case: &Case,
    plasma: &Plasma,
    species: &Species,
    bulk: &Bulk,
    radians: f64,
) -> Option<Finding> {
    let method = case.numerics.methods.velocity;
    if method.sweep == Reconstruction::Fourier || species.collisions.is_some() {
        return None;
    }
    let turned = species
        .velocity()
        .axes
        .iter()
        .enumerate()
        .filter(|(index, _)| plasma.pivot() != Some(*index));
    let in_cells = turned.map(|(index, axis)| (bulk.spread[index] / axis.spacing(), axis));
    let (cells, axis) = in_cells
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|(cells, _)| *cells > 0.0)?;
    let share = smearing(method, axis, cells, SHIFTS_A_RADIAN * cells * radians);
    (share > NOTICEABLE_HEATING).then(|| Finding::GyrationHeats {
        mesh: species.unknown.mesh.clone(),
        share,
        cells,
    })
}

/// What so many `shifts` to and fro add to the variance of a Maxwellian, as a share of that.
fn smearing(method: SweepMethod, axis: &Axis, cells: f64, shifts: f64) -> f64 {
    const MOST_PAIRS: f64 = 4000.0;
    let square = |cell: usize| ((cell as f64 - 0.5 * axis.points as f64) / cells).powi(2);
    let variance = |line: &[f64]| {
        (0..)
            .zip(line)
            .map(|(cell, f)| square(cell) * f)
            .sum::<f64>()
            / line.iter().sum::<f64>()
    };
    let mut line: Vec<f64> = (0..axis.points)
        .map(|cell| (-0.5 * square(cell)).exp())
        .collect();
    let (first, pairs) = (
        variance(&line),
        (0.5 * shifts).clamp(1.0, MOST_PAIRS).round(),
    );
    let mut sweeper = Sweeper::new(Simd::chosen(), method, &[vec![axis.points]]);
    for shift in [0.5, -0.5].into_iter().cycle().take(2 * pairs as usize) {
        sweeper.shift(&mut [&mut line], Lines::periodic(axis.points), &[shift]);
    }
    (variance(&line) / first - 1.0).abs() * 0.5 * shifts / pairs
}
