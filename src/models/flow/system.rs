//! The parts of the model, and its split step.

use super::moments::KeptMoments;
use super::operators::Operators;
use super::terms::Terms;
use super::velocity::{Induction, Velocity};
use crate::case::{Case, PlanarFlow, Unknown};
use crate::models::State;
use crate::models::modes::Modes;
use crate::models::sampler::Driven;

use crate::parallel::{RowTotals, Slab, World};
use crate::stepping::{Model, Node, Span, Splitting, StiffTerm, Vector};

/// The first half of Blanes and Moan's (2002) composition of order 4, for any first-order map.
const COMPOSITION: [f64; 6] = [
    0.079_203_696_431_195_7,
    0.130_311_410_182_166_3,
    0.222_861_495_867_607_7,
    -0.366_713_269_047_425_7,
    0.324_648_188_689_706_2,
    0.109_688_477_876_749_7,
];

pub struct Flow {
    pub world: World,
    pub unknown: Unknown,
    splitting: Splitting,
    pub induction: Induction,
    pub operators: Operators,
    pub terms: Option<Terms>,
    pub given: PlanarFlow,
    /// With the key of the forcing that they are for.
    least_speeds: Option<(f64, [f64; 2])>,
    /// Along x, and along y.
    pub modes: [Modes; 2],
    pub totals: RowTotals<4, 2>,
    /// Scratch space. What a scheme does not touch takes no memory.
    pub halfway: Node<Self>,
    pub source: State,
    pub moments: KeptMoments,
}

impl Flow {
    pub fn new(world: &World, case: &Case, given: &PlanarFlow, like: &State) -> Self {
        let unknown = given.unknown.clone();
        let induction = Induction::new(world, &case.grid.space, given);
        Self {
            world: world.clone(),
            splitting: case.numerics.scheme.splitting,
            terms: given.is_stiff().then(|| Terms::new(world, case, given)),
            given: given.clone(),
            least_speeds: None,
            induction,
            operators: Operators::new(world, case, given.beta),
            modes: [0, 1].map(|axis| Modes::new(case, &case.grid.space.axes[axis], &[])),
            totals: RowTotals::new(world, unknown.rows.points(), unknown.columns.points()),
            halfway: Node {
                state: like.zeros_like(),
                field: Velocity::new(world, &unknown),
                is_solved: false,
            },
            source: like.zeros_like(),
            moments: KeptMoments::new(world, &unknown),
            unknown,
        }
    }

    pub fn forcing(&mut self) -> Option<&mut Driven> {
        self.terms.as_mut()?.forcing.as_mut()
    }

    /// For each axis, the speed that the forcing gives a fluid while that crosses its first cell.
    /// A flow that starts from rest has no other to take a step from.
    pub fn least_speeds(&mut self, time: f64) -> [f64; 2] {
        let Some(forcing) = self.terms.as_mut().and_then(|terms| terms.forcing.as_mut()) else {
            return [0.0; 2];
        };
        let key = forcing.key_at(time);
        if let Some((_, speeds)) = self.least_speeds.filter(|(known, _)| *known == key) {
            return speeds;
        }
        let acceleration = &mut self.halfway.field;
        self.induction.solve(forcing.at(time), acceleration);
        let (peaks, axes) = (
            acceleration.peaks(&self.world),
            [&self.unknown.rows, &self.unknown.columns],
        );
        let speeds = [0, 1].map(|axis| (2.0 * peaks[axis] * axes[axis].cell_volume()).sqrt());
        self.least_speeds.insert((key, speeds)).1
    }

    fn relax_half(&mut self, node: &mut Node<Self>, span: Span) {
        if let Some(terms) = &mut self.terms {
            terms.advance(&mut node.state, &mut self.source, span);
            node.is_solved = false;
        }
    }

    /// The sweeps of a step, from a state that induces the velocity at the `start`.
    pub fn advect(&mut self, w: &mut Slab, start: &Velocity, h: f64) {
        match self.splitting {
            Splitting::Lie => self
                .operators
                .split(Splitting::Lie, w, Some(start.level), start, h),
            Splitting::Strang => self.midpoint_step(w, start, h),
            _ => self.step_on_two_copies(w, start, h),
        }
    }

    /// The sweeps freeze the velocity, so order 2 needs the one at the middle of the step.
    fn midpoint_step(&mut self, w: &mut Slab, start: &Velocity, h: f64) {
        let (halfway, velocity) = (&mut self.halfway.state[0], &mut self.halfway.field);
        halfway.combine(0.0, [(1.0, &*w)].into_iter());
        self.operators
            .split(Splitting::Lie, halfway, Some(start.level), start, 0.5 * h);
        self.induction.solve(halfway, velocity);
        velocity.mean = start.mean;
        self.operators
            .split(Splitting::Strang, w, Some(start.level), velocity, h);
    }

    /// Two copies of the state take turns to move in the frozen velocity of the other. Such a sweep
    /// does not change its own speed, so a composition holds.
    fn step_on_two_copies(&mut self, w: &mut Slab, start: &Velocity, h: f64) {
        let (copy, induced) = (&mut self.halfway.state[0], &mut self.halfway.field);
        copy.combine(0.0, [(1.0, &*w)].into_iter());
        let (mut moving, mut resting, mut before) = (copy, w, None);
        for &after in COMPOSITION.iter().chain(COMPOSITION.iter().rev()) {
            let mut velocity = start;
            if let Some(before) = before {
                self.induction.solve(resting, induced);
                induced.mean = start.mean;
                velocity = induced;
                self.operators
                    .sweep(1, moving, Some(start.level), velocity, before * h);
            }
            let across = before.unwrap_or(0.0) + after;
            self.operators
                .sweep(0, moving, Some(start.level), velocity, across * h);
            self.operators
                .sweep(1, moving, Some(start.level), velocity, after * h);
            (moving, resting, before) = (resting, moving, Some(after));
        }
    }
}

impl Model for Flow {
    type State = State;
    type Field = Velocity;

    fn new_field(&self) -> Velocity {
        Velocity::new(&self.world, &self.unknown)
    }

    fn solve(&mut self, state: &State, velocity: &mut Velocity) {
        self.induction.solve(&state[0], velocity);
        velocity.mean = self.given.mean_velocity;
    }

    fn split_step(&mut self, node: &mut Node<Self>, span: Span) {
        self.relax_half(node, span.part(0, 2));
        node.solve_if_stale(self);
        self.advect(&mut node.state[0], &node.field, span.length);
        node.is_solved = false;
        self.relax_half(node, span.part(1, 2));
    }

    fn book_totals(&mut self, state: &mut State, step: Span) {
        if let Some(forcing) = self.forcing() {
            forcing.book(&mut state.norm_bounds[0], step.length);
        }
    }

    fn stiff_term(&mut self) -> Option<&mut dyn StiffTerm<State>> {
        self.terms.as_mut().map(|terms| terms as _)
    }
}
