//! A look at the formulas of a case, on some lines of its grid, for `auto` to choose by.

use crate::grid::{Axis, Block};

use super::jumps::{NOTICEABLE, SAMPLES, jumps, scattered_point};
use super::parts::{Initial, Unknown};
use super::physics::Physics;
use super::plasma::{Bulk, Plasma, Species};
use crate::formula::Variables;

/// Why the data of a case may be rough, if they may.
pub fn roughness(physics: &Physics) -> Option<&'static str> {
    let is_blank =
        |one: &Unknown| matches!(&one.initial, Initial::Formula(formula) if formula.is_zero());
    let has_drive = match physics {
        Physics::Plasma(plasma) => plasma.species.iter().any(|one| one.source.is_some()),
        Physics::Flow(flow) => flow.is_forced(),
    };
    let mut unknowns = physics.unknowns();
    if unknowns
        .clone()
        .any(|one| matches!(one.initial, Initial::Array(_)))
    {
        return Some("an array may jump");
    }
    if unknowns.clone().all(is_blank) && !has_drive {
        return Some("the box is empty, and what a script puts there may jump");
    }
    if unknowns.any(|one| matches!(&one.initial, Initial::Formula(formula) if jumps(formula, &one.axes(), true))) {
        return Some("the initial data jump");
    }
    match physics {
        Physics::Plasma(plasma) => plasma.species.iter().find_map(roughness_of),
        Physics::Flow(flow) => {
            let forcing = flow.forcing.as_ref()?;
            jumps(forcing, &flow.unknown.axes(), true).then_some("the forcing jumps")
        }
    }
}

fn roughness_of(species: &Species) -> Option<&'static str> {
    let mut terms = species
        .source
        .iter()
        .flat_map(|own| [&own.gain, &own.loss])
        .flatten();
    if terms.any(|term| jumps(&term.formula, &species.unknown.axes(), false)) {
        Some("a source jumps")
    } else if (0..2).any(|side| species.reflections[side] > 0.0 && strikes(species, side)) {
        Some("f does not match its image in a mirror")
    } else {
        let has_vacuum = || bulk(species).is_some_and(|bulk| bulk.has_vacuum);
        (species.collisions.is_some() && has_vacuum()).then_some("collisions meet a vacuum")
    }
}

/// The velocity grid, with fewer points if it has too many to look at.
fn thinned(velocity: &Block) -> Block {
    let most = [512, 48, 20][velocity.dimensions() - 1];
    let axes = velocity.axes.iter().map(|axis| Axis {
        points: axis.points.min(most),
        ..axis.clone()
    });
    Block {
        axes: axes.collect(),
    }
}

/// The initial `f` at a `place` in space, as a function of the velocity.
fn at_place(species: &Species, place: Variables<f64>) -> Option<impl FnMut(glam::DVec3) -> f64> {
    let Initial::Formula(formula) = &species.unknown.initial else {
        return None;
    };
    let dimensions = species.unknown.columns.dimensions();
    let local = formula.with_fixed(|variable| (variable < dimensions).then(|| place[variable]));
    let (mut variables, mut stack) = (place, Vec::new());
    Some(move |v: glam::DVec3| {
        variables[dimensions..][..3].copy_from_slice(&v.to_array());
        local.evaluate(&variables, &mut stack)
    })
}

/// Whether what leaves through the wall on a `side` differs from what comes back.
fn strikes(species: &Species, side: usize) -> bool {
    let (x, velocity) = (
        &species.unknown.columns.axes[0],
        thinned(species.velocity()),
    );
    let Some(mut f) = at_place(species, [[x.min, x.max][side]; _]) else {
        return false;
    };
    let (mut peak, mut gap) = (0.0f64, 0.0f64);
    for v in (0..velocity.points()).map(|row| velocity.vector(row)) {
        let [own, image] = [v, v.with_x(-v.x)].map(&mut f);
        (peak, gap) = (peak.max(own.abs()), gap.max((own - image).abs()));
    }
    gap > NOTICEABLE * peak
}

fn bulk(species: &Species) -> Option<Bulk> {
    let (space, velocity) = (&species.unknown.columns, thinned(species.velocity()));
    let places = (2 * SAMPLES / velocity.points())
        .max(8)
        .min(4 * space.points());
    let sums = (0..places).map(|number| {
        let (mut f, mut sums) = (
            at_place(species, scattered_point(&space.axes, number))?,
            [0.0; 7],
        );
        for v in (0..velocity.points()).map(|row| velocity.vector(row)) {
            Bulk::add(&mut sums, v, f(v) * velocity.cell_volume());
        }
        Some(sums)
    });
    Some(Bulk::of(&sums.collect::<Option<Vec<_>>>()?))
}

/// Of each species, if all have formulas.
pub fn bulks(plasma: &Plasma) -> Option<Vec<Bulk>> {
    plasma.species.iter().map(bulk).collect()
}
