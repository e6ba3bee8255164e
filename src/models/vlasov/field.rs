//! The electric field of the particles.

use crate::grid::{Block, PerAxis};
use crate::kernels::sums::exact::Sums;
use crate::parallel::World;
use crate::poisson::Output;
use crate::poisson::replicated::ReplicatedPoisson;
use crate::timing::{Phase, timed};

/// For each axis, a value at every point of space.
pub type Components = Vec<Vec<f64>>;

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

/// With `Δψ = ρ`, the field is `∇ψ` and the potential `-ψ`.
pub struct FieldSolver {
    poisson: ReplicatedPoisson,
    gradient: PerAxis<Output>,
}

impl FieldSolver {
    pub fn new(world: World, space: &Block) -> Self {
        let gradient = (0..space.dimensions())
            .map(|axis| Output::Derivative { axis, factor: 1.0 })
            .collect();
        Self {
            poisson: ReplicatedPoisson::new(world, space),
            gradient,
        }
    }

    /// The field of the charge that all ranks have deposited.
    pub fn solve(&mut self, deposit: &Sums, field: &mut Field) {
        timed(Phase::FieldSolve, || {
            self.poisson.solve(
                deposit,
                &self.gradient,
                &mut field.charge_density,
                &mut field.electric,
            )
        });
    }

    pub fn potential(&mut self, deposit: &Sums) -> Vec<f64> {
        let mut charge_density = vec![0.0; deposit.limbs().0.len()];
        let mut potential = charge_density.clone();
        self.poisson.solve(
            deposit,
            &[Output::Potential { factor: -1.0 }],
            &mut charge_density,
            std::slice::from_mut(&mut potential),
        );
        potential
    }
}
