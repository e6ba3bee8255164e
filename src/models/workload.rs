//! What a step does, counted before it runs.

use crate::parallel::{Access, Columns, Extent, Traffic};

#[derive(Default)]
pub struct Workload {
    /// Grid points times the sweeps and derivatives of each, in units of a `weno5` sweep at a
    /// constant speed.
    pub point_sweeps: f64,
    /// The values that each rank gives to, or gets from, a collective operation, and the number of
    /// those.
    pub shared_values: usize,
    pub collectives: usize,
    pub traffic: Traffic,
}

impl Workload {
    pub fn add_passes(
        &mut self,
        count: usize,
        columns: &Columns,
        extent: Option<Extent>,
        accesses: &[Access],
    ) {
        self.traffic = self.traffic.plus(count, columns.traffic(extent, accesses));
    }
}
