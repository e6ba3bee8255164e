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

/// Of `E` less the field of the charges, which is orthogonal to it, and of `B`.
pub fn energies(plasma: &Plasma, fields: &[EmField]) -> Option<[f64; 2]> {
    let units = [1.0, plasma.maxwell.as_ref()?.light_speed];
    let weight = 0.5 * plasma.field.permittivity() * plasma.space().cell_volume();
    Some([0, 1].map(|kind| {
        let squares = fields
            .iter()
            .map(|at| (at[kind] * units[kind]).length_squared());
        weight * squares.sum::<f64>()
    }))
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
