//! Planar flows: `w_t + ∇·(u w) = 0` with `Δφ = w`. Euler's equations have `u = (-φ_y, φ_x)`, and the
//! guiding-centre model the opposite sign.
//!
//! A row of the state runs along y, and a column along x.

mod operators;
mod workload;

use super::{Physics, layout};
use crate::case::{Case, Equation, MeshKind, Unknown};
use crate::grid::PerAxis;
use crate::kernels::{Simd, integrals};
use crate::mesh::Mesh;
use crate::parallel::{RowTotals, Slab, World};
use crate::poisson::{Output, Poisson};
use crate::stepping::{Correctable, Iterate, Model, Node, Round, Span, Splitting, Sum, TimeScheme, Vector};
use crate::timing::{Phase, timed};
use operators::Operators;
pub use workload::workload;

/// The two components of `u`.
type Velocity = Vec<Slab>;

pub struct Flow {
    world: World,
    unknown: Unknown,
    induction: Induction,
    operators: Operators,
    /// Scratch space. What a scheme does not touch takes no memory.
    velocity: Velocity,
    halfway: Vec<Slab>,
    source: Vec<Slab>,
    midpoint: Option<Node<Self>>,
    totals: RowTotals<4, 2>,
}

/// The velocity that a state induces.
struct Induction {
    poisson: Poisson,
    components: [Output; 2],
}

impl Induction {
    fn solve(&mut self, state: &[Slab], velocity: &mut Velocity) {
        timed(Phase::FieldSolve, || self.poisson.solve(&state[0], &self.components, velocity));
    }
}

fn new_velocity(world: World, unknown: &Unknown) -> Velocity {
    vec![layout::new_slab(world, unknown), layout::new_slab(world, unknown)]
}

impl Flow {
    pub fn new(world: World, case: &Case) -> Self {
        let unknown = case.unknowns[0].clone();
        let sign = if case.equation == Equation::Euler { 1.0 } else { -1.0 };
        let components =
            [Output::Derivative { axis: 1, factor: -sign }, Output::Derivative { axis: 0, factor: sign }];
        let induction = Induction { poisson: Poisson::new(world, &case.space), components };
        Self {
            world,
            operators: Operators::new(world, case),
            velocity: new_velocity(world, &unknown),
            halfway: vec![layout::new_slab(world, &unknown)],
            source: vec![layout::new_slab(world, &unknown)],
            midpoint: None,
            totals: RowTotals::new(world, unknown.rows.points(), unknown.columns.points()),
            induction,
            unknown,
        }
    }

    /// Makes `source` the change `-duration·∇·(U[δ] η)` for the `U[δ]` in `velocity`, and that `U[δ] + U[η]`.
    fn couple(&mut self, about: &Node<Self>, duration: f64) {
        self.operators.set_divergence(&mut self.source[0], &about.state[0], &self.velocity, -duration);
        self.velocity.combine(1.0, &[(1.0, &about.field)]);
    }
}

impl Model for Flow {
    type State = Vec<Slab>;
    type Field = Velocity;

    fn new_state(&self) -> Vec<Slab> {
        vec![layout::new_slab(self.world, &self.unknown)]
    }

    fn new_field(&self) -> Velocity {
        new_velocity(self.world, &self.unknown)
    }

    fn solve(&mut self, state: &Vec<Slab>, velocity: &mut Velocity) {
        self.induction.solve(state, velocity);
    }

    fn starts_from_field(&self, _: Splitting) -> bool {
        true
    }

    /// The sweeps freeze the velocity, so order 2 needs the one at the middle of the step.
    fn split_step(&mut self, splitting: Splitting, state: &mut Vec<Slab>, velocity: &Velocity, span: Span) {
        if splitting == Splitting::Lie {
            return self.operators.sweep(splitting, &mut state[0], velocity, span.length);
        }
        self.halfway.combine(0.0, &[(1.0, state)]);
        self.operators.sweep(Splitting::Lie, &mut self.halfway[0], velocity, 0.5 * span.length);
        self.induction.solve(&self.halfway, &mut self.velocity);
        self.operators.sweep(splitting, &mut state[0], &self.velocity, span.length);
    }
}

impl Correctable for Flow {
    type Rates = Vec<Vec<Slab>>;

    fn new_rates(&self, scheme: TimeScheme) -> Self::Rates {
        (0..=scheme.intervals).map(|_| self.new_state()).collect()
    }

    fn residuals(&mut self, iterate: &mut Iterate<Self>, round: Round, residuals: &mut [Vec<Slab>]) {
        iterate.residuals_from(round, residuals, |node, _, rate| {
            self.operators.set_divergence(&mut rate[0], &node.state[0], &node.field, 1.0);
        });
    }

    /// `δ_t + ∇·((U[η] + U[δ]) δ) = -∇·(U[δ] η)`.
    fn sweep_error(
        &mut self,
        iterate: &Iterate<Self>,
        m: usize,
        start: Sum<Vec<Slab>>,
        error: &mut Vec<Slab>,
    ) {
        let (span, [left, right]) = (iterate.interval(m), [&iterate.nodes[m], &iterate.nodes[m + 1]]);
        error.combine(0.0, start);
        self.induction.solve(error, &mut self.velocity);
        if iterate.splitting == Splitting::Lie {
            self.couple(left, span.length);
        } else {
            let mut midpoint = self.midpoint.take().unwrap_or_else(|| Node::new(self));
            midpoint.state.combine(0.0, &[(0.5, &left.state), (0.5, &right.state)]);
            midpoint.field.combine(0.0, &[(0.5, &left.field), (0.5, &right.field)]);
            self.couple(&midpoint, 0.5 * span.length);
            self.halfway.combine(0.0, &[(1.0, error)]);
            self.operators.sweep(Splitting::Lie, &mut self.halfway[0], &self.velocity, 0.5 * span.length);
            self.halfway.combine(1.0, &[(1.0, &self.source)]);
            self.induction.solve(&self.halfway, &mut self.velocity);
            self.couple(&midpoint, 0.5 * span.length);
            error.combine(1.0, &[(1.0, &self.source)]);
            self.midpoint = Some(midpoint);
        }
        self.operators.sweep(iterate.splitting, &mut error[0], &self.velocity, span.length);
        error.combine(1.0, &[(1.0, &self.source)]);
    }
}

impl Physics for Flow {
    fn field_peaks(&mut self, node: &Node<Self>, _: f64) -> PerAxis<f64> {
        self.operators.peaks(&node.field).into_iter().collect()
    }

    fn column_names(&self) -> Vec<String> {
        ["mass", "energy", "energy_x", "energy_y", "enstrophy", "min", "max"].map(String::from).into()
    }

    fn measure(&mut self, node: &Node<Self>, row: &mut Vec<f64>) {
        let (simd, [w, u_x, u_y]) = (Simd::chosen(), [&node.state[0], &node.field[0], &node.field[1]]);
        let (sums, [negated_min, max]) = self.totals.reduce(|row| {
            let [along_x, along_y, enstrophy] =
                [u_x, u_y, w].map(|slab| 0.5 * integrals::sum_of_squares(simd, slab.row(row)));
            let (min, max) = integrals::extremes(simd, w.row(row));
            ([integrals::sum(simd, w.row(row)), along_x, along_y, enstrophy], [-min, max])
        });
        let area = self.unknown.rows.cell_volume() * self.unknown.columns.cell_volume();
        let [mass, along_x, along_y, enstrophy] = sums.map(|sum| sum * area);
        row.extend([mass, along_x + along_y, along_x, along_y, enstrophy, 0.0 - negated_min, max]);
    }

    fn derived_meshes(&mut self, node: &Node<Self>, kind: MeshKind) -> Vec<Mesh> {
        let mesh = |name, slab| layout::to_mesh(self.world, &self.unknown, slab, name);
        if kind == MeshKind::Field {
            return vec![mesh("u/x", &node.field[0]), mesh("u/y", &node.field[1])];
        }
        let mut potential = self.new_state();
        self.induction.poisson.solve(&node.state[0], &[Output::Potential { factor: 1.0 }], &mut potential);
        vec![mesh("phi", &potential[0])]
    }
}
