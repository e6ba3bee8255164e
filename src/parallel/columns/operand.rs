//! The matrices that take part in a pass over columns, and where their rows are during one.

use std::marker::PhantomData;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::access::{Access, Home};
use crate::kernels::memory::matrix::{Stack, Strided};
use crate::parallel::Slab;

/// IDC on eight nodes in 3D3V has that many states, derivatives and residuals.
pub const MOST_OPERANDS: usize = 40;

/// Which part of a matrix a rank keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parallel) enum Layout {
    Rows,
    Columns,
}

/// A matrix that only passes over columns use. It stays where they work on it, and so never
/// travels.
pub struct Resident {
    pub(in crate::parallel) slab: Slab,
    pub(in crate::parallel) layout: Layout,
    pub(in crate::parallel) home: Home,
}

impl Resident {
    pub fn read(&self, access: Access) -> Operand<'_> {
        assert!(!access.writes());
        Operand {
            layout: self.layout,
            home: self.home,
            ..Operand::new(self.slab.strided(), access, &self.slab)
        }
    }

    pub fn write(&mut self) -> Operand<'_> {
        Operand {
            layout: self.layout,
            home: self.home,
            ..Operand::write(&mut self.slab)
        }
    }
}

pub struct Operand<'a> {
    pub(in crate::parallel) slab: Strided,
    pub(in crate::parallel) access: Access,
    pub(in crate::parallel) layout: Layout,
    pub(in crate::parallel) home: Home,
    pub(in crate::parallel) shape: (Range<usize>, usize),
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

    pub(in crate::parallel) fn usage(&self) -> (Access, Home) {
        (self.access, self.home)
    }

    fn new(matrix: Strided, access: Access, slab: &Slab) -> Self {
        let shape = (slab.rows(), slab.columns());
        Self {
            slab: matrix,
            access,
            layout: Layout::Rows,
            home: Home::Slab,
            shape,
            borrow: PhantomData,
        }
    }
}

/// Some columns of an operand, as a rank or a thread has them during a pass.
#[derive(Clone)]
pub(in crate::parallel) struct View {
    pub rows: Stack,
    /// The rows whose results are wanted. The others are borrowed.
    pub own: Range<usize>,
    pub access: Access,
}

pub(in crate::parallel) type Views = ArrayVec<View, MOST_OPERANDS>;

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
pub(in crate::parallel) type Visitor<'a> = &'a mut dyn FnMut(&[View], Range<usize>);
