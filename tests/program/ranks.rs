//! The same bits however the work is shared out.

use crate::support::*;

/// Runs `line` with no launcher, and then on each number of ranks.
pub fn assert_same_on(ranks: &[usize], line: &str) {
    let sandbox = Sandbox::on_all_cores();
    let alone = sandbox.run(0, "alone", &format!("{line} --threads 1"));
    for &count in ranks {
        let run = sandbox.run(count, &format!("on-{count}"), line);
        assert_eq!(run.summary()["ranks"], count);
        run.assert_same_bits(&alone);
    }
}

const SHORT: &str = "@strong-landau time.end=0.6 output.snapshot_interval=0.25";

#[test]
fn a_prime_sized_grid() {
    assert_same_on(
        &[1, 2, 3, 7],
        &format!("{SHORT} grid.x.points=37 grid.v.points=53"),
    );
}

#[test]
fn more_ranks_than_rows() {
    assert_same_on(
        &[1, 2, 3, 7],
        &format!(
            "{SHORT} grid.x.points=6 grid.v.points=5 scheme.space=linear3 scheme.time=IDC-Strang3J1"
        ),
    );
}

#[test]
fn sixty_four_ranks() {
    assert_same_on(
        &[64],
        "@strong-landau grid.x.points=100 grid.v.points=70 time.end=0.05",
    );
}

#[test]
fn shifts_longer_than_the_line_with_a_zero_boundary() {
    assert_same_on(
        &[3],
        "@strong-landau grid.x.points=36 grid.v.points=40 grid.v.boundary=zero scheme.time=strang time.dt=5",
    );
}

#[test]
fn the_history_interval_leaves_the_solution_alone() {
    let sandbox = Sandbox::new();
    let [every, seventh] = [1, 7].map(|every| {
        sandbox.run(
            0,
            &every.to_string(),
            &format!("{SHORT} grid.x.points=32 output.history_every={every}"),
        )
    });
    assert_eq!(every.last_meshes(), seventh.last_meshes());
    let steps = seventh.column("step");
    assert_eq!(
        (&steps[..3], steps.last()),
        (&[0.0, 7.0, 14.0][..], every.column("step").last())
    );
    assert!(
        seventh
            .history()
            .lines()
            .all(|row| every.history().contains(row))
    );
}

#[test]
fn a_lower_instruction_set_agrees_to_round_off() {
    let (sandbox, line) = (Sandbox::new(), format!("{SHORT} grid.x.points=37"));
    let baseline = if cfg!(target_arch = "x86_64") {
        "sse2"
    } else {
        "neon"
    };
    Outcome::of(
        sandbox
            .command(0, &format!("run {line} -o low"))
            .env("VLASOV_IDC_SIMD", baseline),
    )
    .expect(0);
    let (low, best) = (Run(sandbox.path("low")), sandbox.run(0, "best", &line));
    assert_eq!(low.summary()["simd"], baseline);
    assert!(largest_distance(&low.last_meshes()["f"], &best.last_meshes()["f"]) < 1e-14);
}

/// Runs `line` to `end` alone, on threads, on ranks with halos, and stopped halfway to be resumed
/// on other ranks.
pub fn assert_same_in_every_way(line: &str, end: f64) {
    let sandbox = Sandbox::new();
    let line = format!("{line} output.snapshot_interval={}", end / 2.0);
    let whole = format!("{line} time.end={end}");
    let alone = sandbox.run(0, "alone", &format!("{whole} --threads 1"));
    sandbox
        .run_on_threads(0, 3, "threads", &whole)
        .assert_same_bits(&alone);
    sandbox
        .run(2, "halos", &format!("{whole} parallel.exchange=halo"))
        .assert_same_bits(&alone);
    sandbox.run(0, "resumed", &format!("{line} time.end={}", end / 2.0));
    sandbox
        .run(3, "resumed", &format!("{whole} --resume"))
        .assert_same_bits(&alone);
}
