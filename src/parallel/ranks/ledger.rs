//! What a run has spent: seconds by phase, and messages. A nested phase pauses the one around it,
//! so the phases add up.

use std::time::{Duration, Instant};

use super::messages::Traffic;

#[derive(Clone, Copy)]
pub enum Phase {
    Other,
    /// Work along the rows of a slab: x sweeps and the density in Vlasov-Poisson.
    RowSweeps,
    /// Work along its columns, with the copies that make them contiguous.
    ColumnSweeps,
    FieldSolve,
    Combinations,
    /// Viscosity, collisions and sources.
    StiffTerms,
    Communication,
    Diagnostics,
    Output,
    /// All that an estimate of the error does, whatever phases it has.
    Estimates,
}

const NAMES: [&str; 10] = [
    "other",
    "row_sweeps",
    "column_sweeps",
    "field_solve",
    "combinations",
    "stiff_terms",
    "communication",
    "diagnostics",
    "output",
    "probes",
];

#[derive(Clone, Copy)]
pub struct Ledger {
    spent: [Duration; NAMES.len()],
    current: Phase,
    since: Instant,
    /// What this rank has sent in transposes and halo exchanges.
    pub sent: Traffic,
    /// Spent in transposes for which halos would have served.
    pub avoidable_seconds: f64,
    /// The most threads that a stage was shared among.
    pub busy_threads: usize,
}

impl Ledger {
    pub(in crate::parallel) fn new() -> Self {
        Self {
            spent: Default::default(),
            current: Phase::Other,
            since: Instant::now(),
            sent: Traffic::default(),
            avoidable_seconds: 0.0,
            busy_threads: 1,
        }
    }

    /// Gives the phase that has ended.
    pub(in crate::parallel) fn switch_to(&mut self, phase: Phase) -> Phase {
        let now = Instant::now();
        self.spent[self.current as usize] += now - std::mem::replace(&mut self.since, now);
        std::mem::replace(&mut self.current, phase)
    }

    pub fn seconds_in(&self, phase: Phase) -> f64 {
        self.spent[phase as usize].as_secs_f64()
    }

    pub fn seconds_by_phase(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        NAMES
            .into_iter()
            .zip(self.spent.map(|spent| spent.as_secs_f64()))
    }
}
