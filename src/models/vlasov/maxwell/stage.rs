//! The velocity stage of the fields. It leaves the density alone, and moves velocity space rigidly
//! at each point. So the currents follow from the density and the flux at its start, and the fields
//! and the motions can be solved for on the grid of space, in sub-steps, before `f` moves once.
//!
//! With `F = E + icB` the equations are `F' = -ic∇×F - J/ε`, so in a vacuum each mode turns about
//! its wave vector.

use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable, cast_slice};
use glam::DVec3;

use super::conductor::Conductor;
use super::lawson::{MOMENTS, Progress};
use crate::case::{Maxwell, Plasma};
use crate::grid::Block;

use crate::models::vlasov::fields::{Components, vector_at};
use crate::models::vlasov::measures::sums::VelocitySums;
use crate::models::vlasov::population::Population;
use crate::models::vlasov::transport::{Push, Rigid, pieces_for};
use crate::models::{EmField, State};
use crate::parallel::{Phase, Slab, World};
use crate::poisson::vector::{ComplexVector, VectorField};
use crate::stepping::Span;

/// The most radians that a sub-step takes of the shortest light wave and of the upper hybrid
/// oscillation, and the most decay times of a conductor. They are not round, so that round-off
/// does not decide the number of sub-steps in a case of round numbers.
const LIGHT_PHASE: f64 = 1.93;
const PLASMA_PHASE: f64 = 0.097;
const DECAY: f64 = 0.47;
/// Only keeps a solution that has blown up from stalling the run.
const MOST_SUB_STEPS: f64 = 1e7;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Amplitude(ComplexVector);

impl Add for Amplitude {
    type Output = Self;

    fn add(self, Self([re, im]): Self) -> Self {
        Self([self.0[0] + re, self.0[1] + im])
    }
}

impl Mul<f64> for Amplitude {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Mode {
    amplitude: Progress<Amplitude>,
    /// The sine and the cosine of its turn in half a sub-step.
    turn: [f64; 2],
    /// The rate from the currents that can leave a charge behind.
    held: Amplitude,
}

/// The parts of `E` that a stage does not advance.
#[derive(Clone, Copy)]
pub struct Electric<'a> {
    /// That of the charges, and how long before the stage it was so.
    pub charges: &'a Components,
    pub lag: f64,
    /// The same with the external field.
    pub applied: &'a Components,
}

/// The direction and the frequency of the light of a mode.
#[derive(Clone, Copy)]
pub(super) struct Ray(Option<(DVec3, f64)>);

impl Ray {
    pub fn new(wave_vector: Option<DVec3>, light_speed: f64) -> Self {
        Self(wave_vector.map(|k| (k.normalize_or_zero(), light_speed * k.length())))
    }

    /// The part of an amplitude that has no divergence.
    pub fn across(self, vector: ComplexVector) -> ComplexVector {
        self.0.map_or([DVec3::ZERO; 2], |(direction, _)| {
            vector.map(|part| part - direction * direction.dot(part))
        })
    }

    /// All of it, if the mode is one that has a derivative.
    fn whole(self, vector: ComplexVector) -> ComplexVector {
        self.0.map_or([DVec3::ZERO; 2], |_| vector)
    }

    /// The part that has a divergence.
    pub fn along(self, vector: ComplexVector) -> ComplexVector {
        self.0.map_or([DVec3::ZERO; 2], |(direction, _)| {
            vector.map(|part| direction * direction.dot(part))
        })
    }
}

/// The sub-steps that light needs in a unit of time.
pub fn light_pace(space: &Block, given: &Maxwell) -> f64 {
    let shortest = space.axes.iter().map(|x| x.wave_number(x.points / 2));
    given.light_speed * shortest.fold(0.0, f64::hypot) / LIGHT_PHASE
}

/// What the stage knows of a species.
struct Carrier {
    charge: f64,
    charge_to_mass: f64,
    /// The density and the flux.
    sums: VelocitySums,
    /// How the stage has moved its velocities at each point.
    motions: Vec<Rigid>,
}

impl Carrier {
    #[inline(always)]
    fn current(&self, point: usize, motion: Rigid) -> DVec3 {
        let (density, flux) = (
            self.sums.totals[0][point],
            vector_at(&self.sums.totals[1..], point),
        );
        (motion.turn * flux + motion.shift * density) * self.charge
    }
}

pub struct FieldStage {
    world: World,
    light_speed: f64,
    permittivity: f64,
    /// 1 for each component of `E` and of `B` that the grid allows, and else 0.
    allowed: EmField,
    carriers: Vec<Carrier>,
    /// On all of space.
    fixed_magnetic: Vec<DVec3>,
    conductor: Conductor,
    holds_charge: bool,
    /// For this rank's modes.
    rays: Vec<Ray>,
    light_pace: f64,
    field: VectorField,
    modes: Slab,
    orbits: Slab,
    /// Workspace for this rank's results.
    own_fields: Vec<EmField>,
    own_motions: Vec<Rigid>,
}

impl FieldStage {
    pub fn new(world: &World, plasma: &Plasma, given: &Maxwell) -> Self {
        let (space, field) = (plasma.space(), VectorField::new(world, plasma.space()));
        let mut allowed = EmField::default();
        given
            .parts
            .iter()
            .for_each(|part| allowed[usize::from(part.is_magnetic)][part.axis] = 1.0);
        let carriers = plasma.species.iter().map(|species| Carrier {
            charge: species.charge,
            charge_to_mass: species.charge / species.mass,
            sums: VelocitySums::new(world, species, 1 + species.velocity().dimensions()),
            motions: vec![Rigid::REST; space.points()],
        });
        Self {
            world: world.clone(),
            light_speed: given.light_speed,
            permittivity: plasma.field.permittivity(),
            allowed,
            carriers: carriers.collect(),
            fixed_magnetic: plasma
                .magnetic
                .as_ref()
                .map_or(vec![DVec3::ZERO; space.points()], |fixed| {
                    fixed.on(space).collect()
                }),
            light_pace: light_pace(space, given),
            conductor: Conductor::new(plasma, given, field.own()),
            holds_charge: given.holds_charge(),
            rays: field
                .own()
                .map(|mode| Ray::new(field.wave_vector(mode), given.light_speed))
                .collect(),
            modes: field.new_records::<Mode>(1),
            orbits: field.new_records::<Progress<Rigid>>(plasma.species.len()),
            own_fields: Vec::with_capacity(field.own().len()),
            own_motions: Vec::with_capacity(field.own().len()),
            field,
        }
    }

    /// The largest magnitude of the whole magnetic field.
    pub fn magnetic_peak(&self, fields: &[EmField]) -> f64 {
        let squares = fields
            .iter()
            .zip(&self.fixed_magnetic)
            .map(|([_, own], fixed)| (own + fixed).length_squared());
        squares.fold(0.0, f64::max).sqrt()
    }

    /// Advances the fields over a `span`, and finds the motions.
    ///
    /// A conductor cannot run backwards. It acts only in the last part of the span, of the length
    /// `new`, which no earlier stage of the step has covered.
    pub fn advance(
        &mut self,
        species: &[Population],
        state: &mut State,
        rest: Electric,
        span: Span,
        new: f64,
    ) {
        self.world.clone().timed(Phase::FieldSolve, || {
            for ((carrier, one), f) in self.carriers.iter_mut().zip(species).zip(state.iter()) {
                let velocity = one.given.velocity();
                let (volume, fastest) = (
                    velocity.cell_volume(),
                    velocity.axes.iter().map(|axis| axis.largest_magnitude()),
                );
                let mut bounds = [volume * one.bound() * fastest.fold(0.0, f64::max); _];
                bounds[0] = volume * one.bound();
                carrier.sums.take(f, bounds, |v| {
                    [1.0, v.x, v.y, v.z, 0.0].map(|weight| volume * weight)
                });
            }
            let pace = self
                .light_pace
                .max(self.hybrid_frequency(&state.fields) / PLASMA_PHASE);
            self.world.clone().shared_up_to(self.field.most_ranks, || {
                if self.conductor.rate > 0.0 {
                    self.find_trends();
                    self.load(&state.fields);
                    let old = Some(1.0 - new / span.length)
                        .filter(|old| *old > 1e-12)
                        .unwrap_or(0.0);
                    self.integrate(rest, span.stage(0.0, old), pace, 0.0);
                    let rest = Electric {
                        lag: rest.lag + old * span.length,
                        ..rest
                    };
                    self.integrate(
                        rest,
                        span.stage(old, 1.0 - old),
                        pace.max(self.conductor.rate / DECAY),
                        1.0,
                    );
                } else {
                    self.load(&state.fields);
                    self.integrate(rest, span, pace, 0.0);
                }
                self.store(&mut state.fields);
            });
        });
    }

    /// What the stage does to a species.
    pub fn push(&self, species: usize) -> Push<'_> {
        let motions = &self.carriers[species].motions;
        let widest = motions
            .iter()
            .min_by(|a, b| a.turn.w.abs().total_cmp(&b.turn.w.abs()));
        Push::Rigid(
            motions,
            pieces_for(widest.map_or(0.0, |motion| motion.angle())),
        )
    }

    fn hybrid_frequency(&self, fields: &[EmField]) -> f64 {
        let square = |point: usize| {
            let term =
                |one: &Carrier| one.charge * one.charge_to_mass * one.sums.totals[0][point].abs();
            self.carriers.iter().map(term).sum::<f64>() / self.permittivity
        };
        let ratios = self.carriers.iter().map(|one| one.charge_to_mass.abs());
        let gyration = ratios.fold(0.0, f64::max) * self.magnetic_peak(fields);
        let highest = (0..fields.len()).map(square).fold(0.0, f64::max);
        highest.sqrt().hypot(gyration)
    }

    /// The charges rest during a stage, while the mean of `E` moves on. Their sum must still vanish in a vacuum,
    /// so a conductor sees the field of the charges move on too.
    fn find_trends(&mut self) {
        self.field
            .at_points(&mut self.orbits, |point, _: &mut [Progress<Rigid>], _| {
                let current: DVec3 = self
                    .carriers
                    .iter()
                    .map(|one| one.current(point, Rigid::REST))
                    .sum();
                [-current / self.permittivity, DVec3::ZERO]
            });
        let first = self.field.own().start;
        self.field
            .at_modes(&mut self.modes, |index, _: &mut Mode, rate| {
                self.rays[index - first].along(rate)
            });
        self.conductor.trends.clear();
        self.conductor
            .trends
            .extend(self.field.vectors().map(|[re, _]| re));
    }

    fn load(&mut self, fields: &[EmField]) {
        self.field.at_points(&mut self.orbits, |point, orbits, _| {
            orbits.fill(Progress::new(Rigid::REST));
            [fields[point][0], fields[point][1] * self.light_speed]
        });
        let first = self.field.own().start;
        self.field
            .at_modes(&mut self.modes, |index, mode: &mut Mode, amplitude| {
                let kept = if self.holds_charge {
                    Ray::whole
                } else {
                    Ray::across
                };
                mode.amplitude =
                    Progress::new(Amplitude(kept(self.rays[index - first], amplitude)));
                mode.amplitude.current().0
            });
    }

    /// In sub-steps, at least `pace` of them in a unit of time. The conductivity has the factor `conducts`.
    fn integrate(&mut self, rest: Electric, span: Span, pace: f64, conducts: f64) {
        let count = (span.length.abs() * pace).ceil().clamp(1.0, MOST_SUB_STEPS) as usize;
        let (first, step) = (self.field.own().start, span.length / count as f64);
        let ([of_electric, of_magnetic], response) = (self.allowed, -1.0 / self.permittivity);
        let of_magnetic = of_magnetic / self.light_speed;
        for (sub_step, stage) in ndarray::indices((count, MOMENTS.len()))
            .into_iter()
            .filter(|_| step != 0.0)
        {
            let time = span.part(sub_step, count).at(MOMENTS[stage]);
            let currents = self.conductor.at(time);
            if self.holds_charge {
                let lag = rest.lag + (sub_step as f64 + MOMENTS[stage]) * step;
                self.field.at_points(
                    &mut self.orbits,
                    |point, _: &mut [Progress<Rigid>], [re, _]| {
                        let electric = re * of_electric + vector_at(rest.charges, point);
                        let current = currents.fed(point)
                            + currents.conducted(point, electric, lag) * conducts;
                        [current * response, DVec3::ZERO]
                    },
                );
                self.field
                    .at_modes(&mut self.modes, |index, mode: &mut Mode, rate| {
                        mode.held = Amplitude(self.rays[index - first].whole(rate));
                        mode.amplitude.current().0
                    });
            }
            self.field.at_points(
                &mut self.orbits,
                |point, orbits: &mut [Progress<Rigid>], [re, im]| {
                    let (own, magnetic) = (
                        re * of_electric,
                        im * of_magnetic + self.fixed_magnetic[point],
                    );
                    let electric = own + vector_at(rest.applied, point);
                    let mut current = if self.holds_charge {
                        DVec3::ZERO
                    } else {
                        currents.fed(point)
                    };
                    for (orbit, carrier) in orbits.iter_mut().zip(&self.carriers) {
                        let (motion, ratio) = (orbit.current(), carrier.charge_to_mass);
                        current += carrier.current(point, motion);
                        orbit.advance(
                            stage,
                            step,
                            motion.rate(electric * ratio, magnetic * ratio),
                            |same| same,
                        );
                    }
                    [current * response, DVec3::ZERO]
                },
            );
            self.field
                .at_modes(&mut self.modes, |index, mode: &mut Mode, rate| {
                    let ray = self.rays[index - first];
                    let (direction, frequency) = ray.0.unwrap_or_default();
                    if sub_step + stage == 0 {
                        mode.turn = (0.5 * step * frequency).sin_cos().into();
                    }
                    let [sine, cosine] = mode.turn;
                    let across = Amplitude(ray.across(rate));
                    let turn = |part: DVec3| part * cosine + direction.cross(part) * sine;
                    if self.holds_charge {
                        let unturned =
                            |part: DVec3| direction * (direction.dot(part) * (1.0 - cosine));
                        let turned = |Amplitude(parts)| {
                            Amplitude(parts.map(|part| turn(part) + unturned(part)))
                        };
                        mode.amplitude
                            .advance(stage, step, across + mode.held, turned);
                    } else {
                        mode.amplitude
                            .advance(stage, step, across, |Amplitude(parts)| {
                                Amplitude(parts.map(turn))
                            });
                    }
                    mode.amplitude.current().0
                });
        }
    }

    fn store(&mut self, fields: &mut [EmField]) {
        let [of_electric, of_magnetic] = self.allowed;
        self.own_fields.clear();
        self.own_fields.extend(
            self.field
                .vectors()
                .map(|[re, im]| [re * of_electric, im * of_magnetic / self.light_speed]),
        );
        self.field.gather(&self.own_fields, fields);
        let count = self.carriers.len();
        for (species, carrier) in self.carriers.iter_mut().enumerate() {
            let orbits = self
                .orbits
                .rows()
                .flat_map(|row| cast_slice::<_, Progress<Rigid>>(self.orbits.row(row)));
            self.own_motions.clear();
            self.own_motions
                .extend(orbits.skip(species).step_by(count).map(Progress::current));
            self.field.gather(&self.own_motions, &mut carrier.motions);
        }
    }
}
