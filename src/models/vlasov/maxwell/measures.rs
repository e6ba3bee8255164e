//! What is read off an electromagnetic field.

use glam::DVec3;

use crate::case::{FieldPart, Maxwell, Plasma};
use crate::mesh::Mesh;
use crate::models::EmField;
use crate::models::layout::shared_mesh;
use crate::models::vlasov::fields::{Field, vector_at};
use crate::parallel::World;

/// The largest magnitude of each component of `E + v × B`, less the field of the charges.
pub fn force_peaks(plasma: &Plasma, fields: &[EmField]) -> DVec3 {
    let [electric, magnetic] = [0, 1].map(|kind| {
        fields
            .iter()
            .fold(DVec3::ZERO, |most, at| most.max(at[kind].abs()))
    });
    let turning = plasma
        .species
        .iter()
        .map(|one| one.largest_turning(magnetic));
    electric + turning.fold(DVec3::ZERO, DVec3::max)
}

/// What `E` has beyond the energy of the field of the `charges`, and the energy of `B`.
pub fn energies(plasma: &Plasma, fields: &[EmField], charges: &Field) -> Option<[f64; 2]> {
    let given = plasma.maxwell.as_ref()?;
    let (units, weight) = (
        [1.0, given.light_speed],
        0.5 * plasma.field.permittivity() * plasma.space().cell_volume(),
    );
    let [electric, magnetic] = [0, 1].map(|kind| {
        fields
            .iter()
            .map(|at| (at[kind] * units[kind]).length_squared())
            .sum::<f64>()
    });
    // Otherwise the two parts of `E` are orthogonal.
    let points = 0..if given.holds_charge() {
        fields.len()
    } else {
        0
    };
    let cross: f64 = points
        .map(|point| fields[point][0].dot(vector_at(&charges.electric, point)))
        .sum();
    Some([weight * (electric + 2.0 * cross), weight * magnetic])
}

/// The mean energy density of the waves of `E`.
pub fn wave_energy(plasma: &Plasma, fields: &[EmField]) -> f64 {
    if plasma.maxwell.is_none() {
        return 0.0;
    }
    let mean = fields.iter().map(|[own, _]| own).sum::<DVec3>() / fields.len() as f64;
    let squares = fields.iter().map(|[own, _]| own.distance_squared(mean));
    0.5 * plasma.field.permittivity() * squares.sum::<f64>() / fields.len() as f64
}

/// The components of `B`, or of `E` with the field of the `charges`.
pub fn meshes(
    world: &World,
    given: &Maxwell,
    fields: &[EmField],
    charges: &Field,
    is_magnetic: bool,
) -> Vec<Mesh> {
    let mesh = |FieldPart { axis, unknown, .. }: &FieldPart| {
        let value = |(point, [electric, magnetic]): (usize, &EmField)| match is_magnetic {
            true => magnetic[*axis],
            false => (electric + vector_at(&charges.electric, point))[*axis],
        };
        let values: Vec<_> = fields.iter().enumerate().map(value).collect();
        let (vector, component) = unknown.mesh.split_at(1);
        shared_mesh(
            world,
            format!("{vector}/{component}"),
            &unknown.columns,
            &values,
        )
    };
    let parts = given
        .parts
        .iter()
        .filter(|part| part.is_magnetic == is_magnetic);
    parts.map(mesh).collect()
}
