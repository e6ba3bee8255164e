//! The equations. Each is a [`Correctable`] model for the stepper, and a [`Physics`] for the run around it.

pub mod flow;
mod invariant;
pub mod layout;
pub mod vlasov;
mod workload;

use crate::case::{Case, MeshKind};
use crate::grid::PerAxis;
use crate::mesh::Mesh;
use crate::parallel::{Slab, World};
use crate::stepping::{Correctable, Node};
pub use invariant::Invariant;
pub use workload::Workload;

/// A state may grow to this many times its initial peak before sums across ranks stop being exact. The watchdog
/// ends a run long before.
const HEADROOM: f64 = 256.0;

/// What a run asks of an equation besides stepping it. The node's field is up to date in every call.
pub trait Physics: Correctable<State = Vec<Slab>> {
    /// For each space axis, the largest magnitude of the field that moves the state: `E + E_ext`, or `u`.
    fn field_peaks(&mut self, node: &Node<Self>, time: f64) -> PerAxis<f64>;

    /// The names of the history's columns after `step`, `time` and `dt`.
    fn column_names(&self) -> Vec<String>;

    /// Appends one value for each of those columns to `row`.
    fn measure(&mut self, node: &Node<Self>, row: &mut Vec<f64>);

    /// The meshes of any kind but [`MeshKind::State`].
    fn derived_meshes(&mut self, node: &Node<Self>, kind: MeshKind) -> Vec<Mesh>;
}

/// The largest speeds in cells a unit of time, summed over the axes swept first and over those swept second, for
/// the species that is fastest in all. Times a sub-interval, they are the two parts of the CFL number.
pub fn cell_speeds(case: &Case, field_peaks: &[f64]) -> [f64; 2] {
    let space = &case.space.axes;
    if !case.equation.is_kinetic() {
        return [0, 1].map(|axis| field_peaks[axis] / space[axis].spacing());
    }
    let of_species = case.unknowns.iter().map(|species| {
        let velocity = &species.rows.axes;
        let drift = velocity.iter().zip(space).map(|(v, x)| v.largest_magnitude() / x.spacing()).sum();
        let kick: f64 = velocity.iter().zip(field_peaks).map(|(v, peak)| peak / v.spacing()).sum();
        [drift, (species.charge / species.mass).abs() * kick]
    });
    of_species
        .max_by(|a: &[f64; 2], b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])))
        .expect("at least one species")
}

/// What a `step` in a field of these peaks asks of rank 0.
pub fn workload(world: World, case: &Case, field_peaks: &[f64], step: f64) -> Workload {
    if case.equation.is_kinetic() {
        vlasov::workload(world, case, field_peaks[0], step)
    } else {
        flow::workload(world, case)
    }
}
