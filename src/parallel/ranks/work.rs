//! The stages of a step, as a rehearsal records them.

use crate::parallel::columns::access::{Access, Extent, Home};

pub enum Work {
    /// Points, and the sweeps of each, in units of a `weno5` sweep at a constant speed.
    Sweeps(usize, usize),
    /// The same for the next pass, whose messages travel meanwhile.
    ColumnSweeps(usize, usize),
    /// The values that each rank gives to, or gets from, a collective operation.
    Collective(usize),
    Pass(Pass),
    /// With more ranks than this, each does all of what follows.
    SharedUpTo(usize),
}

/// A pass over columns.
pub struct Pass {
    /// The rows, the columns, and the numbers in an entry.
    pub(in crate::parallel) shape: [usize; 3],
    pub(in crate::parallel) extent: Option<Extent>,
    pub(in crate::parallel) operands: Vec<(Access, Home)>,
}
