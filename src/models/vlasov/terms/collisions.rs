//! The passes over the columns in which a species collides.

use arrayvec::ArrayVec;

use super::inputs::Inputs;
use super::pairs::Pairs;
use crate::case::Species;
use crate::kernels::collisions::Action;
use crate::kernels::memory::bundle::MOST_COLUMNS;
use crate::models::sampler::OnSpace;
use crate::models::vlasov::transport::{Acceleration, Push};
use crate::parallel::{Operand, Phase, Slab};
use crate::stepping::Span;

/// The pairs, the present moments of all species, and the place of this one among them.
pub type Partners<'a> = (&'a Pairs, &'a Inputs, usize);

pub struct Collisions {
    pub frequency: OnSpace,
    /// How long they act at each point, and the frequency times that.
    pub durations: Vec<f64>,
    strengths: Vec<f64>,
    follows_the_drift: bool,
    is_mixed: bool,
}

impl Collisions {
    pub fn of(species: &Species) -> Option<Self> {
        let (given, space) = (species.collisions.as_ref()?, &species.unknown.columns);
        Some(Self {
            frequency: OnSpace::new(space, &given.frequency.formula),
            durations: vec![0.0; space.points()],
            strengths: vec![0.0; space.points()],
            follows_the_drift: given.operator.keeps_energy(),
            is_mixed: given.is_mixed,
        })
    }

    fn set_strengths(&mut self, time: f64) {
        let factors = self.frequency.at(time).iter().zip(&self.durations);
        self.strengths
            .iter_mut()
            .zip(factors)
            .for_each(|(strength, (frequency, duration))| *strength = frequency * duration);
    }

    pub fn apply(
        &mut self,
        species: &mut Acceleration,
        f: &mut Slab,
        action: Action,
        time: f64,
        partners: Option<Partners>,
    ) {
        self.set_strengths(time);
        species.pass_with_workers(
            Phase::StiffTerms,
            None,
            &mut [Operand::update(f)],
            |_, worker, points, bundles| {
                let (strengths, f) = (&self.strengths[points.clone()], &mut bundles[0]);
                let Some((pairs, inputs, own)) = partners.filter(|_| self.is_mixed) else {
                    return worker.collider().apply(action, f, strengths);
                };
                let at_point =
                    |point| pairs.exchanges(&mut worker.mixture, inputs, action, point, own);
                let exchanges: ArrayVec<_, MOST_COLUMNS> = points.clone().map(at_point).collect();
                worker.collider().mix(action, f, strengths, &exchanges);
            },
        );
    }

    /// A backward Euler step together with a `loss` that depends on the velocity.
    pub fn relax_with_loss(
        &mut self,
        species: &mut Acceleration,
        f: &mut Slab,
        loss: &Slab,
        span: Span,
    ) {
        self.set_strengths(span.at(1.0));
        let operands = &mut [Operand::update(f), Operand::read(loss)];
        species.pass_with_workers(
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
                    span.length,
                    &self.strengths[points.clone()],
                );
            },
        );
    }

    /// A kick with two half steps of the collisions, in one pass. They leave the field as it is.
    pub fn with_kick(&mut self, species: &mut Acceleration, f: &mut Slab, push: Push, span: Span) {
        // Halves that commute with the kick can share their work.
        let steps = if self.follows_the_drift { 2 } else { 1 };
        self.durations.fill(0.5 * steps as f64 * span.length);
        self.set_strengths(span.at(0.5));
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
