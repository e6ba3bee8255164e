//! Whether `f` outgrows its grid of velocity, whose edges stand for infinity.

use glam::DVec3;

use crate::case::{Plasma, Species};
use crate::models::rim::SIGNIFICANT_AT_EDGE;

use crate::grid::{Axis, MAX_DIMENSIONS, PerAxis};
use crate::kernels::collisions::NARROWEST;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::sampler::OnSpace;
use crate::models::{EmField, Finding};

use crate::parallel::Slab;

/// A run that turns `f` by fewer radians cannot bring much to an edge.
const NOTICEABLE_TURN: f64 = 0.2;

/// How a magnetic field turns the velocities, as far as that is the same everywhere.
pub struct Magnet {
    name: &'static str,
    pub peak: f64,
    /// Its direction, if it has one.
    axis: Option<DVec3>,
    /// The drift `E × B/B²` about which the velocities turn: in the mean applied `E`, and with the mean of one
    /// that evolves, which may be steady or may oscillate.
    centres: [DVec3; 2],
}

impl Magnet {
    /// Of the fixed field together with any that evolves.
    pub fn of(plasma: &Plasma, fields: &[EmField]) -> Option<Self> {
        let space = plasma.is_magnetic().then(|| plasma.space())?;
        let (mean, peak) = plasma
            .magnetic
            .as_ref()
            .map_or((DVec3::ZERO, 0.0), |fixed| (fixed.mean, fixed.peak));
        let mean = mean + fields.iter().map(|[_, own]| own).sum::<DVec3>() / space.points() as f64;
        let peak = peak
            + fields
                .iter()
                .map(|[_, own]| own.length_squared())
                .fold(0.0, f64::max)
                .sqrt();
        let mean_electric = |axis: usize| {
            let given = plasma.external.get(axis).and_then(Option::as_ref);
            let steady = given.filter(|formula| !formula.uses(space.dimensions()));
            steady.map_or(0.0, |formula| {
                OnSpace::new(space, formula).at(0.0).iter().sum()
            }) / space.points() as f64
        };
        let is_strong = mean.length() > 0.5 * peak;
        let applied = DVec3::from([0, 1, 2].map(mean_electric));
        let evolving = fields.iter().map(|[own, _]| own).sum::<DVec3>() / space.points() as f64;
        let drift = |electric: DVec3| {
            if is_strong {
                electric.cross(mean) / mean.length_squared()
            } else {
                DVec3::ZERO
            }
        };
        Some(Self {
            name: plasma.pivot().map_or("B", |axis| ["Bx", "By", "Bz"][axis]),
            peak,
            axis: plasma
                .pivot()
                .map(|axis| DVec3::AXES[axis])
                .or(is_strong.then(|| mean.normalize())),
            centres: [applied, applied + evolving].map(drift),
        })
    }

    /// The middle of the orbit through `v`, and how far that reaches along each axis.
    fn orbit(&self, centre: DVec3, v: DVec3) -> [DVec3; 2] {
        let axis = self.axis.unwrap_or(DVec3::ZERO);
        let middle = centre + axis * axis.dot(v - centre);
        [
            middle,
            (1.0 - axis * axis).abs().map(f64::sqrt) * v.distance(middle),
        ]
    }
}

/// The name of `f`, and the share of its peak that it has in the rows that are far, if that is significant.
fn significant_where(
    species: &Species,
    f: &Slab,
    scale: f64,
    is_far: impl Fn(usize) -> bool,
) -> Option<(String, f64)> {
    let peaks = f
        .rows()
        .filter(|&row| is_far(row))
        .map(|row| integrals::peak(Simd::chosen(), f.row(row)));
    let [peak] = f.world().max([peaks.fold(0.0, f64::max)]);
    // Only a value that comes near is worth a look at all of f.
    let [whole] = f
        .world()
        .max([(peak > 0.25 * SIGNIFICANT_AT_EDGE * scale).then(|| f.peak())?]);
    (peak > SIGNIFICANT_AT_EDGE * whole).then(|| (species.unknown.mesh.clone(), peak / whole))
}

/// Other species can cool one until it falls between the points of its grid.
fn too_cold(species: &Species, f: &Slab) -> Option<Finding> {
    let (velocity, mut sums) = (species.velocity(), [[0.0; 3]; MAX_DIMENSIONS]);
    for row in f.rows() {
        let count = integrals::sum(Simd::chosen(), f.row(row));
        for ([total, first, second], cell) in sums.iter_mut().zip(velocity.indices(row)) {
            (*total, *first, *second) = (
                *total + count,
                *first + count * cell as f64,
                *second + count * (cell * cell) as f64,
            );
        }
    }
    f.world().sum(sums.as_flattened_mut());
    let is_narrow = |[total, first, second]: [f64; 3]| {
        second / total - (first / total).powi(2) < NARROWEST * NARROWEST
    };
    let (axis, _) = velocity
        .axes
        .iter()
        .zip(sums)
        .find(|(_, sums)| is_narrow(*sums))?;
    let (mesh, key) = (species.unknown.mesh.clone(), species.unknown.axis_key(axis));
    Some(Finding::TooCold { mesh, key })
}

pub fn review(
    magnet: Option<&Magnet>,
    end: f64,
    species: &Species,
    f: &Slab,
    scale: f64,
    impulse: DVec3,
) -> Option<Finding> {
    let velocity = species.velocity();
    let shifts = impulse * (species.charge / species.mass).abs();
    // Along each axis, the cells that are clear of both edges.
    let inner = |(axis, shift): (&Axis, f64)| {
        let depth = ((0.5 * shift).min(axis.length() / 16.0) / axis.spacing()) as usize;
        depth + 1..axis.points - 1 - depth
    };
    let inner: PerAxis<_> = velocity
        .axes
        .iter()
        .zip(shifts.to_array())
        .map(inner)
        .collect();
    let is_edge = |mut row: usize| {
        for (axis, inner) in velocity.axes.iter().zip(&inner).skip(1).rev() {
            if !inner.contains(&(row % axis.points)) {
                return true;
            }
            row /= axis.points;
        }
        !inner[0].contains(&row)
    };
    if let Some((mesh, share)) = significant_where(species, f, scale, is_edge) {
        return Some(Finding::AtEdge { mesh, share });
    }
    if let Some(finding) = species.is_mixed().then(|| too_cold(species, f)).flatten() {
        return Some(finding);
    }
    let magnet = magnet.filter(|magnet| {
        (species.charge / species.mass).abs() * magnet.peak * end >= NOTICEABLE_TURN
    })?;
    let about = |centre: DVec3| {
        significant_where(species, f, scale, |row| {
            let [middle, reach] = magnet.orbit(centre, velocity.vector(row));
            velocity.axes.iter().enumerate().any(|(index, axis)| {
                reach[index]
                    >= (middle[index] - axis.min).min(axis.max - axis.spacing() - middle[index])
            })
        })
    };
    let (mesh, share) = about(magnet.centres[0]).and_then(|_| about(magnet.centres[1]))?;
    let field = magnet.name;
    Some(Finding::TurnedIntoEdge { mesh, share, field })
}

pub fn above_light(light_speed: f64, species: &Species, f: &Slab, scale: f64) -> Option<Finding> {
    let corner = species
        .velocity()
        .axes
        .iter()
        .map(|axis| axis.largest_magnitude())
        .fold(0.0, f64::hypot);
    if corner <= light_speed || species.charge == 0.0 {
        return None;
    }
    let (mesh, share) = significant_where(species, f, scale, |row| {
        species.velocity().vector(row).length() > light_speed
    })?;
    Some(Finding::AboveLightSpeed { mesh, share })
}
