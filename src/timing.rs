//! Wall-clock seconds by phase. A nested phase pauses the one around it, so the phases add up.

use std::cell::RefCell;
use std::time::{Duration, Instant};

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
}

const NAMES: [&str; 9] = [
    "other",
    "row_sweeps",
    "column_sweeps",
    "field_solve",
    "combinations",
    "stiff_terms",
    "communication",
    "diagnostics",
    "output",
];

struct Ledger {
    spent: [Duration; NAMES.len()],
    current: Phase,
    since: Instant,
}

thread_local! {
    static LEDGER: RefCell<Ledger> = RefCell::new(Ledger {
        spent: Default::default(),
        current: Phase::Other,
        since: Instant::now(),
    });
}

fn switch_to(phase: Phase) -> Phase {
    LEDGER.with_borrow_mut(|ledger| {
        let now = Instant::now();
        ledger.spent[ledger.current as usize] += now - std::mem::replace(&mut ledger.since, now);
        std::mem::replace(&mut ledger.current, phase)
    })
}

/// Books the time that `work` takes to `phase`.
pub fn timed<T>(phase: Phase, work: impl FnOnce() -> T) -> T {
    let outer = switch_to(phase);
    let result = work();
    switch_to(outer);
    result
}

pub fn seconds_in(phase: Phase) -> f64 {
    LEDGER.with_borrow(|ledger| ledger.spent[phase as usize].as_secs_f64())
}

/// The seconds that this thread has spent in each phase.
pub fn seconds_by_phase() -> impl Iterator<Item = (&'static str, f64)> {
    NAMES.into_iter().zip(
        LEDGER
            .with_borrow(|ledger| ledger.spent)
            .map(|spent| spent.as_secs_f64()),
    )
}
