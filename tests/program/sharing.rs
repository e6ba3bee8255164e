//! Threads and halo exchanges, which must not change a bit, and the traffic that docs/performance.md predicts.

use std::process::Command;

use crate::support::*;

#[test]
fn threads_do_not_change_the_bits() {
    for line in [
        "@strong-landau grid.x.points=251 grid.v.points=270 time.end=0.03",
        "@shear-layer grid.x.points=250 grid.y.points=271 time.end=0.05",
        "@landau-2d2v grid.x.points=13 grid.y.points=10 time.end=0.2 scheme.space=fourier",
    ] {
        let sandbox = Sandbox::new();
        let alone = sandbox.run(0, "alone", &format!("{line} --threads 1"));
        for (ranks, threads) in [(0, 2), (0, 5), (2, 3)] {
            let run = sandbox.run(ranks, "threaded", &format!("{line} --threads {threads} --overwrite"));
            assert_eq!(run.summary()["threads"], threads);
            run.assert_same_bits(&alone);
        }
    }
}

#[test]
fn the_default_threads_never_oversubscribe() {
    let (sandbox, cores) = (Sandbox::new(), std::thread::available_parallelism().unwrap().get());
    let line = "run @weak-landau time.end=0 --overwrite --json";
    let threads = |command: &mut Command| {
        Outcome::of(command.env_remove("SLURM_CPUS_PER_TASK")).json()["threads"].clone()
    };
    for (ranks, expected) in [(0, cores), (1, cores), (2, (cores / 2).max(1))] {
        assert_eq!(threads(sandbox.command(ranks, line).env_remove("SLURM_JOB_ID")), expected);
    }
    assert_eq!(threads(sandbox.command(0, line).env("SLURM_JOB_ID", "1")), 1);
    let first_core = std::fs::read_to_string("/proc/self/status")
        .unwrap()
        .split("Cpus_allowed_list:\t")
        .nth(1)
        .unwrap()
        .split(['-', ',', '\n'])
        .next()
        .unwrap()
        .to_owned();
    assert_eq!(threads(sandbox.timed("taskset").args(["-c", &first_core, PROGRAM]).args(words(line))), 1);
}

#[test]
fn halos_give_the_bits_of_transposes() {
    let landau = "@strong-landau grid.x.points=21 grid.v.points=45 time.end=1";
    for (ranks, line) in [
        (2, landau.to_owned()),
        // The stencil is wider than a slab.
        (12, format!("{landau} scheme.time=IDC-Strang3J1 scheme.space=weno9 grid.v.boundary=zero grid.v.max=3")),
        // So is the shift, and then longer than the whole line.
        (7, format!("{landau} scheme.time=strang time.dt=3 time.end=6")),
        (7, format!("{landau} scheme.time=lie time.dt=0.5 external.Ex=40*t grid.v.boundary=zero")),
        (3, format!("{landau} scheme.time=split4 time.dt=0.5 external.Ex=90*t")),
        (3, format!("{landau} scheme.space=fourier time.cfl=0.2")),
        (3, "@ion-acoustic time.end=1".into()),
        (7, "@landau-2d2v grid.x.points=7 grid.y.points=6 grid.vy.points=9 scheme.time=IDC3J1 time.cfl=0.6 time.end=0.5".into()),
        (3, "@shear-layer time.end=0.1".into()),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(ranks, "halo", &format!("{line} parallel.exchange=halo")).assert_same_bits(&sandbox.run(0, "alone", &line));
    }
}

/// The counts are those of rank 0 for a step with a fixed `dt`, on a grid of 256 by 256.
#[test]
fn the_traffic_is_that_of_the_scaling_model() {
    let (points, reach) = (256, 3 + 1);
    // The Poisson solve transposes 16 rows of 9 complex numbers there and back.
    let poisson = |ranks: u64| {
        let (rows, columns) = (16u64.div_ceil(ranks), 9u64.div_ceil(ranks));
        [ranks.min(9) + ranks.min(16) - 2, 16 * (rows * (9 - columns) + (16 - rows) * columns)]
    };
    for (ranks, scheme, trips, exchanges, solves) in [
        (2, "strang", 2, 1, 1),
        (4, "IDC3J3", 27, 15, 12),
        (8, "strang", 2, 1, 1),
        (16, "strang", 2, 1, 1),
        (64, "strang", 2, 1, 1),
    ] {
        let line = format!(
            "@strong-landau scheme.time={scheme} time.dt=0.005 time.end=0.01 output.history_every=9 --overwrite"
        );
        let transposes = [trips * (ranks - 1), trips * 8 * points * points * (ranks - 1) / (ranks * ranks)];
        // A derivative needs no row for the shift. IDC3J3 has 7 passes of those alone.
        let halos = [exchanges * 2, 8 * points * 2 * (exchanges * reach - if solves > 1 { 7 } else { 0 })];
        for (exchange, state) in [("transpose", transposes), ("halo", halos)] {
            let sandbox = Sandbox::new();
            let summary =
                sandbox.run(ranks as usize, "run", &format!("{line} parallel.exchange={exchange}")).summary();
            // The history's first row has already solved for the field from which IDC's first step starts.
            let solved = 2 * solves - u64::from(solves > 1);
            let expected = [0, 1].map(|kind| 2 * state[kind] + solved * poisson(ranks)[kind]);
            assert_eq!(
                ["sent_messages", "sent_bytes"].map(|key| summary[key].as_u64().unwrap()),
                expected,
                "{ranks} {exchange}"
            );
        }
    }
}
