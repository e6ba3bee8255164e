//! The product beside the baselines in strang.c and spectral.c, and the bare loops of limits.c, as
//! ratios within one run.
//!
//! Timings drift on a shared machine. So each round times both sides of a ratio one after the
//! other, and the table gives the median over the rounds. Words on the command line select the rows
//! that contain them.

mod baselines;
mod physics;
mod table;
mod whole_cases;
mod work;

use baselines::{Limits, baseline};
use table::Target::{AtLeast, AtMost, Unset};
use table::{cost_row, row};
use work::{Work, scratch};

/// The field energy of strong Landau damping at t = 10, on which ADEPT and an independent spectral
/// solver agree.
const ENERGY_AT_TEN: f64 = 5.718_797_2e-3;

fn against_the_baseline() {
    // The operations of a step: two sweeps, and 6 for the exact sum of the charge.
    for (space, operations, targets) in [
        ("linear5", 18.0, [1.6, 3.0, 3.5]),
        ("weno5", 90.0, [0.75, 1.5, 2.0]),
    ] {
        for (side, target) in [256, 1024, 4096].into_iter().zip(targets) {
            row(
                &format!("`lie` + `{space}`, {side}²: speed over the baseline's"),
                AtLeast(target),
                || {
                    let (theirs, ours, limits) = (
                        baseline(side),
                        Work::landau(side, "lie", space).nanoseconds(),
                        Limits::at(side),
                    );
                    (
                        theirs / ours,
                        format!(
                            "baseline {theirs:.2}; {}",
                            limits.beside(ours, operations, 2.0 * limits.update)
                        ),
                    )
                },
            );
        }
    }
    // The errors of time and of space are each below 1e-6. Coarser settings get there only where
    // the two cancel.
    let accurate = Work::new(
        "strong-landau",
        "grid.x.points=20 grid.v.points=96 scheme.time=split6-vp scheme.space=fourier",
        10.0 / 21.0,
        21,
    );
    row(
        "Field energy at t = 10 to 1e-6: baseline steps at 256²",
        AtMost(6.0),
        || {
            let (unit, measured) = (baseline(256) * 1e-9 * 65536.0, accurate.run());
            let history = std::fs::read_to_string(scratch("run/history.csv")).expect("a history");
            let energy: f64 = history
                .lines()
                .last()
                .and_then(|row| row.split(',').nth(6)?.parse().ok())
                .expect("a field energy");
            let (error, seconds) = (
                (energy / ENERGY_AT_TEN - 1.0).abs(),
                measured.get("step_seconds") * measured.get("steps"),
            );
            assert!(error < 1e-6, "the error is {error:e}");
            (
                seconds / unit,
                format!("{:.2} ms, error {error:.1e}", 1e3 * seconds),
            )
        },
    );
}

fn euler() -> Work {
    Work::new(
        "shear-layer",
        "grid.x.points=1024 grid.y.points=1024 scheme.time=lie scheme.space=weno5",
        0.004,
        50,
    )
}

fn four_axes() -> Work {
    Work::new("landau-2d2v", "scheme.time=lie", 0.1, 200)
}

fn against_one_step() {
    let lie = Work::landau(1024, "lie", "weno5");
    // The operations for each point, and the grids that a step fetches from memory.
    for (name, most, work, operations, streams) in [
        (
            "IDC3J3 + `weno5`, 1024²: `lie` steps",
            15.0,
            Work::landau(1024, "IDC3J3", "weno5"),
            1150.0,
            84.0,
        ),
        (
            "Euler `lie` + `weno5`, 1024²: Vlasov steps",
            4.5,
            euler(),
            410.0,
            10.0,
        ),
    ] {
        row(name, AtMost(most), || {
            let (unit, measured, limits) = (lie.nanoseconds(), work.run(), Limits::at(1024));
            let cost = measured.get("point_step_nanoseconds");
            (
                cost / unit,
                format!(
                    "{}; {}",
                    limits.beside(cost, operations, streams * limits.stream),
                    measured.profile()
                ),
            )
        });
    }
    cost_row(
        "Tails to v = ±40: relative time",
        AtMost(1.1),
        &lie.with("grid.v.min=-40 grid.v.max=40"),
        &lie,
    );
    cost_row(
        "f = 0 over half of the grid: relative time",
        AtMost(1.1),
        &lie.with("initial.f=(v>0)*(1+cos(x/2)/2)*exp(-v^2/2)"),
        &lie,
    );
    for (time, most) in [("IDC3J3", 1.15), ("strang", 1.6)] {
        row(
            &format!("History at every step, {time} + `weno5`, 1024²: relative time"),
            AtMost(most),
            || {
                let work = Work::landau(1024, time, "weno5");
                let (without, with) = (work.run(), work.with("output.history_every=1").run());
                (with.seconds() / without.seconds(), with.profile())
            },
        );
    }
    row(
        "`linear5`, 32⁴: ns a point and sweep",
        AtMost(5.0),
        || {
            let measured = four_axes().run();
            (
                measured.get("point_step_nanoseconds") / 4.0,
                measured.profile(),
            )
        },
    );
}

fn on_two_cores() {
    let halos = |work: &Work| work.with("parallel.exchange=halo");
    // The targets of transposes and of the rest, and the transposes in a step.
    for (name, alone, [by_transposes, by_others], transposes) in [
        (
            "IDC3J3, 400²",
            Work::landau(400, "IDC3J3", "weno5"),
            [0.8, 0.9],
            18.0,
        ),
        (
            "IDC3J3, 1024²",
            Work::landau(1024, "IDC3J3", "weno5"),
            [0.8, 0.9],
            18.0,
        ),
        (
            "`lie`, 1024²",
            Work::landau(1024, "lie", "weno5"),
            [0.65, 0.9],
            2.0,
        ),
        ("2D2V, 32⁴", four_axes(), [0.8, 0.8], 2.0),
        ("Euler, 1024²", euler(), [0.8, 0.8], 6.0),
    ] {
        for (way, target, work) in [
            ("transposes", AtLeast(by_transposes), alone.on(2, 1)),
            ("halos", AtLeast(by_others), halos(&alone).on(2, 1)),
            ("threads", AtLeast(by_others), alone.on(1, 2)),
            ("transposes over TCP", Unset, alone.over_tcp()),
            ("halos over TCP", Unset, halos(&alone).over_tcp()),
        ] {
            row(
                &format!("{name}, by {way}: share of the ceiling"),
                target,
                || {
                    let (ceiling, measured) = (alone.ceiling(), work.run());
                    let cost = measured.get("point_step_nanoseconds");
                    let bare = (way == "transposes").then(|| {
                        transposes * Limits::at(measured.get("points").sqrt() as usize).exchange
                    });
                    let limit = bare.map(|bare| {
                        format!(
                            ", limit {:.2} with a bare exchange",
                            ceiling / (ceiling + bare)
                        )
                    });
                    (
                        ceiling / cost,
                        format!(
                            "{cost:.2} ns, ceiling {ceiling:.2}{}; {}",
                            limit.unwrap_or_default(),
                            measured.profile()
                        ),
                    )
                },
            );
        }
    }
    for (side, time) in [(64, "lie"), (128, "lie"), (128, "IDC3J3"), (256, "lie")] {
        let alone = Work::landau(side, time, "linear5");
        row(
            &format!("{time} + `linear5`, {side}², by 2 threads: speed over one core's"),
            AtLeast(1.0),
            || {
                (
                    alone.nanoseconds() / alone.on(1, 2).nanoseconds(),
                    String::new(),
                )
            },
        );
    }
    row("IDC3J3, 1024²: transposes in a step", AtMost(18.1), || {
        let measured = Work::landau(1024, "IDC3J3", "weno5")
            .with("time.end=1e-3")
            .on(2, 1)
            .run();
        (
            measured.get("sent_bytes") / measured.get("steps") / (2.0 * measured.get("points")),
            "with the field solves".into(),
        )
    });
}

fn growth_and_memory() {
    let alone = Work::landau(2048, "lie", "weno5");
    let larger = Work::landau(6476, "lie", "weno5");
    row(
        "Ten times the points of 2048²: time a step",
        AtMost(12.0),
        || {
            (
                larger.run().get("step_seconds") / alone.run().get("step_seconds"),
                "6476²".into(),
            )
        },
    );
    row(
        "Ten times the points of 2048²: memory",
        AtMost(10.5),
        || {
            (
                larger.with("time.end=0.05").bytes() / alone.with("time.end=0.05").bytes(),
                "6476²".into(),
            )
        },
    );
    for (time, most) in [("strang", 3.2), ("IDC3J3", 13.0), ("IDC-Strang3J1", 13.0)] {
        row(
            &format!("Peak memory, {time}, 2048², 2 ranks: copies of a rank's f"),
            AtMost(most),
            || {
                let bytes = Work::landau(2048, time, "weno5")
                    .with("time.end=4e-4")
                    .on(2, 1)
                    .bytes();
                (
                    bytes / (4.0 * 2048.0 * 2048.0),
                    format!("{:.0} MB", bytes / 1e6),
                )
            },
        );
    }
}

fn main() {
    baselines::compile();
    println!("| Work | Median (range) | Target | Details |\n|---|---|---|---|");
    against_the_baseline();
    against_one_step();
    physics::large_steps();
    physics::further_terms();
    physics::estimates();
    physics::monotone();
    physics::own_columns();
    physics::whole_runs();
    baselines::spectral();
    whole_cases::fourier();
    whole_cases::landau();
    whole_cases::weibel();
    whole_cases::sheath();
    physics::field_laws();
    physics::relativity();
    physics::rotation();
    physics::maxwell();
    physics::mixtures();
    baselines::python();
    on_two_cores();
    growth_and_memory();
    for folder in ["run", "other"] {
        std::fs::remove_dir_all(scratch(folder)).ok();
    }
}
