//! The time that `auto` takes to an accuracy, and the Fourier sweeps that it often chooses.

use crate::table::Target::AtMost;
use crate::table::row;
use crate::work::{Work, scratch};

/// The value of a column in the first row of the last run's history that has reached a time.
fn recorded(name: &str, time: f64) -> f64 {
    let text = std::fs::read_to_string(scratch("run/history.csv")).expect("a history");
    let mut lines = text
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| Vec::from_iter(line.split(',')));
    let names = lines.next().expect("a header");
    let value = |line: &[&str], name| {
        line[names.iter().position(|own| *own == name).expect("a column")]
            .parse::<f64>()
            .expect("a number")
    };
    value(
        &lines
            .find(|line| value(line, "time") > time - 1e-9)
            .expect("that time"),
        name,
    )
}

pub fn fourier() {
    for (side, most) in [(256, 1.8), (1024, 3.3)] {
        row(
            &format!("To an accuracy: a `fourier` sweep along x over one of `linear7`, {side}²"),
            AtMost(most),
            || {
                let [fourier, linear] = ["fourier", "linear7"]
                    .map(|space| Work::landau(side, "lie", space).run().phase("row_sweeps"));
                (fourier / linear, format!("{fourier:.3} s over {linear:.3}"))
            },
        );
    }
}

pub fn weibel() {
    let on = |x: usize, v: usize| {
        Work::as_given(
            "weibel",
            &format!(
                "grid.x.points={x} species.electrons.vx.points={v} species.electrons.vy.points={v}"
            ),
        )
    };
    row(
        "To an accuracy: `weibel` with `auto`, 32 × 48², all but the output over its sweeps",
        AtMost(1.35),
        || {
            let measured = on(32, 48).run();
            (
                measured.seconds()
                    / (measured.phase("row_sweeps") + measured.phase("column_sweeps")),
                measured.profile(),
            )
        },
    );
    for (name, setting) in [
        ("`auto`", ""),
        ("`auto` with a tolerance of 1e-4", "time.tolerance=1e-4"),
    ] {
        row(
            &format!("To an accuracy: `weibel` to 1e-3 by {name}, over the best run by hand"),
            AtMost(2.5),
            || {
                // Gkeyll's magnetic energy, on 24 × 36 × 36 cells.
                let seconds = |setting: &str| {
                    let measured = on(24, 40).with(&format!("time.end=80 output.snapshot_interval=58 output.meshes=['phi'] {setting}")).run();
                    let error = recorded("magnetic_energy", 58.0) / 5.37247e-2 - 1.0;
                    assert!(error.abs() < 1e-3, "the error is {error:e}");
                    (measured.seconds(), measured.get("steps"))
                };
                let [(ours, steps), (best, _)] =
                    [setting, "scheme.space=fourier time.dt=2"].map(seconds);
                (
                    ours / best,
                    format!("{ours:.2} s in {steps} steps, over {best:.2}"),
                )
            },
        );
    }
}
