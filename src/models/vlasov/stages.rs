//! The stages of a plasma's split step, listed once for a case.

use super::transport::Turn;
use crate::case::{Case, Plasma, Species};
use crate::stepping::{Splitting, Sweep};

/// For each species, whether it takes part.
pub type Members = Vec<bool>;

/// Times are fractions of the step, and advance with the drifts.
pub enum Stage {
    /// Sources and collisions, over the first or the second half of the step.
    Relax(Relax),
    /// `X`: free streaming.
    Drift(Drift),
    /// Poisson's equation, for the charge that the drift before has summed if it `is_summed`.
    Solve { is_summed: bool },
    /// Maxwell's equations, which find the motion of the next kick.
    Fields(Fields),
    /// `V`: acceleration.
    Kick(Kick),
    /// A part of the step in a laser field, and its length.
    Laser(LaserPart, f64),
}

#[derive(Clone, Copy)]
pub enum LaserPart {
    /// `L`: the light, in a frozen `f`.
    Light,
    /// `P`: acceleration, with the applied field at this time.
    Push(f64),
    /// `X`: streaming.
    Stream,
}

pub struct Relax {
    pub half: usize,
    pub sources: Members,
    pub collisions: Members,
}

pub struct Drift {
    pub start: f64,
    pub length: f64,
    /// These two are fused into its pass over the rows.
    pub sums_charge: bool,
    pub sources: Option<(Turn, Members)>,
}

/// The fields advance with the kicks, and so have times of their own.
pub struct Fields {
    /// When the applied field is taken.
    pub time: f64,
    pub start: f64,
    pub length: f64,
    /// The part of that which no earlier stage has covered.
    pub new: f64,
}

pub struct Kick {
    pub time: f64,
    /// Its place among the sweeps of the splitting, which give its length.
    pub sweep: usize,
    /// Those of the whole step, fused into its pass over the columns.
    pub collisions: Members,
}

pub fn of(case: &Case, plasma: &Plasma) -> Vec<Stage> {
    let splitting = case.numerics.scheme.splitting;
    let mut stages = vec![relax(plasma, 0)];
    stages.extend(if plasma.laser.is_some() {
        in_three_parts(splitting)
    } else {
        plain(splitting, plasma)
    });
    stages.push(relax(plasma, 1));
    fuse_charge(&mut stages);
    if splitting.order() <= 2 {
        fuse_collisions(&mut stages, plasma);
    }
    // Nothing else may read a species between its source and its drift.
    let is_alone =
        plasma.walls.is_none() && plasma.pairs.is_empty() && plasma.inputs().next().is_none();
    if splitting == Splitting::Strang && is_alone {
        fuse_sources(&mut stages);
    }
    let is_idle =
        |relax: &Relax| !relax.sources.contains(&true) && !relax.collisions.contains(&true);
    stages.retain(|stage| !matches!(stage, Stage::Relax(relax) if is_idle(relax)));
    stages
}

fn members(plasma: &Plasma, takes_part: impl Fn(&Species) -> bool) -> Members {
    plasma.species.iter().map(takes_part).collect()
}

fn relax(plasma: &Plasma, half: usize) -> Stage {
    Stage::Relax(Relax {
        half,
        sources: members(plasma, |one| one.source.is_some()),
        collisions: members(plasma, |one| one.collisions.is_some()),
    })
}

/// A splitting is a first-order map and its adjoint in turn, so a third part goes between each two sweeps.
fn in_three_parts(splitting: Splitting) -> Vec<Stage> {
    let (mut stages, mut time, mut between) = (Vec::new(), 0.0, 0.0);
    for sweep in splitting.sweeps(0.0) {
        // Light changes no charge.
        if let [.., Stage::Laser(LaserPart::Stream, _)] | [Stage::Laser(..)] = stages[..] {
            stages.push(Stage::Solve { is_summed: false });
        }
        stages.extend((!stages.is_empty()).then_some(Stage::Laser(LaserPart::Push(time), between)));
        let (part, length) = match sweep {
            Sweep::Kick(length) => (LaserPart::Light, length),
            Sweep::Drift(length) => {
                time += length;
                (LaserPart::Stream, length)
            }
        };
        stages.push(Stage::Laser(part, length));
        between = length - between;
    }
    stages
}

/// The sweeps of a splitting.
fn plain(splitting: Splitting, plasma: &Plasma) -> Vec<Stage> {
    let (mut stages, mut time, mut kicked, mut furthest) = (Vec::new(), 0.0, 0.0, 0.0f64);
    for (sweep, kind) in splitting.sweeps(0.0).enumerate() {
        match kind {
            Sweep::Drift(length) => {
                stages.push(Stage::Drift(Drift {
                    start: time,
                    length,
                    sums_charge: false,
                    sources: None,
                }));
                time += length;
            }
            Sweep::Kick(length) => {
                stages.push(Stage::Solve { is_summed: false });
                if plasma.maxwell.is_some() {
                    let (start, new) = (kicked, (kicked + length - furthest).max(0.0));
                    stages.push(Stage::Fields(Fields {
                        time,
                        start,
                        length,
                        new,
                    }));
                }
                let collisions = members(plasma, |_| false);
                stages.push(Stage::Kick(Kick {
                    time,
                    sweep,
                    collisions,
                }));
                (kicked, furthest) = (kicked + length, furthest.max(kicked + length));
            }
        }
    }
    stages
}

fn fuse_charge(stages: &mut [Stage]) {
    for first in 0..stages.len() {
        if let [Stage::Drift(drift), Stage::Solve { is_summed }, ..] = &mut stages[first..] {
            (drift.sums_charge, *is_summed) = (true, true);
        }
    }
}

/// Moves collisions into the one kick of a step. An electromagnetic field has taken the current by
/// then, and no moment is read there.
fn fuse_collisions(stages: &mut [Stage], plasma: &Plasma) {
    let fused = members(plasma, |one| {
        one.collisions.as_ref().is_some_and(|given| {
            let keeps_current = plasma.maxwell.is_none() || given.operator.keeps_energy();
            keeps_current && !given.is_mixed && given.frequency.inputs.is_empty()
        })
    });
    for stage in stages {
        match stage {
            Stage::Relax(relax) => remove(&mut relax.collisions, &fused),
            Stage::Kick(kick) => kick.collisions.clone_from(&fused),
            _ => {}
        }
    }
}

/// Moves each source that is left alone in its relaxation into the drift beside that.
fn fuse_sources(stages: &mut [Stage]) {
    for first in 0..stages.len() {
        let (relax, drift, turn) = match &mut stages[first..] {
            [Stage::Relax(relax), Stage::Drift(drift), ..] => (relax, drift, Turn::Before),
            [Stage::Drift(drift), Stage::Relax(relax), ..] => (relax, drift, Turn::After),
            _ => continue,
        };
        let mut fused = relax.sources.clone();
        remove(&mut fused, &relax.collisions);
        remove(&mut relax.sources, &fused);
        drift.sources = Some((turn, fused));
    }
}

fn remove(members: &mut Members, others: &Members) {
    let pairs = members.iter_mut().zip(others);
    pairs.for_each(|(member, other)| *member &= !other);
}
