//! Planar flows: `w_t + ∇·(u w) = 0` with `Δφ = w`. Euler's equations have `u = (-φ_y, φ_x)`, and the
//! guiding-centre model the opposite sign.
//!
//! A row of the state runs along y, and a column along x.

mod operators;

use super::{Physics, layout};
use crate::case::{Case, Equation, MeshKind, Unknown};
use crate::grid::PerAxis;
use crate::kernels::{Simd, integrals};
use crate::mesh::Mesh;
use crate::parallel::{RowTotals, Slab, World};
use crate::poisson::{Output, Poisson};
use crate::stepping::{Model, Node, Span, Splitting, Vector};
use crate::timing::{Phase, timed};
use operators::Operators;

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

    fn new_velocity(&self) -> Velocity {
        vec![self.poisson.new_output(), self.poisson.new_output()]
    }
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
            velocity: induction.new_velocity(),
            halfway: vec![layout::new_slab(world, &unknown)],
            source: vec![layout::new_slab(world, &unknown)],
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
        self.induction.new_velocity()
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

    fn rate(&mut self, node: &Node<Self>, _: f64, rate: &mut Vec<Slab>) {
        self.operators.set_divergence(&mut rate[0], &node.state[0], &node.field, 1.0);
    }

    /// `δ_t + ∇·((U[η] + U[δ]) δ) = -∇·(U[δ] η)`.
    fn error_step(&mut self, splitting: Splitting, error: &mut Vec<Slab>, about: &Node<Self>, span: Span) {
        self.induction.solve(error, &mut self.velocity);
        if splitting == Splitting::Lie {
            self.couple(about, span.length);
        } else {
            self.couple(about, 0.5 * span.length);
            self.halfway.combine(0.0, &[(1.0, error)]);
            self.operators.sweep(Splitting::Lie, &mut self.halfway[0], &self.velocity, 0.5 * span.length);
            self.halfway.combine(1.0, &[(1.0, &self.source)]);
            self.induction.solve(&self.halfway, &mut self.velocity);
            self.couple(about, 0.5 * span.length);
            error.combine(1.0, &[(1.0, &self.source)]);
        }
        self.operators.sweep(splitting, &mut error[0], &self.velocity, span.length);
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
        let mut potential = [self.induction.poisson.new_output()];
        self.induction.poisson.solve(&node.state[0], &[Output::Potential { factor: 1.0 }], &mut potential);
        vec![mesh("phi", &potential[0])]
    }
}
