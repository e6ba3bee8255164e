//! Work along the split axis of a distributed matrix.

use std::ops::Range;

use super::bundles::Bundles;
use super::halo::Halos;
use super::operand::{Operand, View};
use super::panels::Panels;
use super::transposes::Transposes;
use super::{Partition, World};
use crate::grid::Boundary;
use crate::kernels::bundle::Bundle;

/// How ranks get the rows that they lack. It never changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exchange {
    Transpose,
    Halo,
}

/// How far along a column a job looks. The column is a stack of planes, of `plane` rows each.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub plane: usize,
    /// In planes, on either side.
    pub reach: usize,
    pub boundary: Boundary,
}

/// The plan and the buffers for passes over the columns of matrices of one shape.
pub struct Columns {
    own_rows: Range<usize>,
    own_columns: Range<usize>,
    /// Numbers of each row that take part. A slab may have more.
    row_length: usize,
    panels: Panels,
    bundles: Bundles,
    transposes: Transposes,
    halos: Option<Halos>,
}

impl Columns {
    pub fn real(world: World, rows: usize, columns: usize) -> Self {
        Self::new(world, rows, columns, 1)
    }

    /// For slabs whose rows hold `columns` pairs of a real and an imaginary part.
    pub fn complex(world: World, rows: usize, columns: usize) -> Self {
        Self::new(world, rows, columns, 2)
    }

    /// A real matrix for which [`Self::pass_bundles`] exchanges halos where it can.
    pub fn with_halos(world: World, rows: usize, columns: usize, plane: usize) -> Self {
        Self {
            halos: (world.size > 1).then(|| Halos::new(world, rows, columns, plane)),
            ..Self::real(world, rows, columns)
        }
    }

    fn new(world: World, rows: usize, columns: usize, entry_size: usize) -> Self {
        Self {
            own_rows: Partition::among(world, rows).share(world.rank),
            own_columns: Partition::among(world, columns).share(world.rank),
            row_length: columns * entry_size,
            panels: Panels::new(rows, entry_size),
            bundles: Bundles::new(rows),
            transposes: Transposes::new(world, rows, columns, entry_size),
            halos: None,
        }
    }

    /// The columns that [`Self::pass`] gives to this rank.
    pub fn own(&self) -> Range<usize> {
        self.own_columns.clone()
    }

    fn assert_shapes(&self, operands: &[Operand]) {
        assert!(
            operands
                .iter()
                .all(|operand| operand.shape.0 == self.own_rows && operand.shape.1 >= self.row_length)
        );
    }

    /// Calls `job`, on one rank, with the index of each column and that whole column of each operand.
    pub fn pass<W: Send>(
        &mut self,
        operands: &mut [Operand],
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &mut [&mut [f64]]) + Sync,
    ) {
        self.assert_shapes(operands);
        // SAFETY: the shapes were just checked, and a visitor gets valid views.
        unsafe {
            self.transposes
                .pass(operands, &mut |views, columns| self.panels.run(views, columns, workers, &job))
        };
    }

    /// Calls `job` with the indices of a few columns, and their bundle in each operand.
    ///
    /// A job with a limited `extent` may get just some planes of the columns. It treats them as whole columns:
    /// what that spoils near the cuts is thrown away.
    pub fn pass_bundles<W: Send>(
        &mut self,
        extent: Option<Extent>,
        operands: &mut [Operand],
        workers: &mut [W],
        job: impl Fn(&mut W, Range<usize>, &mut [Bundle]) + Sync,
    ) {
        self.assert_shapes(operands);
        // SAFETY: a visitor gets valid views.
        let visit = &mut |views: &[View], columns| unsafe { self.bundles.run(views, columns, workers, &job) };
        match (&mut self.halos, extent) {
            // SAFETY: the shapes and the extent were just checked.
            (Some(halos), Some(extent)) if halos.can_serve(extent) => unsafe {
                halos.pass(extent, operands, visit)
            },
            // SAFETY: as above.
            _ => unsafe { self.transposes.pass(operands, visit) },
        }
    }
}

#[cfg(test)]
mod tests;
