//! The rows of the table.

use crate::work::Work;

const ROUNDS: usize = 5;

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    Unset,
}

use Target::{AtLeast, AtMost, Unset};

/// Prints a row of the table. `round` gives a figure, and what it rests on.
pub fn row(name: &str, target: Target, mut round: impl FnMut() -> (f64, String)) {
    if !std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .all(|word| name.contains(&word))
    {
        return;
    }
    let mut rounds: Vec<_> = (0..ROUNDS).map(|_| round()).collect();
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (median, details) = &rounds[ROUNDS / 2];
    let verdict = |is_met| if is_met { "met" } else { "missed" };
    let target = match target {
        AtLeast(least) => format!("≥ {least}, {}", verdict(*median >= least)),
        AtMost(most) => format!("≤ {most}, {}", verdict(*median <= most)),
        Unset => String::new(),
    };
    let (lowest, highest) = (rounds[0].0, rounds[ROUNDS - 1].0);
    println!("| {name} | {median:.2} ({lowest:.2} to {highest:.2}) | {target} | {details} |");
}

/// A row for the time of `work` over that of `unit`.
pub fn cost_row(name: &str, target: Target, work: &Work, unit: &Work) {
    row(name, target, || {
        let (unit, measured) = (unit.nanoseconds(), work.run());
        let cost = measured.get("point_step_nanoseconds");
        (
            cost / unit,
            format!("{cost:.2} ns over {unit:.2}; {}", measured.profile()),
        )
    });
}
