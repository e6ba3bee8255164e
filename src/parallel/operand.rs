//! The matrices that take part in a pass over columns, and where their rows are during one.

use std::marker::PhantomData;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::Slab;
use crate::grid::Boundary;
use crate::kernels::memory::matrix::{Stack, Strided};

/// IDC on eight nodes in 3D3V has that many states, derivatives and residuals.
pub const MOST_OPERANDS: usize = 40;

/// What a job does with an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Reads it along the column.
    Read,
    /// Reads it only in the rows that it computes.
    ReadInPlace,
    /// Fills the rows that it computes.
    Write,
    /// Reads it along the column, and changes it.
    Update,
}

impl Access {
    pub(super) fn reads(self) -> bool {
        self != Self::Write
    }

    pub(super) fn writes(self) -> bool {
        matches!(self, Self::Write | Self::Update)
    }

    pub(super) fn needs_halo(self) -> bool {
        matches!(self, Self::Read | Self::Update)
    }
}

/// Which part of a matrix a rank keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Rows,
    Columns,
}

/// A matrix that only passes over columns use. It stays where they work on it, and so never
/// travels.
pub struct Resident {
    pub(super) slab: Slab,
    pub(super) layout: Layout,
}

impl Resident {
    pub fn read(&self, access: Access) -> Operand<'_> {
        assert!(!access.writes());
        Operand {
            layout: self.layout,
            ..Operand::new(self.slab.strided(), access, &self.slab)
        }
    }

    pub fn write(&mut self) -> Operand<'_> {
        Operand {
            layout: self.layout,
            ..Operand::write(&mut self.slab)
        }
    }
}

pub struct Operand<'a> {
    pub(super) slab: Strided,
    pub(super) access: Access,
    pub(super) layout: Layout,
    pub(super) shape: (Range<usize>, usize),
    borrow: PhantomData<&'a mut Slab>,
}

pub type Operands<'a> = ArrayVec<Operand<'a>, MOST_OPERANDS>;

impl<'a> Operand<'a> {
    pub fn read(slab: &'a Slab) -> Self {
        Self::new(slab.strided(), Access::Read, slab)
    }

    pub fn write(slab: &'a mut Slab) -> Self {
        Self::new(slab.strided_mut(), Access::Write, slab)
    }

    pub fn update(slab: &'a mut Slab) -> Self {
        Self::new(slab.strided_mut(), Access::Update, slab)
    }

    fn new(matrix: Strided, access: Access, slab: &Slab) -> Self {
        let shape = (slab.rows(), slab.columns());
        Self {
            slab: matrix,
            access,
            layout: Layout::Rows,
            shape,
            borrow: PhantomData,
        }
    }
}

/// How far along a column a job looks. The column is a stack of planes, of `plane` rows each.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub plane: usize,
    /// In planes, on either side.
    pub reach: usize,
    pub boundary: Boundary,
}

impl Extent {
    /// The rows that an operand needs around the whole planes `own`. On a periodic axis they may
    /// lie beyond either end of the column's `total`.
    pub(super) fn window(self, access: Access, own: Range<usize>, total: usize) -> Range<i64> {
        let margin = if access.needs_halo() {
            (self.reach.min(total) * self.plane) as i64
        } else {
            0
        };
        let (start, end) = (own.start as i64 - margin, own.end as i64 + margin);
        match self.boundary {
            Boundary::Periodic => start..end,
            Boundary::Zero | Boundary::Walls => start.max(0)..end.min(total as i64),
        }
    }
}

/// Some columns of an operand, as a rank or a thread has them during a pass.
#[derive(Clone)]
pub(super) struct View {
    pub rows: Stack,
    /// The rows whose results are wanted. The others are borrowed.
    pub own: Range<usize>,
    pub access: Access,
}

pub(super) type Views = ArrayVec<View, MOST_OPERANDS>;

impl View {
    pub fn whole(rows: Stack, access: Access) -> Self {
        Self {
            own: 0..rows.rows(),
            rows,
            access,
        }
    }
}

/// Gets a view of each operand and the indices of its columns. While it runs, the views are valid
/// for those columns, and nothing else uses them.
pub(super) type Visitor<'a> = &'a mut dyn FnMut(&[View], Range<usize>);
