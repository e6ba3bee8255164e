//! The settings of one model.

use super::{PlanarFlow, Plasma, Unknown};

#[derive(Clone, Debug, PartialEq)]
pub enum Physics {
    Plasma(Box<Plasma>),
    Flow(Box<PlanarFlow>),
}

impl Physics {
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
                let of_laser = plasma.laser.iter_mut().flat_map(|laser| &mut laser.parts);
                let parts = plasma
                    .maxwell
                    .iter_mut()
                    .flat_map(|maxwell| &mut maxwell.parts)
                    .chain(of_laser);
                let species = plasma.species.iter_mut().map(|one| &mut one.unknown);
                species.chain(parts.map(|part| &mut part.unknown)).collect()
            }
            Self::Flow(flow) => vec![&mut flow.unknown],
        }
    }
}
