//! Boltzmann electrons, whose density follows from the potential.

use crate::case::{Electrons, Plasma};
use crate::parallel::World;
use crate::poisson::boltzmann::{
    Boltzmann, Failure, Laplacian, PeriodicBlock, PeriodicLine, Walled,
};
use crate::poisson::bounded::End;

pub struct BoltzmannField {
    given: Electrons,
    solver: Boltzmann,
    source: Vec<f64>,
    /// The first since the run began.
    pub failure: Option<Failure>,
}

impl BoltzmannField {
    /// The equation is nonlinear, so it takes in the potential or the field of each wall.
    pub fn new(world: &World, plasma: &Plasma, given: Electrons, ends: Option<[End; 2]>) -> Self {
        let (space, length_squared) = (plasma.space(), given.debye_squared());
        let laplacian: Box<dyn Laplacian> = match (&space.axes[..], plasma.walls.as_ref().zip(ends))
        {
            ([x], Some((walls, ends))) => {
                let at_walls = walls.each_ref().map(|wall| {
                    let value =
                        wall.value.evaluate(&[0.0], &mut Vec::new()) / given.thermal_potential();
                    if wall.fixes_field { -value } else { value }
                });
                Box::new(Walled::new(x, ends, at_walls, length_squared))
            }
            ([x], None) => Box::new(PeriodicLine::new(x, length_squared)),
            _ => Box::new(PeriodicBlock::new(world, space, length_squared)),
        };
        Self {
            given,
            solver: Boltzmann::new(laplacian, space.points()),
            source: vec![0.0; space.points()],
            failure: None,
        }
    }

    /// For a weighted sum of charge densities.
    pub fn solve<'a>(
        &mut self,
        charges: impl Iterator<Item = (f64, &'a [f64])>,
        field: &mut [Vec<f64>],
    ) {
        self.source.fill(0.0);
        for (weight, charge) in charges {
            let weight = weight / self.given.neutralised();
            self.source
                .iter_mut()
                .zip(charge)
                .for_each(|(sum, charge)| *sum += weight * charge);
        }
        let outcome = self.solver.solve(&self.source);
        self.failure = self.failure.or(outcome.err());
        self.solver.gradient(-self.given.thermal_potential(), field);
    }

    /// That of the last solve.
    pub fn potential(&self) -> impl Iterator<Item = f64> {
        self.solver
            .solution()
            .iter()
            .map(|u| u * self.given.thermal_potential())
    }

    /// Their free energy `T Σ n(ln(n/n₀) - 1)` over the points, after the last solve.
    pub fn energy(&self) -> f64 {
        // The uniform part is kept out of the sum, where it would drown a small wave in round-off.
        let u = self.solver.solution();
        let varying: f64 = u.iter().map(|&u| libm::expm1(u) * (u - 1.0) + u).sum();
        self.given.temperature * self.given.density * (varying - u.len() as f64)
    }
}
