//! The field of the particles: electric, or of gravity.

use glam::DVec3;

use crate::case::{FieldLaw, Plasma};
use crate::grid::{Block, PerAxis};
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::Sums;
use crate::kernels::sums::integrals;
use crate::models::sampler::OnSpace;
use crate::parallel::{Phase, World};
use crate::poisson::Output;
use crate::poisson::bounded::{BoundedPoisson, End};
use crate::poisson::replicated::ReplicatedPoisson;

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
    Periodic(Box<ReplicatedPoisson>),
    /// With the walls at no potential and no field, and workspace for the sum of the charge's limbs.
    Bounded(BoundedPoisson, Sums),
}

/// With `Δψ = ρ/ε`, the field is `∇ψ` and the potential `-ψ`.
pub struct FieldSolver {
    world: World,
    poisson: Poisson,
    law: FieldLaw,
    gradient: PerAxis<Output>,
    /// The field and the potential of a fixed background.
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
        let poisson = match &plasma.walls {
            None => Poisson::Periodic(Box::new(ReplicatedPoisson::new(
                world,
                space,
                law.screening(),
            ))),
            Some(walls) => {
                let ends = [0, 1].map(|side| End {
                    fixes_slope: walls[side].fixes_field,
                    is_mirror: walls[side].reflects && !plasma.has_force_at(side),
                });
                Poisson::Bounded(
                    BoundedPoisson::new(&space.axes[0], ends),
                    Sums::new(space.points()),
                )
            }
        };
        let factor = 1.0 / law.permittivity();
        let mut solver = Self {
            world: world.clone(),
            poisson,
            law,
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
            solver.solve(&deposit, &mut field);
            solver.background = Some((field, solver.potential(&deposit).to_vec()));
        }
        solver
    }

    pub fn background_density(&self) -> Option<&[f64]> {
        Some(&self.background.as_ref()?.0.charge_density)
    }

    /// The field of the charge that all ranks have deposited, and of the background.
    pub fn solve(&mut self, deposit: &Sums, field: &mut Field) {
        self.solve_for_error(deposit, field);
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

    /// The field of that charge alone.
    pub fn solve_for_error(&mut self, deposit: &Sums, field: &mut Field) {
        self.world
            .timed(Phase::FieldSolve, || match &mut self.poisson {
                Poisson::Periodic(poisson) => poisson.solve(
                    deposit,
                    &self.gradient,
                    &mut field.charge_density,
                    &mut field.electric,
                ),
                Poisson::Bounded(poisson, sums) => {
                    sums.0.copy_from_slice(&deposit.0);
                    self.world.sum(&mut sums.0);
                    field
                        .charge_density
                        .iter_mut()
                        .zip(sums.totals())
                        .for_each(|(charge, total)| *charge = total);
                    poisson.solve(
                        &field.charge_density,
                        1.0 / self.law.permittivity(),
                        &mut field.electric[0],
                        &mut self.potential,
                    );
                }
            });
    }

    pub fn potential(&mut self, deposit: &Sums) -> &[f64] {
        let mut spare = self.spare.take().expect("it is always put back");
        if let Poisson::Periodic(poisson) = &mut self.poisson {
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
            self.solve_for_error(deposit, &mut spare);
            self.potential.iter_mut().for_each(|value| *value = -*value);
        }
        self.spare = Some(spare);
        if let Some((_, fixed)) = &self.background {
            add(&mut self.potential, fixed);
        }
        &self.potential
    }

    /// `½ε Σ (E² + φ²/λ²)` over the points. Only screening calls for the `deposit`.
    pub fn energy<'a>(&mut self, field: &Field, deposit: impl FnOnce() -> &'a Sums) -> f64 {
        if self.law == FieldLaw::None {
            return 0.0;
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
