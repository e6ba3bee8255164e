//! The time that `auto` takes to an accuracy, and the Fourier sweeps that it often chooses.

use crate::table::Target::{AtMost, Unset};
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
            .find(|line| value(line, "time") >= time * (1.0 - 1e-9))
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

pub fn landau() {
    /// The converged field energy at t = 1, 2, … 10.
    const ENERGIES: [f64; 10] = [
        0.664_094_795,
        0.376_069_517,
        0.304_341_821,
        0.074_072_003,
        0.114_314_744,
        4.274_145_53e-3,
        2.033_329_62e-2,
        1.465_258_45e-3,
        2.211_166_22e-4,
        5.718_798_46e-3,
    ];
    let work = Work::as_given(
        "strong-landau",
        "grid.x.points=32 grid.v.points=64 scheme={time='auto',space='auto'} time={end=10} \
         output={snapshot_interval=1,meshes=['phi']}",
    );
    row(
        "To an accuracy: strong Landau damping to 1e-6 by `auto`, ms of the whole job",
        Unset,
        || {
            let measured = work.run();
            let gaps = (1..)
                .zip(ENERGIES)
                .map(|(time, energy)| (recorded("field_energy", time.into()) - energy).abs());
            let error = gaps.fold(0.0, f64::max) / ENERGIES[0];
            assert!(error < 1e-6, "the error is {error:e}");
            (
                1e3 * measured.get("wall_seconds"),
                format!("error {error:.1e}; {}", measured.profile()),
            )
        },
    );
}

pub fn sheath() {
    let solve = |settings: &str| {
        let measured = Work::as_given("emptying-sheath", settings).run();
        // What Gkeyll is left with.
        let errors = [("mass_electrons", 0.974541), ("mass_ions", 0.984531)].map(|(name, left)| {
            (recorded(name, measured.get("time")) / recorded(name, 0.0) - left).abs()
        });
        (errors[0].max(errors[1]), measured)
    };
    let mut default = None;
    row(
        "To an accuracy: a sheath by `auto`, 256 × 128, error in the particles left, in 1e-5",
        AtMost(5.0),
        || {
            let (theirs, by_default) = default.get_or_insert_with(|| solve("scheme={}"));
            let (error, measured) = solve("");
            (
                1e5 * error,
                format!(
                    "{:.2} s; the default scheme has {theirs:.1e} in {:.1} s; {}",
                    measured.get("wall_seconds"),
                    by_default.get("wall_seconds"),
                    measured.profile()
                ),
            )
        },
    );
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
                let solve = |setting: &str| {
                    let measured = on(24, 40).with(&format!("time.end=80 output.snapshot_interval=58 output.meshes=['phi'] {setting}")).run();
                    let error = recorded("magnetic_energy", 58.0) / 5.37247e-2 - 1.0;
                    assert!(error.abs() < 1e-3, "the error is {error:e}");
                    measured
                };
                let [ours, best] = [setting, "scheme.space=fourier time.dt=2"].map(solve);
                let [wall, best_wall] = [&ours, &best].map(|one| one.get("wall_seconds"));
                (
                    ours.seconds() / best.seconds(),
                    format!(
                        "{} steps; whole jobs of {wall:.2} and {best_wall:.2} s",
                        ours.get("steps")
                    ),
                )
            },
        );
    }
}
