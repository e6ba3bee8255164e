//! Whether `f` reaches the edges of velocity, which stand for infinity.

use crate::case::{Plasma, Species};
use crate::formula::Formula;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::sampler::OnSpace;
use crate::models::vlasov::transport::gyration::peak_frequency;
use crate::parallel::Slab;

/// Of the peak, or of the particles.
pub const SIGNIFICANT_AT_EDGE: f64 = 1e-3;
pub const WIDEN: &str = "widen the velocity range";
/// A run that turns `f` by fewer radians cannot bring much to an edge.
const NOTICEABLE_TURN: f64 = 0.2;

/// The drift `E × B/B²` of the mean applied fields, about which the velocities turn.
fn centre_of_gyration(plasma: &Plasma) -> [f64; 2] {
    let mean = |formula: Option<&Formula>| {
        let steady = formula.filter(|formula| !formula.uses(plasma.space().dimensions()));
        let sum = steady.map_or(0.0, |formula| {
            OnSpace::new(plasma.space(), formula).at(0.0).iter().sum()
        });
        sum / plasma.space().points() as f64
    };
    let [along_x, along_y] = [0, 1].map(|axis| mean(plasma.external[axis].as_ref()));
    let strong = plasma
        .magnetic
        .as_ref()
        .map(|field| (mean(Some(&field.formula)), field.peak));
    strong
        .filter(|(mean, peak)| mean.abs() > 0.5 * peak)
        .map_or([0.0; 2], |(mean, _)| [along_y / mean, -along_x / mean])
}

pub fn warning(
    plasma: &Plasma,
    end: f64,
    species: &Species,
    f: &Slab,
    scale: f64,
) -> Option<String> {
    let (velocity, mesh) = (species.velocity(), &species.unknown.mesh);
    let significant_where = |is_far: &dyn Fn(usize) -> bool| {
        let peaks = f
            .rows()
            .filter(|&row| is_far(row))
            .map(|row| integrals::peak(Simd::chosen(), f.row(row)));
        let [peak] = f.world().max([peaks.fold(0.0, f64::max)]);
        // Only a value that comes near is worth a look at all of f.
        let [whole] = f
            .world()
            .max([(peak > 0.25 * SIGNIFICANT_AT_EDGE * scale).then(|| f.peak())?]);
        (peak > SIGNIFICANT_AT_EDGE * whole)
            .then(|| format!("{mesh} is {:.1e} of its peak", peak / whole))
    };
    let is_edge = |row| {
        let mut places = velocity.indices(row).into_iter().zip(&velocity.axes);
        places.any(|(index, axis)| index == 0 || index + 1 == axis.points)
    };
    if let Some(share) = significant_where(&is_edge) {
        return Some(format!("{share} at the velocity edge; {WIDEN}"));
    }
    if peak_frequency(plasma, species) * end < NOTICEABLE_TURN {
        return None;
    }
    let centre = centre_of_gyration(plasma);
    let room = velocity
        .axes
        .iter()
        .zip(centre)
        .map(|(axis, centre)| (centre - axis.min).min(axis.max - axis.spacing() - centre));
    let radius = room.fold(f64::INFINITY, f64::min);
    let share = significant_where(&|row| {
        let v = velocity.coordinates(row);
        (v[0] - centre[0]).hypot(v[1] - centre[1]) >= radius
    })?;
    Some(format!(
        "{share} at speeds that Bz turns into the velocity edge; {WIDEN}, in both vx and vy"
    ))
}
