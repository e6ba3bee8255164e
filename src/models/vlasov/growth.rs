//! How far a distribution can outgrow its initial peak, which transport alone never does.

use super::terms::source::Source;
use crate::case::{Case, Plasma, SIDES, Species};
use crate::kernels::collisions::Operator;
use crate::models::sampler::OnSpace;
use crate::models::survey::Surveyed;
use crate::parallel::World;

/// The factor by which collisions can raise the peak, by cooling all of the grid into a Maxwellian.
pub fn by_cooling(species: &Species) -> f64 {
    match species
        .collisions
        .as_ref()
        .map(|collisions| collisions.operator)
    {
        Some(Operator::LenardBernstein { thermal_speed }) => species
            .velocity()
            .axes
            .iter()
            .map(|axis| (0.4 * axis.length() / thermal_speed).max(1.0))
            .product(),
        _ => 1.0,
    }
}

/// A state may grow to this many times its amplitude before sums across ranks stop being exact.
/// The watchdog ends a run before.
pub fn headroom(plasma: &Plasma, species: &Species) -> f64 {
    let gains = species
        .source
        .as_ref()
        .is_some_and(|source| source.gain.is_some());
    if gains || plasma.is_open() || by_cooling(species) > 1.0 {
        f64::from(1 << 26)
    } else {
        256.0
    }
}

/// The inflows of one species, with the name of each wall.
pub fn inflows(species: &Species) -> impl Iterator<Item = (&'static str, OnSpace)> {
    let walls = SIDES.into_iter().zip(&species.inflows);
    walls.filter_map(|(side, inflow)| {
        Some((side, OnSpace::new(species.velocity(), inflow.as_ref()?)))
    })
}

/// The initial `peak`, unless that is negligible beside an inflow, or beside what a source gives
/// while the fastest particles cross the box.
pub fn amplitude(world: &World, case: &Case, species: &Species, peak: f64) -> f64 {
    let gain = Source::of(world, case, species).and_then(|source| source.gain);
    let crossing = case.space.axes[0].length() / species.velocity().axes[0].largest_magnitude();
    let fed = gain.map_or(0.0, |mut gain| gain.typical(case.end).1 * crossing);
    let fed = inflows(species)
        .map(|(_, mut inflow)| inflow.typical(case.end).1)
        .fold(fed, f64::max);
    if peak < 0.01 * fed { fed } else { peak }
}
