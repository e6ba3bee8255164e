//! Collisions and sources, as one stiff term.

use super::collisions::{Collisions, Partners};
use super::source::Source;
use crate::case::{Case, Coefficient, Species};
use crate::kernels::collisions::Action;
use crate::models::sampler::OnSpace;
use crate::models::validity::Checked;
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
        let source = species.collisions.as_ref().and(species.source.as_ref());
        let loss = source.and_then(|source| source.loss.as_ref());
        let (space, time) = (&case.grid.space, species.unknown.axes().len());
        Self {
            collisions: Collisions::of(species),
            source: Source::of(world, case, species),
            coupling: match loss {
                None => Coupling::None,
                Some(_) if species.has_uneven_loss() => Coupling::Joint,
                Some(loss) => Coupling::Uniform(Box::new(OnSpace::on_points(
                    space,
                    &loss.formula,
                    0..space.points(),
                    time,
                ))),
            },
        }
    }

    /// Calls `visit` with each formula on its grid, and with what the case of a `species` gave for it.
    pub fn each_formula(
        &mut self,
        species: &Species,
        mut visit: impl FnMut(&mut dyn Checked, &Coefficient),
    ) {
        if let (Some(own), Some(given)) = (&mut self.collisions, &species.collisions) {
            visit(&mut own.frequency, &given.frequency);
        }
        let (Some(own), Some(given)) = (&mut self.source, &species.source) else {
            return;
        };
        for (own, given) in [(&mut own.gain, &given.gain), (&mut own.loss, &given.loss)] {
            own.iter_mut()
                .zip(given)
                .for_each(|(own, given)| visit(own, given));
        }
        if let (Coupling::Uniform(own), Some(given)) = (&mut self.coupling, &given.loss) {
            visit(&mut **own, given);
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
        if let (Action::Relax, Coupling::Joint) = (action, &self.coupling) {
            let loss = self.source.as_mut().and_then(|source| source.loss.as_mut());
            return collisions.relax_with_loss(species, f, loss.expect("a loss").at(time), span);
        }
        collisions.apply(species, f, action, time, partners);
        if let (Action::Advance { .. }, Some(source)) = (action, &mut self.source) {
            source.advance(f, span.part(1, 2));
        }
    }
}
