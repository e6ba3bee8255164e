//! Collisions and sources, as one stiff term.

use super::collisions::{Collisions, Partners};
use super::inputs::Inputs;
use super::source::Source;
use crate::case::{Case, Species};
use crate::kernels::collisions::Action;
use crate::models::sampler::OnSpace;
use crate::models::vlasov::transport::Acceleration;
use crate::parallel::{Slab, World};
use crate::stepping::Span;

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
}

impl Terms {
    pub fn new(world: &World, case: &Case, species: &Species) -> Self {
        let loss = species
            .collisions
            .as_ref()
            .and(species.source.as_ref())
            .and_then(|source| source.loss.as_ref());
        Self {
            collisions: Collisions::of(species),
            source: Source::of(world, case, species),
            coupling: match loss {
                None => Coupling::None,
                Some(_) if species.has_uneven_loss() => Coupling::Joint,
                Some(loss) => Coupling::Uniform(Box::new(OnSpace::with_time_at(
                    &case.grid.space,
                    &loss.formula,
                    species.unknown.axes().len(),
                ))),
            },
        }
    }

    /// Gives the formulas of a `species` what they read.
    pub fn update_inputs(&mut self, species: &Species, inputs: &Inputs) {
        if let Some((collisions, given)) = self.collisions.as_mut().zip(species.collisions.as_ref())
        {
            inputs.update(&given.frequency, |place, values| {
                collisions.frequency.read(place, values)
            });
        }
        let Some((source, given)) = self.source.as_mut().zip(species.source.as_ref()) else {
            return;
        };
        for (part, coefficient) in [
            (&mut source.gain, &given.gain),
            (&mut source.loss, &given.loss),
        ] {
            if let Some((part, coefficient)) = part.as_mut().zip(coefficient.as_ref()) {
                inputs.update(coefficient, |place, values| part.read(place, values));
            }
        }
        if let (Coupling::Uniform(loss), Some(coefficient)) = (&mut self.coupling, &given.loss) {
            inputs.update(coefficient, |place, values| loss.read(place, values));
        }
    }

    /// How long the collisions act in an action over a `span`, at each point.
    pub fn set_durations(&mut self, action: Action, span: Span) -> Option<&[f64]> {
        let (durations, h) = (&mut self.collisions.as_mut()?.durations, span.length);
        match (action, &mut self.coupling) {
            (Action::Evaluate { .. }, _) => durations.fill(1.0),
            (Action::Relax, Coupling::Uniform(loss)) => durations
                .iter_mut()
                .zip(loss.at(span.at(1.0)))
                .for_each(|(duration, loss)| *duration = h / (1.0 + h * loss)),
            _ => durations.fill(h),
        }
        Some(durations)
    }

    /// The part of an action that comes before the collisions.
    pub fn begin(&mut self, action: Action, f: &mut Slab, span: Span, collides: bool) {
        let (Some(source), h) = (&mut self.source, span.length) else {
            return;
        };
        match (action, &self.coupling) {
            (Action::Relax, Coupling::Joint) if source.gain.is_some() => {
                source.update(f, None, span.at(1.0), |at| at.own + h * at.gain)
            }
            (Action::Relax, Coupling::Joint) | (Action::Evaluate { .. }, _) => {}
            (Action::Relax, _) => source.relax(f, span),
            _ if collides => source.advance(f, span.part(0, 2)),
            _ => source.advance(f, span),
        }
    }

    /// The collisions of an action, with the frequencies at a `time`, and the rest of a relaxation
    /// or an advance.
    pub fn finish(
        &mut self,
        species: &mut Acceleration,
        action: Action,
        f: &mut Slab,
        (span, time): (Span, f64),
        partners: Option<Partners>,
    ) {
        let Some(collisions) = &mut self.collisions else {
            return;
        };
        match (action, &self.coupling, &mut self.source) {
            (
                Action::Relax,
                Coupling::Joint,
                Some(Source {
                    loss: Some(loss), ..
                }),
            ) => collisions.relax_with_loss(species, f, loss.at(time), span),
            (Action::Advance { .. }, _, Some(source)) => {
                collisions.apply(species, f, action, time, partners);
                source.advance(f, span.part(1, 2));
            }
            _ => collisions.apply(species, f, action, time, partners),
        }
    }
}
