//! Stopping, being killed, and going on with the same bits.

use std::fs;

use crate::job::Job;
use crate::support::*;

const VLASOV: &str = "@strong-landau grid.x.points=24 grid.v.points=31 output.snapshot_interval=2 output.history_every=3";
const FLOW: &str = "@kelvin-helmholtz grid.x.points=24 grid.y.points=19 output.snapshot_interval=2";

/// An end time that a stopped run has not yet reached.
fn end_after(run: &Run) -> String {
    format!(
        "time.end={}",
        run.column("time").last().unwrap().ceil() + 3.0
    )
}

#[test]
fn a_run_stopped_on_four_ranks_resumes_on_any_with_the_same_bits() {
    for case in [VLASOV, FLOW] {
        let sandbox = Sandbox::new();
        let job = Job::start(&sandbox, 4, &format!("run {case} time.end=1e6 -o stopped"));
        job.wait_until(|| Run(sandbox.path("stopped")).series("snapshots").len() > 1);
        job.signal(2, libc::SIGUSR1);
        job.finish()
            .expect(75)
            .says(&["stopped by SIGUSR1", "--resume"]);
        let stopped = Run(sandbox.path("stopped"));
        assert_eq!(
            (
                &stopped.summary()["status"],
                stopped.series("checkpoints").len()
            ),
            (&"stopped".into(), 1)
        );

        let line = format!("{case} {}", end_after(&stopped));
        let unbroken = sandbox.run(0, "unbroken", &line);
        for ranks in [1, 3, 7] {
            sandbox.copy(&stopped.0, &format!("on-{ranks}"));
            sandbox
                .run(ranks, &format!("on-{ranks}"), &format!("{line} --resume"))
                .assert_same_bits(&unbroken);
        }
    }
}

#[test]
fn every_stop_signal_and_the_wall_limit_leave_a_checkpoint() {
    let (sandbox, line) = (
        Sandbox::new(),
        format!("run {VLASOV} time.end=1e6 -o run --resume"),
    );
    let run = Run(sandbox.path("run"));
    for (ranks, signal, name) in [(0, libc::SIGINT, "SIGINT"), (2, libc::SIGTERM, "SIGTERM")] {
        let (before, job) = (
            run.series("snapshots").len(),
            Job::start(&sandbox, ranks, &line),
        );
        job.wait_until(|| run.series("snapshots").len() > before);
        job.signal(ranks / 2, signal);
        job.finish().expect(75).says(&[name]);
    }
    sandbox
        .call(2, &format!("{line} --wall-limit 0:00:01"))
        .expect(75)
        .says(&["wall limit"]);
    let line = format!("{VLASOV} {}", end_after(&run));
    sandbox
        .run(0, "run", &format!("{line} --resume"))
        .assert_same_bits(&sandbox.run(0, "unbroken", &line));
    assert_eq!(run.series("checkpoints").len(), 2);
}

#[test]
fn a_series_of_kills_ends_in_the_same_bits() {
    let mut rng = fastrand::Rng::with_seed(18);
    for case in [VLASOV, FLOW] {
        let (sandbox, mut kills, mut during_writes) = (Sandbox::new(), 0, 0);
        let run = Run(sandbox.path("run"));
        let partial_files = || {
            sandbox
                .names("run")
                .into_iter()
                .filter(|name| name.to_string_lossy().contains(".h5.partial"))
                .collect::<Vec<_>>()
        };
        while kills < 20 || during_writes < 3 {
            let (ranks, before, stale) = (
                [0, 0, 2, 3][rng.usize(0..4)],
                run.series("checkpoints"),
                partial_files(),
            );
            let job = Job::start(
                &sandbox,
                ranks,
                &format!("run {case} time.end=1e6 output.checkpoint_minutes=0 -o run --resume"),
            );
            match rng.u8(0..3) {
                0 => job.wait_until(|| partial_files().iter().any(|name| !stale.contains(name))),
                1 => job.wait_until(|| run.series("checkpoints") != before),
                _ => job.wait_until(|| true),
            }
            std::thread::sleep(std::time::Duration::from_micros(rng.u64(0..200).pow(2)));
            assert!(!job.kill().stderr.contains("passing over"));
            kills += 1;
            during_writes += usize::from(partial_files().iter().any(|name| !stale.contains(name)));
        }
        let line = format!("{case} {}", end_after(&run));
        sandbox
            .run(2, "run", &format!("{line} --resume"))
            .assert_same_bits(&sandbox.run(0, "unbroken", &line));
        assert!(partial_files().is_empty());
    }
}

#[test]
fn resuming_starts_afresh_does_nothing_when_finished_and_extends() {
    let (sandbox, line) = (
        Sandbox::new(),
        format!("{VLASOV} output.history_every=1 --resume"),
    );
    sandbox.run(2, "run", &format!("{line} time.end=2"));
    let before = sandbox.files("run");
    sandbox
        .call(3, &format!("run {line} time.end=2 -o run"))
        .expect(0)
        .says(&["already reached"]);
    let again = sandbox
        .call(0, &format!("run {line} time.end=2 -o run --json"))
        .json();
    assert_eq!(again["drift"], Run(sandbox.path("run")).summary()["drift"]);
    assert!(sandbox.files("run") == before);
    sandbox
        .run(3, "run", &format!("{line} time.end=5"))
        .assert_same_bits(&sandbox.run(0, "unbroken", &format!("{line} time.end=5")));
    assert!(sandbox.read("run/case.toml").contains("end = 5"));
}

#[test]
fn changed_physics_is_refused_and_changed_output_applies() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "run", &format!("{VLASOV} time.end=1"));
    let before = sandbox.files("run");
    for change in [
        "grid.v.points=32",
        "grid.v.boundary=zero",
        "constants.k=0.4",
        "initial.f=1",
        "scheme.space=linear5",
        "external.Ex=1",
    ] {
        let key = change.split('=').next().unwrap();
        sandbox
            .call(
                2,
                &format!("run {VLASOV} time.end=2 {change} -o run --resume"),
            )
            .fails(2, &[&format!("error: {key}: ")]);
    }
    assert!(sandbox.files("run") == before);
    let run = sandbox.run(
        0,
        "run",
        &format!(
            "{VLASOV} time.end=2 constants.k=1/2 output.meshes=['phi'] output.snapshot_interval=0.5 --resume"
        ),
    );
    assert!(run.last_meshes().keys().eq(["phi"]) && run.series("snapshots").len() == 4);
}

#[test]
fn damaged_files_are_passed_over_and_kept() {
    let (sandbox, line) = (
        Sandbox::new(),
        format!("{VLASOV} time.end=5 output.checkpoint_minutes=0"),
    );
    let unbroken = sandbox.run(0, "unbroken", &line);
    sandbox.copy(&unbroken.0, "run");
    let run = Run(sandbox.path("run"));
    let damage = |path: &std::path::Path, how: fn(&mut Vec<u8>)| {
        let mut bytes = fs::read(path).unwrap();
        how(&mut bytes);
        fs::write(path, bytes).unwrap();
    };
    let checkpoints = run.series("checkpoints");
    damage(&run.series("snapshots")[3], |bytes| {
        bytes.truncate(bytes.len() / 2)
    });
    // One bit in the last rank's part of f.
    let end_of_f = |file: hdf5::File| {
        file.group("data").unwrap().groups().unwrap()[0]
            .dataset("meshes/f")
            .unwrap()
            .offset()
            .unwrap()
            + 24 * 31 * 8
    };
    let (offset, mut bytes) = (
        end_of_f(hdf5::File::open(&checkpoints[1]).unwrap()) as usize - 8,
        fs::read(&checkpoints[1]).unwrap(),
    );
    bytes[offset] ^= 1;
    fs::write(&checkpoints[1], bytes).unwrap();
    damage(&checkpoints[0], |bytes| {
        let at = bytes
            .windows(11)
            .position(|text| text == b"alpha = 0.5")
            .unwrap();
        bytes[at + 10] = b'7';
    });
    damage(&run.0.join("history.csv"), |bytes| {
        bytes.truncate(bytes.len() - 20)
    });

    let outcome = sandbox
        .call(3, &format!("run {line} -o run --resume"))
        .expect(0)
        .says(&["checksum", "at t = 4"]);
    assert_eq!(outcome.stderr.matches("passing over").count(), 3);
    run.assert_same_bits(&unbroken);
    assert_eq!(
        sandbox
            .names("run")
            .iter()
            .filter(|name| name.extension().is_some_and(|end| end == "damaged"))
            .count(),
        3
    );
}

#[test]
fn results_that_cannot_be_read_are_not_overwritten() {
    let (sandbox, line) = (Sandbox::new(), format!("{VLASOV} time.end=1"));
    let snapshots = sandbox.run(0, "run", &line).series("snapshots");
    for lose in [|path| fs::write(path, "junk"), fs::remove_file] {
        snapshots.iter().for_each(|path| lose(path).unwrap());
        let before = sandbox.files("run");
        sandbox
            .call(2, &format!("run {line} -o run --resume"))
            .fails(4, &["--overwrite"]);
        assert!(sandbox.files("run") == before);
    }
}

#[test]
fn resuming_replaces_no_file_of_the_users_own() {
    for name in ["case.toml", "history.csv", "summary.json"] {
        let (sandbox, path) = (Sandbox::new(), format!("run/{name}"));
        sandbox.write(&path, "# precious\n");
        sandbox
            .call(2, &format!("run {VLASOV} time.end=1 -o run --resume"))
            .fails(2, &["did not write"]);
        assert_eq!(sandbox.read(&path), "# precious\n");
    }
}

#[test]
fn stray_lines_in_the_history_cost_no_row() {
    let (sandbox, line) = (
        Sandbox::new(),
        format!("{VLASOV} output.history_every=1 --resume"),
    );
    let annotated = |history: String| history.replacen("\n2,", "\n\n# a note\n2,", 1);
    let history = sandbox
        .run(0, "run", &format!("{line} time.end=2"))
        .history();
    assert_ne!(annotated(history.clone()), history);
    sandbox.write("run/history.csv", annotated(history));
    let [resumed, unbroken] =
        ["run", "unbroken"].map(|name| sandbox.run(0, name, &format!("{line} time.end=3")));
    assert_eq!(resumed.history(), annotated(unbroken.history()));
}

#[test]
fn a_run_whose_snapshots_lack_the_state_can_be_extended() {
    let (sandbox, line) = (
        Sandbox::new(),
        format!("{VLASOV} output.history_every=1 output.meshes=['E'] --resume"),
    );
    sandbox.run(0, "run", &format!("{line} time.end=2"));
    sandbox
        .run(2, "run", &format!("{line} time.end=3"))
        .assert_same_bits(&sandbox.run(0, "unbroken", &format!("{line} time.end=3")));
}

#[test]
fn results_without_their_checkpoints_are_kept_and_an_unfinished_run_cannot_end_in_its_past() {
    let (sandbox, line) = (
        Sandbox::new(),
        format!("run {VLASOV} output.history_every=1 output.meshes=['E'] -o run --resume"),
    );
    sandbox
        .call(0, &format!("{line} time.end=9 --wall-limit 0.001s"))
        .expect(75);
    sandbox
        .call(2, &format!("{line} time.end=1e-9"))
        .fails(2, &["time.end", "already at"]);
    assert_eq!(Run(sandbox.path("run")).summary()["status"], "stopped");

    fs::remove_dir_all(sandbox.path("run/checkpoints")).unwrap();
    fs::remove_file(sandbox.path("run/summary.json")).unwrap();
    let before = sandbox.files("run");
    sandbox
        .call(2, &format!("{line} time.end=9"))
        .fails(4, &["holds results"]);
    assert!(sandbox.files("run") == before);
}

/// The folder was written by version 0.1.0, and must never be regenerated.
#[test]
fn a_checkpoint_of_format_1_resumes() {
    let sandbox = Sandbox::new();
    sandbox.copy(format!("{ROOT}/tests/data/format-1").as_ref(), "run");
    let rows = sandbox.read("run/history.csv");
    let outcome = sandbox
        .call(3, "run run/case.toml -o run --resume")
        .expect(0)
        .says(&["resuming from step 1 "]);
    // Its grid is too coarse to keep the energy.
    assert!(
        outcome
            .warnings()
            .iter()
            .all(|warning| warning.contains("total_energy"))
    );
    let (run, unbroken) = (
        Run(sandbox.path("run")),
        sandbox.run(0, "unbroken", "run/case.toml"),
    );
    assert!(run.history().starts_with(&rows) && run.column("step") == unbroken.column("step"));
    let stored =
        format!("initial.f={{file='{ROOT}/tests/data/format-1/checkpoints/data_00000001.h5'}}");
    let onward = sandbox.run(
        0,
        "onward",
        &format!(
            "run/case.toml {stored} time.end=2-{}",
            run.column("time")[1]
        ),
    );
    assert!(largest_distance(&run.last_meshes()["f"], &onward.last_meshes()["f"]) < 1e-14);
}

#[test]
fn a_run_of_format_2_keeps_what_auto_meant_for_epsilon() {
    for stated in ["auto", "format-2"] {
        let sandbox = Sandbox::new();
        sandbox.copy(format!("{ROOT}/tests/data/format-2").as_ref(), "run");
        sandbox.write("case.toml", sandbox.read("run/case.toml"));
        sandbox.run(
            0,
            "run",
            &format!("case.toml scheme.epsilon={stated} --resume"),
        );
        sandbox.run(0, "run", "case.toml time.end=5 --resume");
        assert!(
            sandbox
                .read("run/case.toml")
                .contains("epsilon = \"format-2\"")
        );
    }
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let sandbox = Sandbox::new();
    let newest = sandbox
        .run(0, "run", &format!("{VLASOV} time.end=1"))
        .series("snapshots")
        .pop()
        .unwrap();
    hdf5::File::open_rw(newest)
        .unwrap()
        .group("vlasov_idc")
        .unwrap()
        .attr("format_version")
        .unwrap()
        .write_scalar(&4u32)
        .unwrap();
    sandbox
        .call(0, &format!("run {VLASOV} time.end=2 -o run --resume"))
        .fails(2, &["newer format"]);
}

/// Each folder was written in its format, and must never be regenerated.
#[test]
fn walls_and_evolving_fields_resume_from_every_format() {
    let at_walls = &["mass", "lost_left", "field_energy"][..];
    for (format, columns, tolerance) in [
        ("format-1-walls", at_walls, 2e-3),
        ("format-2", at_walls, 2e-3),
        ("format-3", at_walls, 2e-3),
        (
            "format-2-fields",
            &["electric_energy", "magnetic_energy"],
            1e-9,
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.copy(format!("{ROOT}/tests/data/{format}").as_ref(), "run");
        let rows = sandbox.read("run/history.csv");
        sandbox
            .call(2, "run run/case.toml -o run --resume")
            .expect(0)
            .says(&["resuming from step 1 "]);
        let (run, unbroken) = (
            Run(sandbox.path("run")),
            sandbox.run(0, "unbroken", "run/case.toml"),
        );
        assert!(run.history().starts_with(&rows));
        for column in columns {
            assert_near(run.last(column) / unbroken.last(column), 1.0, tolerance);
        }
    }
}
