//! Disks that fail, awkward paths, locks, and what launchers do to other commands than `run`.

use std::os::fd::AsRawFd;
use std::time::Instant;

use crate::support::*;

const CASE: &str = "@weak-landau scheme.time=lie time.dt=0.1 time.end=0.2";
const LIBRARIES: [(&str, &str); 3] = [
    ("OMPI_MCA_io", "ompio"),
    ("OMPI_MCA_io", "^ompio"),
    ("OMPI_MCA_fcoll", "dynamic"),
];

#[test]
fn a_failed_write_on_any_rank_ends_the_job_and_publishes_nothing() {
    let sandbox = Sandbox::new();
    let source = format!("{ROOT}/tests/program/failing_disk.c");
    Outcome::of(
        sandbox
            .timed("cc")
            .args(["-shared", "-fPIC", &source, "-o", "disk.so", "-ldl"]),
    )
    .expect(0);
    let faults = [
        ("values", Some("2")),
        ("values", None),
        ("any", Some("0")),
        ("reopened", Some("0")),
        ("reopened", None),
        ("sync", Some("1")),
    ];
    let with_ranks = LIBRARIES
        .into_iter()
        .flat_map(|library| faults.map(|fault| (4, library, fault)));
    for (ranks, library, (call, rank)) in
        with_ranks.chain(faults.map(|fault| (0, LIBRARIES[0], fault)))
    {
        let mut command = sandbox.command(ranks, &format!("run {CASE} -o run --overwrite"));
        command
            .envs([library, ("FAIL_FILE", "data_00000002"), ("FAIL_CALL", call)])
            .envs(rank.map(|rank| ("FAIL_RANK", rank)));
        let start = Instant::now();
        let outcome = Outcome::of(command.env("LD_PRELOAD", sandbox.path("disk.so")));
        let context = format!("{ranks} {library:?} {call} {rank:?}: {}", outcome.stderr);
        assert!(
            outcome.code == Some(4) && outcome.stderr.contains("error: cannot write"),
            "{:?} {context}",
            outcome.code
        );
        assert!(start.elapsed().as_secs() < 60, "{context}");
        assert_eq!(
            sandbox.names("run/snapshots"),
            [sandbox.path("run/snapshots/data_00000000.h5")],
            "{context}"
        );
    }
    sandbox
        .run(3, "run", &format!("{CASE} --resume"))
        .assert_same_bits(&sandbox.run(0, "unbroken", CASE));
}

#[test]
fn long_paths_and_colons_work_on_several_ranks() {
    let sandbox = Sandbox::new();
    let alone = sandbox.run(0, "alone", CASE);
    for (folder, library) in ["a:b/12:30".into(), vec!["d".repeat(200); 7].join("/")]
        .iter()
        .flat_map(|folder: &String| LIBRARIES[..2].iter().map(move |library| (folder, library)))
    {
        let mut command = sandbox.command(
            3,
            &format!("run {CASE} parallel.io_hints.striping_factor=2 --overwrite"),
        );
        Outcome::of(command.arg("-o").arg(folder).envs([*library])).expect(0);
        Run(sandbox.path(folder)).assert_same_bits(&alone);
    }
}

#[test]
fn a_record_lock_on_the_folder_keeps_a_job_out() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "run", CASE);
    let file = std::fs::File::options()
        .write(true)
        .open(sandbox.path("run/.lock"))
        .unwrap();
    assert_eq!(
        // SAFETY: the descriptor is open, and zeros are valid in the record.
        unsafe {
            libc::fcntl(
                file.as_raw_fd(),
                libc::F_SETLK,
                &libc::flock {
                    l_type: libc::F_WRLCK as _,
                    ..std::mem::zeroed()
                },
            )
        },
        0
    );
    sandbox
        .call(0, &format!("run {CASE} -o run --overwrite"))
        .fails(5, &["another job"]);
}

#[test]
fn other_commands_can_follow_a_run_under_one_launch() {
    let sandbox = Sandbox::new();
    let script = format!(
        "{PROGRAM} --version && {PROGRAM} run {} -o run && {PROGRAM} plot run",
        words(CASE).join(" ")
    );
    let outcome =
        Outcome::of(sandbox.timed(MPIRUN).args(["-n", "2", "sh", "-c", &script])).expect(0);
    assert_eq!(
        ["vlasov-idc 0", "pictures are in"].map(|phrase| outcome.stdout.matches(phrase).count()),
        [1, 1]
    );

    let interactive = [
        ("SLURM_STEP_NUM_TASKS", "4"),
        ("SLURM_PROCID", "0"),
        ("PMIX_RANK", "0"),
    ];
    for line in ["--version", "check @weak-landau", "example"] {
        assert!(
            !Outcome::of(sandbox.command(0, line).envs(interactive))
                .expect(0)
                .stdout
                .is_empty()
        );
    }
}

#[test]
fn a_stop_file_or_the_shortest_wall_limit_stops_a_run() {
    let sandbox = Sandbox::new();
    sandbox.write("stop", "");
    sandbox
        .call(2, &format!("run {CASE} -o a --stop-file stop"))
        .expect(75)
        .says(&["the stop file"]);
    sandbox
        .call(
            0,
            &format!("run {CASE} -o b --wall-limit 0.001s --wall-limit 1h"),
        )
        .expect(75);
}

#[test]
fn ranks_with_different_message_limits_agree_on_one() {
    let sandbox = Sandbox::new();
    let script = format!(
        "export VLASOV_IDC_MAX_MESSAGE_BYTES=$((400 + 3000 * OMPI_COMM_WORLD_RANK)); exec {PROGRAM} run {} -o run",
        words(CASE).join(" ")
    );
    Outcome::of(
        sandbox
            .timed(MPIRUN)
            .args(["-n", "3", "sh", "-c", &script])
            .env("VLASOV_IDC_SHARING_RANKS", "1"),
    )
    .expect(0);
    Run(sandbox.path("run")).assert_same_bits(&sandbox.run(0, "alone", CASE));
}

#[test]
fn the_coordinates_for_paraview_are_small_and_right() {
    let sandbox = Sandbox::new();
    sandbox.run(
        0,
        "run",
        "@weak-landau grid.x.points=700 grid.v.points=531 time.end=0",
    );
    let (path, tau) = (sandbox.path("run/snapshots.grid"), std::f64::consts::TAU);
    assert!(path.metadata().unwrap().len() < 700 * 531 * 8 / 10);
    let [x, v] = ["x", "v"].map(|name| {
        hdf5::File::open(&path)
            .unwrap()
            .dataset(name)
            .unwrap()
            .read_2d::<f64>()
            .unwrap()
    });
    for ((i, j), x) in x.indexed_iter() {
        assert_near(*x, 2.0 * tau * i as f64 / 700.0, 1e-13);
        assert_near(v[[i, j]], tau * (2.0 * j as f64 / 531.0 - 1.0), 1e-13);
    }
}
