//! Threads and halo exchanges, which must not change a bit, and the traffic that
//! docs/performance.md predicts.

use crate::cores::own_core;
use std::process::Command;

use crate::support::{bundled, *};

#[test]
fn threads_do_not_change_the_bits() {
    for line in [
        "@strong-landau grid.x.points=491 grid.v.points=270 time.end=0.03",
        "@strong-landau grid.x.points=491 grid.v.points=270 time.end=0.03 scheme.time=IDC-Strang3J2 grid.v.boundary=zero parallel.exchange=halo",
        "@strong-landau grid.x.points=491 grid.v.points=270 time.end=1 scheme.time=split4 time.dt=0.5 parallel.exchange=halo",
        "@landau-2d2v grid.x.points=19 grid.y.points=10 grid.vx.points=61 grid.vy.points=9 time.end=0.1 time.cfl=0.6 scheme.time=IDC3J2 parallel.exchange=halo",
        "@shear-layer grid.x.points=250 grid.y.points=471 time.end=0.05",
        "@landau-2d2v grid.x.points=13 grid.y.points=10 time.end=0.2 scheme.space=fourier",
    ] {
        let sandbox = Sandbox::on_all_cores();
        let alone = sandbox.run(0, "alone", &format!("{line} --threads 1"));
        for (ranks, threads) in [(0, 2), (0, 5), (2, 3)] {
            sandbox
                .run_on_threads(ranks, threads, "threaded", &format!("{line} --overwrite"))
                .assert_same_bits(&alone);
        }
    }
}

#[test]
fn only_a_grid_that_can_keep_them_busy_gets_more_threads() {
    for (points, busy) in [(128, 1), (256, 2)] {
        let line = format!("@strong-landau grid.x.points={points} time.end=0.01 --threads 3");
        assert_eq!(
            Sandbox::new().run(0, "run", &line).summary()["busy_threads"],
            busy
        );
    }
}

#[test]
fn the_default_threads_never_oversubscribe() {
    let (sandbox, cores) = (
        Sandbox::on_all_cores(),
        std::thread::available_parallelism().unwrap().get(),
    );
    let line = "run @weak-landau time.end=0 --overwrite --json";
    let threads = |command: &mut Command| {
        Outcome::of(command.env_remove("SLURM_CPUS_PER_TASK")).json()["threads"].clone()
    };
    for (ranks, expected) in [(0, cores), (1, cores), (2, (cores / 2).max(1))] {
        assert_eq!(
            threads(sandbox.command(ranks, line).env_remove("SLURM_JOB_ID")),
            expected
        );
    }
    assert_eq!(
        threads(sandbox.command(0, line).env("SLURM_JOB_ID", "1")),
        1
    );

    assert_eq!(
        threads(
            sandbox
                .timed("taskset")
                .args(["-c", &own_core(), PROGRAM])
                .args(words(line))
        ),
        1
    );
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
        (3, "@landau-2d2v grid.x.points=7 grid.y.points=6 grid.vy.points=9 scheme.time=IDC-Strang3J1 time.cfl=0.6 time.end=0.5".into()),
        (2, "@landau-3d3v grid.vx.points=17 grid.vy.points=6 grid.vz.points=6 scheme.space=linear3 scheme.time=IDC4J2 time.cfl=0.5 time.end=0.3".into()),
        // The slopes stay with the rows, and later kicks reach too far for halos.
        (3, format!("{landau} time.dt=0.02 time.end=0.04 scheme.time=IDC2J1 external.Ex=250*(t>0.03) initial.f=exp(-v^2/200)")),
        (3, "@shear-layer time.end=0.1".into()),
    ] {
        let sandbox = Sandbox::on_all_cores();
        sandbox.run(ranks, "halo", &format!("{line} parallel.exchange=halo")).assert_same_bits(&sandbox.run(0, "alone", &line));
    }
}

#[test]
fn ranks_on_a_network_give_the_same_bits() {
    for line in [
        "@strong-landau grid.x.points=700 grid.v.points=690 time.end=0.005",
        "@strong-landau grid.x.points=70 grid.v.points=90 time.end=0.1 parallel.exchange=halo",
        "@shear-layer grid.x.points=100 grid.y.points=91 time.end=0.05",
    ] {
        let sandbox = Sandbox::new();
        let alone = sandbox.run(0, "alone", line);
        // No ranks share memory, and then they do so in pairs.
        for (ranks, sharing) in [(2, "1"), (5, "2")] {
            let mut command = sandbox.command(ranks, &format!("run {line} -o apart --overwrite"));
            Outcome::of(
                command
                    .env("TRANSPORT", "tcp")
                    .env("VLASOV_IDC_SHARING_RANKS", sharing),
            )
            .expect(0);
            Run(sandbox.path("apart")).assert_same_bits(&alone);
        }
    }
}

/// What rank 0 sends in a step, after checking that `check` predicts it.
fn bytes_a_step(ranks: usize, exchange: &str, line: &str) -> u64 {
    let (sandbox, line) = (
        Sandbox::new(),
        format!("{line} time.dt=0.005 time.end=0.005 parallel.exchange={exchange}"),
    );
    let sent = sandbox.run(ranks, "run", &line).summary();
    let predicted = &sandbox
        .call(0, &format!("check {line} --ranks {ranks} --json"))
        .json()["scaling"][exchange];
    for key in ["sent_messages", "sent_bytes"] {
        assert_eq!(
            sent[key], predicted[key],
            "{key} by {exchange} on {ranks}: {line}"
        );
    }
    sent["sent_bytes"].as_u64().unwrap()
}

#[test]
fn the_traffic_is_that_of_the_scaling_model() {
    // The field solve transposes 16 rows of 9 complex numbers there and back.
    let poisson = |ranks: u64| {
        let (rows, columns) = (16u64.div_ceil(ranks), 9u64.div_ceil(ranks));
        16 * (rows * (9 - columns) + (16 - rows) * columns)
    };
    for (ranks, scheme, transposes, halo_rows, solves) in [
        (2, "strang", 2, 6, 1),
        (4, "IDC3J3", 18, 72, 10),
        (4, "IDC-Strang3J1", 13, 66, 7),
        (64, "strang", 2, 6, 1),
    ] {
        let line = format!("@strong-landau scheme.time={scheme}");
        let (transposed, solving) = (
            transposes * 8 * 256 * 256 * (ranks - 1) / (ranks * ranks),
            solves * poisson(ranks),
        );
        assert_eq!(
            bytes_a_step(ranks as usize, "transpose", &line),
            transposed + solving,
            "{scheme}"
        );
        if ranks < 64 {
            assert_eq!(
                bytes_a_step(ranks as usize, "halo", &line),
                8 * 256 * halo_rows + solving,
                "{scheme}"
            );
        }
    }
    for scheme in ["IDC3J2", "IDC-Strang3J1"] {
        bytes_a_step(
            3,
            "transpose",
            &format!("@shear-layer scheme.time={scheme}"),
        );
    }
}

#[test]
fn check_knows_the_transposes_of_every_bundled_case() {
    assert_traffic_is_known("transpose");
}

#[test]
fn check_knows_the_halos_of_every_bundled_case() {
    assert_traffic_is_known("halo");
}

fn assert_traffic_is_known(exchange: &str) {
    let sandbox = Sandbox::new();
    for (index, case) in bundled().iter().enumerate() {
        // The two exchanges take turns with IDC and a splitting, so each case meets both of either.
        let splitting = ["strang", "lie"][index / 2 % 2];
        let scheme = ["IDC3J3", splitting][(index + usize::from(exchange == "halo")) % 2];
        let is_electromagnetic = std::fs::read_to_string(config(case))
            .unwrap()
            .contains("light_speed");
        let scheme = if is_electromagnetic && scheme != splitting {
            "split4"
        } else {
            scheme
        };
        let line = format!(
            "@{case} scheme.time={scheme} time.cfl=0.2 time.monitor=false parallel.exchange={exchange}"
        );
        let plan = sandbox
            .call(0, &format!("check {line} --ranks 3 --json"))
            .json();
        let line = format!(
            "{line} time.end={0} output.snapshot_interval={0} output.meshes=[\"phi\"] output.mesh_intervals={{}} --overwrite",
            plan["dt"]
        );
        let sent = sandbox.run(3, "run", &line).summary();
        assert_eq!(sent["job_steps"], 1);
        let [sent, known] =
            [&sent, &plan["scaling"][exchange]].map(|one| one["sent_bytes"].as_u64().unwrap());
        // `check` counts one iteration of Newton's method, where a term reads what it changes.
        let iterates = scheme == "IDC3J3" && case == "two-temperatures";
        assert!(
            sent == known || iterates && sent > known,
            "{line}: {sent}, {known}"
        );
    }
}

#[test]
fn halos_are_used_only_where_they_move_less() {
    let line = "@landau-2d2v grid.x.points=8 grid.y.points=8";
    assert!(bytes_a_step(2, "halo", line) < bytes_a_step(2, "transpose", line));
    assert_eq!(
        bytes_a_step(16, "halo", line),
        bytes_a_step(16, "transpose", line)
    );
}

#[test]
fn check_says_how_many_ranks_a_case_can_use() {
    let sandbox = Sandbox::new();
    let useful = |points: usize| {
        let line =
            format!("check @strong-landau grid.x.points={points} grid.v.points={points} --ranks 4");
        sandbox
            .call(0, &line)
            .expect(0)
            .says(&["by transposes", "by halos", "rank(s) well"]);
        let scaling = &sandbox.call(0, &format!("{line} --json")).json()["scaling"];
        assert!(
            scaling["halo"]["efficiency"].as_f64() > scaling["transpose"]["efficiency"].as_f64()
        );
        scaling["halo"]["useful_ranks"].as_u64().unwrap()
    };
    assert!(useful(64) <= 2 && (16..=256).contains(&useful(2048)));
}

/// Tiny messages over TCP make the transposes take nearly all of the time, on any machine.
#[test]
fn slow_transposes_are_pointed_out_once_where_halos_would_serve() {
    for (settings, expected) in [
        ("", 1),
        ("parallel.exchange=halo", 0),
        ("scheme.space=fourier", 0),
    ] {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(
            2,
            &format!("run @strong-landau scheme.time=lie time.end=0.05 {settings}"),
        );
        command.envs([
            ("TRANSPORT", "tcp"),
            ("VLASOV_IDC_SHARING_RANKS", "1"),
            ("VLASOV_IDC_MAX_MESSAGE_BYTES", "64"),
        ]);
        assert_eq!(
            Outcome::of(&mut command)
                .expect(0)
                .stderr
                .matches("parallel.exchange=halo")
                .count(),
            expected
        );
    }
}
