//! The Vlasov-Poisson system, for any number of species in one, two or three dimensions:
//! `f_t + v·∇_x f + (q/m)(E + E_ext)·∇_v f = 0`, with `∇·E = ρ - mean(ρ)` and `ρ = Σ q ∫ f dv`.
//!
//! A row of the state is all of space at one velocity, and a column all of velocity at one point of space.

mod applied;
mod diagnostics;
mod moments;
mod operators;

use super::HEADROOM;
use crate::case::{Case, Unknown};
use crate::grid::Block;
use crate::kernels::exact_sum::{Limbs, Sums};
use crate::kernels::sweep::{SweepMethod, Sweeper};
use crate::kernels::{Simd, integrals};
use crate::models::layout;
use crate::parallel::{Columns, Exchange, Partition, Slab, World, team};
use crate::poisson::replicated::ReplicatedPoisson;
use crate::stepping::{Model, Node, Span, Splitting, Stage};
use applied::AppliedField;
pub use applied::check_external_field;
use diagnostics::Diagnostics;
use operators::Streaming;

/// The charge density, then each component of `E`, on all of space.
type Field = Vec<Vec<f64>>;

struct Species {
    unknown: Unknown,
    streaming: Streaming,
    columns: Columns,
    /// A bound of `|f|` for exact sums.
    bound: f64,
}

struct Worker {
    sweeper: Sweeper,
    charge: Sums,
}

pub struct Vlasov {
    world: World,
    space: Block,
    species: Vec<Species>,
    method: SweepMethod,
    workers: Vec<Worker>,
    charge_limbs: Limbs,
    poisson: ReplicatedPoisson,
    /// The field of the state, or of its error, after the latest drift.
    stage_field: Field,
    applied: AppliedField,
    diagnostics: Diagnostics,
}

impl Vlasov {
    /// `peaks` are the largest magnitudes of the initial data, one for each species.
    pub fn new(world: World, case: &Case, peaks: &[f64]) -> Self {
        let space = case.space.clone();
        let new_species = |(unknown, peak): (&Unknown, &f64)| Species {
            columns: match case.exchange {
                Exchange::Transpose => layout::new_columns(world, unknown),
                Exchange::Halo => {
                    Columns::with_halos(world, unknown.rows.points(), space.points(), unknown.rows.stride(0))
                }
            },
            unknown: unknown.clone(),
            streaming: Streaming::new(&space, &unknown.rows),
            bound: HEADROOM * peak,
        };
        let species: Vec<_> = case.unknowns.iter().zip(peaks).map(new_species).collect();

        let velocities = || case.unknowns.iter().map(|unknown| &unknown.rows);
        let shapes: Vec<Vec<usize>> = velocities()
            .chain([&space])
            .map(|block| block.axes.iter().map(|axis| axis.points).collect())
            .collect();
        let most_rows = velocities().map(Block::points).max().unwrap_or(0);
        let workers =
            team::workers(Partition::among(world, most_rows).largest() * space.points(), || Worker {
                sweeper: Sweeper::new(Simd::chosen(), case.method, &shapes),
                charge: Sums::new(space.points()),
            });
        let largest_term =
            species.iter().map(|species| species.charge_weight().abs() * species.bound).fold(0.0, f64::max);
        Self {
            world,
            species,
            method: case.method,
            workers,
            charge_limbs: Limbs::new(largest_term, velocities().map(Block::points).sum()),
            poisson: ReplicatedPoisson::new(world, &space),
            stage_field: vec![vec![0.0; space.points()]; 1 + space.dimensions()],
            applied: AppliedField::new(case),
            diagnostics: Diagnostics::new(world, case),
            space,
        }
    }

    /// The square of the plasma frequency of a sole species.
    fn plasma_frequency_squared(&self, field: &Field) -> f64 {
        self.species[0].charge_to_mass() * field[0].iter().sum::<f64>() / self.space.points() as f64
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

impl Species {
    fn charge_to_mass(&self) -> f64 {
        self.unknown.charge / self.unknown.mass
    }

    fn charge_weight(&self) -> f64 {
        self.unknown.charge * self.unknown.rows.cell_volume()
    }
}

impl Model for Vlasov {
    type State = Vec<Slab>;
    type Field = Field;

    fn new_state(&self) -> Vec<Slab> {
        self.species.iter().map(|species| layout::new_slab(self.world, &species.unknown)).collect()
    }

    fn new_field(&self) -> Field {
        self.stage_field.clone()
    }

    fn solve(&mut self, f: &Vec<Slab>, field: &mut Field) {
        self.deposit(f);
        self.solve_for_deposit();
        std::mem::swap(field, &mut self.stage_field);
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
                    self.drift(f, fraction * span.length, stages.peek().is_some());
                    elapsed += fraction;
                }
                Stage::Kick(fraction) => {
                    self.applied.set(span.at(elapsed), &[if index == 0 { field } else { &self.stage_field }]);
                    self.kick(f, fraction * span.length);
                }
            }
        }
    }

    fn rate(&mut self, node: &Node<Self>, time: f64, rate: &mut Vec<Slab>) {
        self.applied.set(time, &[&node.field]);
        self.set_velocity_transport(rate, &node.state);
        self.add_space_transport(rate, &node.state);
    }

    /// `δ_t + v·∇_x δ + (E[η] + E[δ])·∇_v δ = -E[δ]·∇_v η`.
    fn error_step(&mut self, splitting: Splitting, error: &mut Vec<Slab>, about: &Node<Self>, span: Span) {
        let is_strang = splitting == Splitting::Strang;
        self.drift(error, if is_strang { 0.5 } else { 1.0 } * span.length, true);
        self.applied.set(span.at(if is_strang { 0.5 } else { 0.0 }), &[&about.field, &self.stage_field]);
        self.kick_with_source(error, &about.state, span.length, is_strang);
        if is_strang {
            self.drift(error, 0.5 * span.length, false);
        }
    }
}
