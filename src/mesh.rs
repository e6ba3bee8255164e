//! An array as users see it: named, on its axes, in C order.

use crate::grid::Axis;

/// One rank's part of a mesh.
#[derive(Clone)]
pub struct Mesh {
    /// `rho`, or with a component `E/x`.
    pub name: String,
    pub axes: Vec<Axis>,
    /// The index of `values[0]` in the flattened array.
    pub first: usize,
    pub values: Vec<f64>,
}

/// Takes a run of a mesh's flattened values, and the index of its first.
pub type Sink<'a> = &'a mut (dyn FnMut(usize, &[f64]) + Send);

impl Mesh {
    pub fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(|axis| axis.points).collect()
    }
}
