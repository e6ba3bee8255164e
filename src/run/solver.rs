//! A stepper whose model is chosen at run time.

use crate::case::{Case, MeshKind};
use crate::grid::PerAxis;
use crate::mesh::Mesh;
use crate::models::Physics;
use crate::models::flow::Flow;
use crate::models::vlasov::Vlasov;
use crate::parallel::{Slab, World};
use crate::stepping::{Span, Stepper};

/// [`Physics`] for the current state.
pub trait Solver {
    fn advance(&mut self, span: Span);
    fn slabs(&self) -> &[Slab];
    fn field_peaks(&mut self, time: f64) -> PerAxis<f64>;
    fn column_names(&mut self) -> Vec<String>;
    fn measure(&mut self, row: &mut Vec<f64>);
    fn derived_meshes(&mut self, kind: MeshKind) -> Vec<Mesh>;
}

pub fn new_solver(world: World, case: &Case, state: Vec<Slab>, initial_peaks: &[f64]) -> Box<dyn Solver> {
    if case.equation.is_kinetic() {
        Box::new(Stepper::new(Vlasov::new(world, case, initial_peaks), case.scheme, state))
    } else {
        Box::new(Stepper::new(Flow::new(world, case), case.scheme, state))
    }
}

impl<M: Physics> Solver for Stepper<M> {
    fn advance(&mut self, span: Span) {
        self.step(span);
    }

    fn slabs(&self) -> &[Slab] {
        self.state()
    }

    fn field_peaks(&mut self, time: f64) -> PerAxis<f64> {
        let (model, node) = self.solved();
        model.field_peaks(node, time)
    }

    fn column_names(&mut self) -> Vec<String> {
        self.solved().0.column_names()
    }

    fn measure(&mut self, row: &mut Vec<f64>) {
        let (model, node) = self.solved();
        model.measure(node, row);
    }

    fn derived_meshes(&mut self, kind: MeshKind) -> Vec<Mesh> {
        let (model, node) = self.solved();
        model.derived_meshes(node, kind)
    }
}
