//! What a plasma keeps constant.

use crate::case::{Case, Plasma, Species};
use crate::models::{Invariant, Legend, Row};

pub const LEGEND: Legend = Legend {
    field_column: "field_energy",
    is_mean_neutral: false,
    invariants,
};

/// `m∫|f|` of a species, which is its mass unless `f` changes sign.
pub fn gross_mass(species: &Species, row: Row) -> Option<f64> {
    Some(species.mass * row.get(&format!("l1_norm{}", species.unknown.suffix))?)
}

fn invariants(case: Option<&Case>, first: Row) -> Vec<Invariant> {
    let plasma = case.and_then(Case::plasma);
    let size = |name: &str| first.get(name).map(f64::abs);
    let species = plasma.map_or(&[][..], |plasma| &plasma.species);
    let masses = species.iter().map(|one| gross_mass(one, first));
    let gross = case.and_then(|_| masses.sum()).or(size("l1_norm"));
    // The mass and the energy of a perturbation that changes sign are mostly round-off.
    let cancels = size("mass")
        .zip(gross)
        .is_some_and(|(mass, gross)| mass < 0.5 * gross);
    let most_energy = |species: &Species| {
        let axes = species.velocity().axes.iter();
        let speed_squared: f64 = axes.map(|axis| axis.largest_magnitude().powi(2)).sum();
        Some(0.5 * gross_mass(species, first)? * speed_squared)
    };
    let [mass, energy] = if cancels {
        [gross, species.iter().map(most_energy).sum()]
    } else {
        // Under gravity the two energies may cancel.
        let parts = size("kinetic_energy").zip(size("field_energy"));
        [size("mass"), parts.map(|(kinetic, field)| kinetic + field)]
    };
    let is_open = plasma.is_some_and(|plasma| plasma.is_open() || plasma.has_open_edge());
    let is_fed = is_open || species.iter().any(|species| species.source.is_some());
    let mut collisions = species.iter().flat_map(|one| &one.collisions);
    let is_heated = collisions.any(|given| !given.operator.keeps_energy());
    let is_kept = |name: &&String| {
        let is_stiff = |suffix| {
            species
                .iter()
                .any(|one| one.unknown.suffix == suffix && one.is_stiff())
        };
        !is_open
            && name
                .strip_prefix("l2_norm")
                .is_some_and(|suffix| !is_stiff(suffix))
    };
    let norms = first.columns.iter().filter(is_kept);
    let norms = norms.map(|name| Invariant::new(name, size(name)));
    let mass = (!is_fed).then(|| Invariant::new("mass", mass));
    let energy = (!is_fed && !is_heated && !plasma.is_some_and(Plasma::is_driven))
        .then(|| Invariant::new("total_energy", energy).telling(plasma.is_some()));
    mass.into_iter().chain(energy).chain(norms).collect()
}
