//! The matrices that take part in a pass over columns, and where their rows are during one.

use std::marker::PhantomData;
use std::ops::Range;

use super::Slab;
use crate::kernels::bundle::Segments;
use crate::kernels::transpose::Strided;

pub const MOST_OPERANDS: usize = 3;

/// Which way an operand's columns travel.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub reads: bool,
    pub writes: bool,
}

pub struct Operand<'a> {
    pub(super) slab: Strided,
    pub(super) access: Access,
    pub(super) shape: (Range<usize>, usize),
    borrow: PhantomData<&'a mut Slab>,
}

impl<'a> Operand<'a> {
    pub fn read(slab: &'a Slab) -> Self {
        Self::new(slab.strided(), Access { reads: true, writes: false }, slab)
    }

    /// The job must fill the whole column.
    pub fn write(slab: &'a mut Slab) -> Self {
        Self::new(slab.strided_mut(), Access { reads: false, writes: true }, slab)
    }

    pub fn update(slab: &'a mut Slab) -> Self {
        Self::new(slab.strided_mut(), Access { reads: true, writes: true }, slab)
    }

    fn new(matrix: Strided, access: Access, slab: &Slab) -> Self {
        Self { slab: matrix, access, shape: (slab.rows(), slab.columns()), borrow: PhantomData }
    }
}

/// Some columns of an operand, as a rank has them in one round of a pass.
#[derive(Clone, Copy)]
pub(super) struct View {
    /// The number and the place of the rows from other ranks above, its own, and those from other ranks below.
    pub segments: Segments,
    pub access: Access,
}

impl View {
    pub fn rows(&self) -> usize {
        self.segments.iter().map(|segment| segment.0).sum()
    }
}

/// Gets a view of each operand and the indices of its columns. While it runs, the views are valid for those
/// columns, and nothing else uses them.
pub(super) type Visitor<'a> = &'a mut dyn FnMut(&[View], Range<usize>);
