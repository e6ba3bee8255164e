//! What looks wrong with a valid case, before its first step.

use super::simulation::step_length;
use super::{Simulation, schedule};
use crate::case::{Case, Initial, Unknown};
use crate::grid::{Axis, Block};
use crate::kernels::{Simd, integrals};
use crate::models::{cell_speeds, layout};
use crate::parallel::{Operand, Slab, World};
use crate::stepping::oscillation::safe_phase;
use crate::stepping::stability::Analysis;
use crate::storage::DataFile;

/// The warnings about the step of `case`. `start` may be a sample of it.
pub fn about_the_step(case: &Case, start: &Simulation, field_peaks: &[f64]) -> Vec<String> {
    let step = schedule::usual_step(case, step_length(case, field_peaks));
    let oscillation = plasma_instability(case, start.plasma_frequency, step);
    cfl_instability(case, field_peaks).into_iter().chain(oscillation).collect()
}

/// The warnings about the initial data. Only rank 0 gets all of them.
pub fn about_the_data(start: &Simulation) -> Vec<String> {
    let unknowns = start.case.unknowns.iter().zip(&start.initial_peaks).filter(|_| start.world.is_root());
    let arrays = unknowns.filter_map(|(unknown, &peak)| odd_array(unknown, peak));
    seam(start.world, &start.case, start.state()).into_iter().chain(arrays).collect()
}

/// A warning if the two-axis Fourier analysis shows growth at the case's own step.
fn cfl_instability(case: &Case, field_peaks: &[f64]) -> Option<String> {
    let (speeds, intervals) = (cell_speeds(case, field_peaks), case.scheme.intervals as f64);
    let cfl = speeds.map(|speed| speed * step_length(case, field_peaks) / intervals);
    let total = Some(cfl[0] + cfl[1]).filter(|total| total.is_finite())?;
    let (factor, limit) = Analysis::new(case.scheme, case.method.sweep).growth_at(cfl)?;
    let safe = 0.95 * limit;
    Some(format!(
        "{} with {} is unstable at this step: at its CFL number of {total:.3}, some modes grow by {:.1e} of their size a step; \
         time.cfl = {safe:.3} (time.dt = {:.3e}) is safe",
        case.scheme,
        case.method.sweep,
        factor - 1.0,
        safe * intervals / (speeds[0] + speeds[1]),
    ))
}

/// A warning if steps of this length make plasma oscillations grow.
pub fn plasma_instability(case: &Case, frequency: f64, step: f64) -> Option<String> {
    let safe = 0.9 * safe_phase(case.scheme, frequency * step, frequency * case.end)? / frequency;
    Some(format!(
        "with {}, a step of {step:.3e} is too long for the plasma frequency of {frequency:.3e}, and makes long waves \
         grow; time.dt = {safe:.3e} is safe for them",
        case.scheme
    ))
}

/// A warning if an input array is empty, or comes from a snapshot on another domain.
fn odd_array(unknown: &Unknown, peak: f64) -> Option<String> {
    let Initial::Dataset { file, dataset } = &unknown.initial else { return None };
    let source = format!("{}: `{dataset}` in {}", unknown.key, file.display());
    if peak == 0.0 {
        return Some(format!(
            "{source} is zero everywhere; it may never have been written, or have lost its source"
        ));
    }
    let stored = DataFile::open(file).ok()?.axes(dataset).ok()?;
    let [then, now] = Axis::first_mismatch(&stored, &unknown.axes())?;
    Some(format!("{source} has {then}, but the grid has {now}; its values are taken point by point"))
}

/// A warning if the state has a jump or a kink where a space axis wraps around.
fn seam(world: World, case: &Case, state: &[Slab]) -> Option<String> {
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
