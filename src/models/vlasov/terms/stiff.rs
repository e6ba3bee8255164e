//! Collisions and sources, as one stiff term.

use super::source::Source;
use crate::case::{Case, Species};
use crate::kernels::collisions::Action;

use crate::models::sampler::OnSpace;

use crate::models::vlasov::transport::{Acceleration, Push};
use crate::parallel::{Operand, Phase, Slab, World};
use crate::stepping::Span;

pub struct Collisions {
    pub frequency: OnSpace,
    /// The frequency times the duration at each point.
    strengths: Vec<f64>,
    follows_the_drift: bool,
}

impl Collisions {
    fn set_strengths(&mut self, time: f64, duration: impl Fn(usize) -> f64) {
        let points = self
            .strengths
            .iter_mut()
            .zip(self.frequency.at(time))
            .enumerate();
        points.for_each(|(point, (strength, frequency))| *strength = frequency * duration(point));
    }

    fn apply(
        &mut self,
        species: &mut Acceleration,
        f: &mut Slab,
        action: Action,
        time: f64,
        duration: impl Fn(usize) -> f64,
    ) {
        self.set_strengths(time, duration);
        species.pass_with_workers(
            Phase::StiffTerms,
            None,
            &mut [Operand::update(f)],
            |_, worker, points, bundles| {
                worker
                    .collider()
                    .apply(action, &mut bundles[0], &self.strengths[points.clone()]);
            },
        );
    }

    /// A kick with two half steps of the collisions, in one pass. They leave the field as it is.
    pub fn with_kick(&mut self, species: &mut Acceleration, f: &mut Slab, push: Push, span: Span) {
        // Halves that commute with the kick can share their work.
        let steps = if self.follows_the_drift { 2 } else { 1 };
        self.set_strengths(span.at(0.5), |_| 0.5 * steps as f64 * span.length);
        species.pass_with_workers(
            Phase::ColumnSweeps,
            None,
            &mut [Operand::update(f)],
            |motion, worker, points, bundles| {
                let (strengths, f) = (&self.strengths[points.clone()], &mut bundles[0]);
                if !self.follows_the_drift {
                    worker
                        .collider()
                        .apply(Action::Advance { steps }, f, strengths);
                }
                motion.push(&mut worker.sweeper, push, points, f);
                worker
                    .collider()
                    .apply(Action::Advance { steps }, f, strengths);
            },
        );
    }
}

/// How a loss enters the relaxation of collisions.
enum Coupling {
    None,
    /// A loss that is the same at all velocities only shortens their step.
    Uniform(Box<OnSpace>),
    /// Any other is solved for with them.
    Joint,
}

/// Those of one species.
pub struct Terms {
    pub collisions: Option<Collisions>,
    pub source: Option<Source>,
    coupling: Coupling,
    /// Whether the collisions are left to the one kick of a step.
    is_in_kick: bool,
}

impl Terms {
    pub fn new(world: &World, case: &Case, species: &Species) -> Self {
        let velocities = case.space.dimensions()..species.unknown.axes().len();
        let loss = species
            .collisions
            .as_ref()
            .and(species.source.as_ref())
            .and_then(|source| source.loss.as_ref());
        // An electromagnetic field has taken the current before a kick begins.
        let changes_the_current = case.maxwell().is_some()
            && species
                .collisions
                .iter()
                .any(|given| !given.operator.keeps_energy());
        Self {
            collisions: species.collisions.as_ref().map(|given| Collisions {
                frequency: OnSpace::new(&case.space, &given.frequency),
                strengths: vec![0.0; case.space.points()],
                follows_the_drift: given.operator.keeps_energy(),
            }),
            source: Source::of(world, case, species),
            coupling: match loss {
                None => Coupling::None,
                Some(loss) if velocities.clone().any(|axis| loss.uses(axis)) => Coupling::Joint,
                Some(loss) => Coupling::Uniform(Box::new(OnSpace::with_time_at(
                    &case.space,
                    loss,
                    velocities.end,
                ))),
            },
            is_in_kick: case.scheme.corrections == 0
                && case.scheme.splitting.order() <= 2
                && !changes_the_current,
        }
    }

    /// `V`, with the collisions of the whole `step` if it has one kick.
    pub fn kick(&mut self, species: &mut Acceleration, f: &mut Slab, push: Push, step: Span) {
        match self.collisions.as_mut().filter(|_| self.is_in_kick) {
            Some(collisions) => collisions.with_kick(species, f, push, step),
            None => species.push(f, push),
        }
    }

    pub fn evaluate(&mut self, species: &mut Acceleration, f: &Slab, span: Span, rate: &mut Slab) {
        let (time, duration) = (span.start, span.length);
        rate.combine(0.0, self.collisions.iter().map(|_| (1.0, f)));
        if let Some(collisions) = &mut self.collisions {
            collisions.apply(species, rate, Action::Evaluate { duration }, time, |_| 1.0);
        }
        if let Some(source) = &mut self.source {
            source.add_rate(rate, f, time);
        }
    }

    pub fn relax(&mut self, species: &mut Acceleration, f: &mut Slab, span: Span) {
        let (time, h) = (span.at(1.0), span.length);
        if let (Coupling::Joint, Some(source), Some(collisions)) =
            (&self.coupling, &mut self.source, &mut self.collisions)
        {
            if source.gain.is_some() {
                source.update(f, None, time, |at| at.own + h * at.gain);
            }
            collisions.set_strengths(time, |_| h);
            let loss = source.loss.as_mut().expect("a loss").at(time);
            let operands = &mut [Operand::update(f), Operand::read(loss)];
            return species.pass_with_workers(
                Phase::StiffTerms,
                None,
                operands,
                |_, worker, points, bundles| {
                    let [f, loss] = bundles else {
                        unreachable!("two operands")
                    };
                    worker.collider().relax_with_loss(
                        f,
                        loss,
                        h,
                        &collisions.strengths[points.clone()],
                    );
                },
            );
        }
        if let Some(source) = &mut self.source {
            source.relax(f, span);
        }
        if let Some(collisions) = &mut self.collisions {
            let losses = match &mut self.coupling {
                Coupling::Uniform(loss) => loss.at(time),
                _ => &[],
            };
            let duration = |point| h / (1.0 + h * losses.get(point).unwrap_or(&0.0));
            collisions.apply(species, f, Action::Relax, time, duration);
        }
    }

    pub fn advance(&mut self, species: &mut Acceleration, f: &mut Slab, span: Span) {
        let Some(collisions) = self.collisions.as_mut().filter(|_| !self.is_in_kick) else {
            return self
                .source
                .iter_mut()
                .for_each(|source| source.advance(f, span));
        };
        self.source
            .iter_mut()
            .for_each(|source| source.advance(f, span.part(0, 2)));
        collisions.apply(
            species,
            f,
            Action::Advance { steps: 1 },
            span.at(0.5),
            |_| span.length,
        );
        self.source
            .iter_mut()
            .for_each(|source| source.advance(f, span.part(1, 2)));
    }
}
