//! What a case has, as far as that bears on the choice of a scheme.

use bitflags::bitflags;

use super::jumps::switches;
use super::plasma::stiffness::bound;
use super::{FieldLaw, Initial, Physics, PlanarFlow, Plasma, Species};

bitflags! {
    #[derive(Clone, Copy, Debug)]
    pub struct Features: u32 {
        const FLOW = 1;
        /// A flow whose force jumps in time, or whose data may jump with no viscosity to smooth them.
        /// One with a β term does not count, since `strang` makes Rossby waves grow.
        const JUMPS = 1 << 1;
        /// Viscosity, drag or forcing.
        const FLOW_TERMS = 1 << 2;
        const SOURCE = 1 << 3;
        const COLLISIONS = 1 << 4;
        /// Even the fastest particles may well collide as they cross the box.
        const FREQUENT_COLLISIONS = 1 << 5;
        /// A species that collides with others has a loss that depends on the velocity.
        const UNEVEN_LOSS_IN_MIXTURE = 1 << 6;
        const NO_FORCE = 1 << 7;
        /// Screening, Boltzmann electrons, a background or an isolated box.
const ALTERED_FIELD = 1 << 8;
        /// More than one species in 1D1V and its own field.
        const SPECIES_AXES_OR_APPLIED_FIELD = 1 << 9;
        /// A fixed one, or that of Maxwell's equations.
        const MAGNETIC_FIELD = 1 << 10;
        const MAXWELL = 1 << 11;
        const WALLS = 1 << 12;
        /// A wall that absorbs any share.
        const OPEN_WALL = 1 << 13;
        /// Or a partial mirror.
        const INFLOW = 1 << 14;

        const RELATIVITY = 1 << 15;
        const LASER = 1 << 16;
        /// The terms that cannot run backwards.
        const STIFF = Self::FLOW_TERMS.bits() | Self::SOURCE.bits() | Self::COLLISIONS.bits();
    }
}

impl Features {
    pub fn of(physics: &Physics) -> Self {
        let answers = match physics {
            Physics::Plasma(plasma) => Self::of_plasma(plasma),
            Physics::Flow(flow) => vec![
                (Self::FLOW, true),
                (Self::JUMPS, has_jumps(flow) && flow.beta == 0.0),
                (Self::FLOW_TERMS, flow.is_stiff()),
            ],
        };
        answers
            .into_iter()
            .filter_map(|(feature, has)| has.then_some(feature))
            .collect()
    }

    fn of_plasma(plasma: &Plasma) -> Vec<(Self, bool)> {
        let any = |has: fn(&Species) -> bool| plasma.species.iter().any(has);
        let has_field = plasma.field != FieldLaw::None && plasma.space().points() > 1;
        let has_force = has_field || plasma.is_driven() || plasma.is_magnetic();
        let is_altered = plasma.field.screening() > 0.0
            || plasma.background.is_some()
            || plasma.field.electrons().is_some()
            || !plasma.surroundings.is_periodic();
        let is_simplest = plasma.species.len() == 1 && plasma.external == [None];
        vec![
            (Self::SOURCE, any(|one| one.source.is_some())),
            (Self::COLLISIONS, any(|one| one.collisions.is_some())),
            (Self::FREQUENT_COLLISIONS, any(collides_often)),
            (
                Self::UNEVEN_LOSS_IN_MIXTURE,
                any(|one| one.has_uneven_loss() && one.is_mixed()),
            ),
            (Self::NO_FORCE, !has_force),
            (Self::ALTERED_FIELD, is_altered),
            (Self::SPECIES_AXES_OR_APPLIED_FIELD, !is_simplest),
            (Self::MAGNETIC_FIELD, plasma.is_magnetic()),
            (Self::MAXWELL, plasma.maxwell.is_some()),
            (Self::RELATIVITY, plasma.is_relativistic()),
            (Self::LASER, plasma.laser.is_some()),
            (Self::WALLS, plasma.walls.is_some()),
            (Self::OPEN_WALL, plasma.is_open()),
            (Self::INFLOW, any(comes_in)),
        ]
    }
}

fn comes_in(species: &Species) -> bool {
    (0..2).any(|side| species.inflows[side].is_some() || species.reflections[side].fract() != 0.0)
}

fn collides_often(species: &Species) -> bool {
    let space = &species.unknown.columns;
    let crossing = space.axes[0].length() / species.velocity().axes[0].largest_magnitude();
    species.collisions.iter().any(|given| {
        given.is_mixed || bound(&given.frequency.formula, &space.axes) * crossing > 0.3
    })
}

fn has_jumps(flow: &PlanarFlow) -> bool {
    let (Initial::Formula(formula), None) = (&flow.unknown.initial, &flow.random_forcing) else {
        return flow.random_forcing.is_some();
    };
    flow.viscosity == 0.0 && switches(formula, &flow.unknown.axes())
}
