//! The field of the particles: electric, or of gravity.

use glam::DVec3;

use super::electrons::BoltzmannField;
use crate::case::{FieldLaw, Plasma};
use crate::grid::{Block, PerAxis};
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::Sums;
use crate::kernels::sums::integrals;
use crate::models::sampler::OnSpace;
use crate::parallel::{Phase, World};
use crate::poisson::Output;
use crate::poisson::boltzmann::Failure;
use crate::poisson::bounded::{BoundedPoisson, End};
use crate::poisson::replicated::ReplicatedPoisson;
use crate::stepping::Sum;

/// For each axis, a value at every point of space.
pub type Components = Vec<Vec<f64>>;

/// With zeros for the components that it lacks.
#[inline]
pub fn vector_at(components: &[Vec<f64>], point: usize) -> DVec3 {
    [0, 1, 2]
        .map(|axis| components.get(axis).map_or(0.0, |values| values[point]))
        .into()
}

/// Every rank has it on all of space.
#[derive(Clone)]
pub struct Field {
    pub charge_density: Vec<f64>,
    pub electric: Components,
}

impl Field {
    pub fn zero(space: &Block) -> Self {
        let zeros = vec![0.0; space.points()];
        Self {
            electric: vec![zeros.clone(); space.dimensions()],
            charge_density: zeros,
        }
    }
}

enum Poisson {
    Fourier(Box<ReplicatedPoisson>),
    /// With the walls at no potential and no field.
    Bounded(BoundedPoisson),
    Boltzmann(Box<BoltzmannField>),
}

/// With `Δψ = ρ/ε`, the field is `∇ψ` and the potential `-ψ`.
pub struct FieldSolver {
    world: World,
    poisson: Poisson,
    law: FieldLaw,
    is_isolated: bool,
    /// Workspace for the sum of the limbs of the charge.
    sums: Sums,
    gradient: PerAxis<Output>,
    /// The field and the potential of a fixed background. With Boltzmann electrons it has none of its own.
    background: Option<(Field, Vec<f64>)>,
    /// Workspace for a potential, and for the field that goes with it.
    potential: Vec<f64>,
    spare: Option<Field>,
}

fn add(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| *sum += term);
}

impl FieldSolver {
    pub fn new(world: &World, plasma: &Plasma) -> Self {
        let (space, law) = (plasma.space(), plasma.field);
        let ends = plasma.walls.as_ref().map(|walls| {
            [0, 1].map(|side| End {
                fixes_slope: walls[side].fixes_field,
                is_mirror: walls[side].reflects && !plasma.has_force_at(side),
            })
        });
        let poisson = match (law.electrons(), ends) {
            (Some(given), _) => {
                Poisson::Boltzmann(Box::new(BoltzmannField::new(world, plasma, given, ends)))
            }
            (None, Some(ends)) => Poisson::Bounded(BoundedPoisson::new(&space.axes[0], ends)),
            (None, None) => Poisson::Fourier(Box::new(ReplicatedPoisson::new(
                world,
                space,
                plasma.surroundings,
                law.screening(),
            ))),
        };
        let factor = 1.0 / law.permittivity();
        let mut solver = Self {
            world: world.clone(),
            poisson,
            law,
            is_isolated: !plasma.surroundings.is_periodic(),
            sums: Sums::new(space.points()),
            gradient: (0..space.dimensions())
                .map(|axis| Output::Derivative { axis, factor })
                .collect(),
            background: None,
            potential: vec![0.0; space.points()],
            spare: Some(Field::zero(space)),
        };
        if let Some(formula) = &plasma.background {
            let (mut deposit, mut field) = (Sums::new(space.points()), Field::zero(space));
            if world.is_root() {
                for (point, &charge) in OnSpace::new(space, formula).at(0.0).iter().enumerate() {
                    deposit.add(point, [charge, 0.0]);
                }
            }
            let potential = if law.electrons().is_some() {
                solver.sum_charge(&deposit, &mut field);
                Vec::new()
            } else {
                solver.solve(&deposit, &mut field);
                solver.potential(&deposit).to_vec()
            };
            solver.background = Some((field, potential));
        }
        solver
    }

    pub fn background_density(&self) -> Option<&[f64]> {
        Some(&self.background.as_ref()?.0.charge_density)
    }

    /// The field of the charge that all ranks have deposited, and of the background.
    pub fn solve(&mut self, deposit: &Sums, field: &mut Field) {
        self.solve_with(deposit, &[], field);
        let fixed = self
            .background
            .iter()
            .flat_map(|(field, _)| &field.electric);
        field
            .electric
            .iter_mut()
            .zip(fixed)
            .for_each(|(component, fixed)| add(component, fixed));
    }

    /// What that charge adds to the field of the plasma, which is the sum `about`.
    pub fn solve_for_error(&mut self, deposit: &Sums, about: Sum<Field>, field: &mut Field) {
        self.solve_with(deposit, about, field);
        let Poisson::Boltzmann(electrons) = &mut self.poisson else {
            return;
        };
        let without = match about {
            [(_, known)] => known,
            _ => {
                let spare = self.spare.as_mut().expect("it is always put back");
                let fixed = self.background.iter().map(|(fixed, _)| (1.0, fixed));
                let charges = about
                    .iter()
                    .copied()
                    .chain(fixed)
                    .map(|(weight, one)| (weight, &one.charge_density[..]));
                self.world.timed(Phase::FieldSolve, || {
                    electrons.solve(charges, &mut spare.electric)
                });
                &*spare
            }
        };
        for (component, without) in field.electric.iter_mut().zip(&without.electric) {
            component
                .iter_mut()
                .zip(without)
                .for_each(|(value, without)| *value -= without);
        }
    }

    fn sum_charge(&mut self, deposit: &Sums, field: &mut Field) {
        self.sums.0.copy_from_slice(&deposit.0);
        self.world.sum(&mut self.sums.0);
        field
            .charge_density
            .iter_mut()
            .zip(self.sums.totals())
            .for_each(|(charge, total)| *charge = total);
    }

    /// A linear law gives the field of the `deposit` alone. Any other takes in the background and `others`.
    fn solve_with(&mut self, deposit: &Sums, others: Sum<Field>, field: &mut Field) {
        self.world.clone().timed(Phase::FieldSolve, || {
            if !matches!(self.poisson, Poisson::Fourier(_)) {
                self.sum_charge(deposit, field);
            }
            let Field {
                charge_density,
                electric,
            } = field;
            match &mut self.poisson {
                Poisson::Fourier(poisson) => {
                    poisson.solve(deposit, &self.gradient, charge_density, electric)
                }
                Poisson::Bounded(poisson) => poisson.solve(
                    charge_density,
                    1.0 / self.law.permittivity(),
                    &mut electric[0],
                    &mut self.potential,
                ),
                Poisson::Boltzmann(electrons) => {
                    let fixed = self.background.iter().map(|(fixed, _)| (1.0, fixed));
                    let others = others
                        .iter()
                        .copied()
                        .chain(fixed)
                        .map(|(weight, one)| (weight, &one.charge_density[..]));
                    electrons.solve(others.chain([(1.0, &charge_density[..])]), electric);
                }
            }
        });
    }

    /// Why a solve has failed, if any has.
    pub fn failure(&self) -> Option<Failure> {
        match &self.poisson {
            Poisson::Boltzmann(electrons) => electrons.failure,
            _ => None,
        }
    }

    pub fn potential(&mut self, deposit: &Sums) -> &[f64] {
        let mut spare = self.spare.take().expect("it is always put back");
        if let Poisson::Fourier(poisson) = &mut self.poisson {
            let output = Output::Potential {
                factor: -1.0 / self.law.permittivity(),
            };
            poisson.solve(
                deposit,
                &[output],
                &mut spare.charge_density,
                std::slice::from_mut(&mut self.potential),
            );
        } else {
            self.solve_with(deposit, &[], &mut spare);
            match &self.poisson {
                Poisson::Boltzmann(electrons) => self
                    .potential
                    .iter_mut()
                    .zip(electrons.potential())
                    .for_each(|(to, from)| *to = from),
                _ => self.potential.iter_mut().for_each(|value| *value = -*value),
            }
        }
        self.spare = Some(spare);
        if let Some((_, fixed)) = &self.background {
            add(&mut self.potential, fixed);
        }
        &self.potential
    }

    /// That of any Boltzmann electrons, summed over the points.
    pub fn energy_of_electrons<'a>(&mut self, deposit: impl FnOnce() -> &'a Sums) -> Option<f64> {
        self.law.electrons()?;
        self.potential(deposit());
        match &self.poisson {
            Poisson::Boltzmann(electrons) => Some(electrons.energy()),
            _ => None,
        }
    }

    /// `½ε Σ (E² + φ²/λ²)` over the points; or `½ Σ ρφ` if the field reaches beyond the box. The `deposit` is
    /// called for only where `φ` counts.
    pub fn energy<'a>(&mut self, field: &Field, deposit: impl FnOnce() -> &'a Sums) -> f64 {
        if self.law == FieldLaw::None {
            return 0.0;
        }
        if self.is_isolated {
            self.potential(deposit());
            let charges = [&field.charge_density[..]]
                .into_iter()
                .chain(self.background_density());
            return 0.5
                * charges
                    .map(|charge| integrals::product(Simd::chosen(), charge, 0.0, &self.potential))
                    .sum::<f64>();
        }
        let squares = |values: &[f64]| integrals::sum_of_squares(Simd::chosen(), values);
        let mut sum: f64 = field
            .electric
            .iter()
            .map(|component| squares(component))
            .sum();
        if self.law.screening() > 0.0 {
            sum += self.law.screening() * squares(self.potential(deposit()));
        }
        0.5 * self.law.permittivity() * sum
    }
}
