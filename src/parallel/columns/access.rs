//! How a pass over columns uses its matrices.

use std::ops::Range;

use crate::grid::Boundary;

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
    pub(in crate::parallel) fn reads(self) -> bool {
        self != Self::Write
    }

    pub(in crate::parallel) fn writes(self) -> bool {
        matches!(self, Self::Write | Self::Update)
    }

    pub(in crate::parallel) fn needs_halo(self) -> bool {
        matches!(self, Self::Read | Self::Update)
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
    pub(in crate::parallel) fn window(
        self,
        access: Access,
        own: Range<usize>,
        total: usize,
    ) -> Range<i64> {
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

/// Where a matrix is kept between passes.
#[derive(Clone, Copy)]
pub enum Home {
    Slab,
    /// Wherever passes of this extent work on it.
    Resident(Option<Extent>),
}
