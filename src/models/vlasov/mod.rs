//! The Vlasov-Poisson system, for any number of species in one, two or three dimensions:
//! `f_t + v·∇_x f + (q/m)(E + E_ext)·∇_v f = 0`, with `∇·E = ρ - mean(ρ)` and `ρ = Σ q ∫ f dv`.
//!
//! A row of the state is all of space at one velocity, and a column all of velocity at one point of space.

mod acceleration;
mod applied;
mod correction;
mod diagnostics;
mod field;
mod moments;
mod streaming;
mod workload;

use super::HEADROOM;
use crate::case::{Case, Unknown};
use crate::grid::{Block, Boundary};
use crate::kernels::{Simd, integrals};
use crate::models::layout;
use crate::parallel::{Slab, World};
use crate::stepping::{Model, Span, Splitting, Stage};
use acceleration::Acceleration;
use applied::AppliedField;
pub use applied::check_external_field;
use diagnostics::Diagnostics;
use field::{Field, FieldSolver};
use streaming::{RowPass, Streaming};
pub use workload::workload;

struct Species {
    unknown: Unknown,
    /// A bound of `|f|` for exact sums.
    bound: f64,
}

pub struct Vlasov {
    world: World,
    space: Block,
    species: Vec<Species>,
    streaming: Streaming,
    accelerations: Vec<Acceleration>,
    field_solver: FieldSolver,
    /// Room for the field in the middle of a step.
    stage_field: Field,
    applied: AppliedField,
    diagnostics: Diagnostics,
}

impl Vlasov {
    /// `peaks` are the largest magnitudes of the initial data, one for each species.
    pub fn new(world: World, case: &Case, peaks: &[f64]) -> Self {
        let bounds: Vec<f64> = peaks.iter().map(|peak| HEADROOM * peak).collect();
        let species = case
            .unknowns
            .iter()
            .zip(&bounds)
            .map(|(unknown, &bound)| Species { unknown: unknown.clone(), bound });
        Self {
            world,
            space: case.space.clone(),
            species: species.collect(),
            streaming: Streaming::new(world, case, &bounds),
            accelerations: case
                .unknowns
                .iter()
                .map(|species| Acceleration::new(world, case, species))
                .collect(),
            field_solver: FieldSolver::new(world, &case.space),
            stage_field: Field::zero(&case.space),
            applied: AppliedField::new(case),
            diagnostics: Diagnostics::new(world, case),
        }
    }

    /// The square of the plasma frequency of a sole species.
    fn plasma_frequency_squared(&self, field: &Field) -> f64 {
        let Unknown { charge, mass, .. } = self.species[0].unknown;
        charge / mass * field.charge_density.iter().sum::<f64>() / self.space.points() as f64
    }

    fn can_lose_particles(&self) -> bool {
        self.species
            .iter()
            .flat_map(|species| &species.unknown.rows.axes)
            .any(|axis| axis.boundary != Boundary::Periodic)
    }
}

/// `(Σ q²n/m)^½` at the mean densities; zero for a flow. Its last bits depend on the ranks.
pub fn plasma_frequency(world: World, case: &Case, state: &[Slab]) -> f64 {
    let of_species = |(species, slab): (&Unknown, &Slab)| {
        let sum: f64 = slab.rows().map(|row| integrals::sum(Simd::chosen(), slab.row(row))).sum();
        species.charge.powi(2) / species.mass * sum * species.rows.cell_volume() / case.space.points() as f64
    };
    let mut square =
        [case.unknowns.iter().zip(state).filter(|_| case.equation.is_kinetic()).map(of_species).sum()];
    world.sum(&mut square);
    square[0].max(0.0).sqrt()
}

impl Model for Vlasov {
    type State = Vec<Slab>;
    type Field = Field;

    fn new_state(&self) -> Vec<Slab> {
        self.species.iter().map(|species| layout::new_slab(self.world, &species.unknown)).collect()
    }

    fn new_field(&self) -> Field {
        Field::zero(&self.space)
    }

    fn solve(&mut self, f: &Vec<Slab>, field: &mut Field) {
        self.streaming.deposit(f);
        self.streaming.with_deposit(|charge| self.field_solver.solve(charge, field));
    }

    fn starts_from_field(&self, splitting: Splitting) -> bool {
        matches!(splitting.stages(0.0).next(), Some(Stage::Kick(_)))
    }

    /// Algorithm 1 of the paper, and the other splittings.
    fn split_step(&mut self, splitting: Splitting, f: &mut Vec<Slab>, field: &Field, span: Span) {
        let w = if splitting == Splitting::Split6Vp {
            span.length.powi(2) * self.plasma_frequency_squared(field)
        } else {
            0.0
        };
        let (mut stages, mut elapsed) = (splitting.stages(w).enumerate().peekable(), 0.0);
        while let Some((index, stage)) = stages.next() {
            match stage {
                Stage::Drift(fraction) => {
                    let (drift, deposits) = (Some(fraction * span.length), stages.peek().is_some());
                    self.streaming.pass(f, RowPass { drift, deposits, ..RowPass::default() });
                    if deposits {
                        self.streaming
                            .with_deposit(|charge| self.field_solver.solve(charge, &mut self.stage_field));
                    }
                    elapsed += fraction;
                }
                Stage::Kick(fraction) => {
                    let applied = self
                        .applied
                        .at(span.at(elapsed), &[(1.0, if index == 0 { field } else { &self.stage_field })]);
                    for (species, f) in self.accelerations.iter_mut().zip(&mut *f) {
                        species.kick(f, applied, fraction * span.length);
                    }
                }
            }
        }
    }
}
