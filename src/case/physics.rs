//! The settings of one model.

use super::flow::{self, PlanarFlow};
use super::input::source::Problem;
use super::plasma::{self, Plasma};
use super::{Equation, Unknown};
use crate::kernels::sweep::SweepMethod;
use crate::stepping::TimeScheme;

#[derive(Clone, Debug)]
pub enum Physics {
    Plasma(Box<Plasma>),
    Flow(Box<PlanarFlow>),
}

impl Physics {
    pub fn equation(&self) -> Equation {
        match self {
            Self::Plasma(_) => Equation::VlasovPoisson,
            Self::Flow(flow) if flow.is_guiding_center => Equation::GuidingCenter,
            Self::Flow(_) => Equation::Euler,
        }
    }

    pub fn unknowns(&self) -> impl Iterator<Item = &Unknown> + Clone {
        let (species, scalar) = match self {
            Self::Plasma(plasma) => (&plasma.species[..], None),
            Self::Flow(flow) => (&[][..], Some(&flow.unknown)),
        };
        species.iter().map(|one| &one.unknown).chain(scalar)
    }

    /// All that has initial data: those, and then the parts of an electromagnetic field.
    pub fn inputs_mut(&mut self) -> Vec<&mut Unknown> {
        match self {
            Self::Plasma(plasma) => {
                let parts = plasma
                    .maxwell
                    .iter_mut()
                    .flat_map(|maxwell| &mut maxwell.parts);
                let species = plasma.species.iter_mut().map(|one| &mut one.unknown);
                species.chain(parts.map(|part| &mut part.unknown)).collect()
            }
            Self::Flow(flow) => vec![&mut flow.unknown],
        }
    }

    pub fn is_stiff(&self) -> bool {
        match self {
            Self::Plasma(plasma) => plasma.is_stiff(),
            Self::Flow(flow) => flow.is_stiff(),
        }
    }

    /// The order of a scheme here. A stiff term around a splitting lowers it.
    pub fn time_order(&self, scheme: TimeScheme) -> usize {
        let is_split = self.is_stiff() && scheme.corrections == 0;
        scheme.order().min(if is_split { 2 } else { usize::MAX })
    }

    /// Why a method does not hold here, if it does not.
    pub fn refusal(&self, scheme: TimeScheme, method: SweepMethod) -> Option<Problem> {
        match self {
            Self::Plasma(plasma) => plasma::keys::refusal(plasma, scheme, method),
            Self::Flow(flow) => flow::keys::refusal(flow, scheme, method),
        }
    }
}
