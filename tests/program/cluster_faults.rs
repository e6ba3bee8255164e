//! What goes wrong on clusters: reads that fail, ranks that disagree, and nodes short of shared memory.

use std::fs;

use crate::support::*;

const CASE: &str =
    "@weak-landau grid.x.points=16 grid.v.points=32 time.dt=0.1 output.snapshot_interval=0.2";

/// Fails so many reads of our files, from the one numbered `FIRST` on.
const FAULTY_READS: &str = r#"
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
static int fails(int file) {
    static int seen;
    char link[32], path[4096] = "";
    sprintf(link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) < 0 || !strstr(path, "/tried/") || strstr(path, ".partial")) return 0;
    int since = seen++ - atoi(getenv("FIRST"));
    if (since < 0 || since >= atoi(getenv("COUNT"))) return 0;
    syscall(SYS_write, 2, "a read failed\n", 14);
    errno = atoi(getenv("ERRNO"));
    return 1;
}
ssize_t read(int file, void *to, size_t bytes) { return fails(file) ? -1 : syscall(SYS_read, file, to, bytes); }
ssize_t pread(int file, void *to, size_t bytes, off_t at) { return fails(file) ? -1 : syscall(SYS_pread64, file, to, bytes, at); }
ssize_t pread64(int file, void *to, size_t bytes, off_t at) { return pread(file, to, bytes, at); }
"#;

#[test]
fn no_failed_read_of_a_resume_loses_anything() {
    let (sandbox, case) = (Sandbox::new(), format!("{CASE} output.meshes=['rho']"));
    sandbox.write("reads.c", FAULTY_READS);
    Outcome::of(
        sandbox
            .timed("cc")
            .args(["-shared", "-fPIC", "reads.c", "-o", "reads.so"]),
    )
    .expect(0);
    let stored = sandbox.run(0, "stored", &format!("{case} time.end=1"));
    let results = |folder| {
        let mut files = sandbox.files(folder);
        files.retain(|path, _| {
            path.extension()
                .is_some_and(|end| end == "h5" || end == "csv")
        });
        files.into_values().collect::<Vec<_>>()
    };
    for (errno, count) in [(libc::EIO, 1), (libc::ESTALE, 1), (libc::EIO, 1 << 30)] {
        // An error that lasts takes longer, and is tried at fewer places.
        for first in (0..).step_by(if count == 1 { 1 } else { 5 }) {
            drop(fs::remove_dir_all(sandbox.path("tried")));
            sandbox.copy(&stored.0, "tried");
            let mut command =
                sandbox.command(0, &format!("run {case} time.end=1.2 -o tried --resume"));
            command.env("LD_PRELOAD", sandbox.path("reads.so"));
            let outcome = Outcome::of(
                command.envs(
                    [("FIRST", first), ("COUNT", count), ("ERRNO", errno)]
                        .map(|(name, value)| (name, value.to_string())),
                ),
            );
            let label = format!("read {first}, {count} times: {}", outcome.stderr);
            let (run, after) = (Run(sandbox.path("tried")), results("tried"));
            assert!(matches!(outcome.code, Some(0 | 4)), "{label}");
            assert!(
                !sandbox
                    .names("tried")
                    .iter()
                    .any(|name| name.extension().is_some_and(|end| end == "damaged")),
                "{label}"
            );
            assert!(run.history().starts_with(&stored.history()), "{label}");
            let states = results("stored")
                .into_iter()
                .filter(|bytes| bytes[1..].starts_with(b"HDF"));
            assert!(
                states.filter(|bytes| !after.contains(bytes)).count()
                    <= usize::from(outcome.code == Some(0)),
                "{label}"
            );
            if !outcome.stderr.contains("a read failed") {
                assert!(first > 15 && run.last("time") == 1.2);
                break;
            }
        }
    }
}

#[test]
fn snapshots_beyond_a_damaged_checkpoint_are_kept() {
    let (sandbox, case) = (
        Sandbox::new(),
        format!("{CASE} output.meshes=['rho'] time.end=1"),
    );
    let run = sandbox.run(0, "run", &case);
    let history = run.history();
    fs::write(run.series("checkpoints").last().unwrap(), "junk").unwrap();
    sandbox
        .call(
            0,
            &format!("run {case} -o run --resume --wall-limit 0.001s"),
        )
        .expect(75);
    assert!(
        sandbox
            .path("run/snapshots/data_00000010.h5.superseded-1")
            .exists()
    );
    assert_eq!(sandbox.read("run/history.csv.superseded-1"), history);
}

#[test]
fn whatever_reads_a_whole_state_verifies_it() {
    let sandbox = Sandbox::new();
    let good = sandbox.run(0, "good", &format!("{CASE} time.end=0.2"));
    sandbox.copy(&good.0, "bad");
    let last = "snapshots/data_00000002.h5";
    let file = hdf5::File::open(sandbox.path(&format!("bad/{last}"))).unwrap();
    let offset = file.dataset("data/2/meshes/f").unwrap().offset().unwrap() as usize;
    drop(file);
    let mut bytes = fs::read(sandbox.path(&format!("bad/{last}"))).unwrap();
    bytes[offset + 1024..][..1024].fill(0);
    sandbox.write(&format!("bad/{last}"), bytes);
    sandbox
        .call(0, &format!("diff good/{last} bad/{last}"))
        .fails(4, &["checksum"]);
    for option in ["", ",resample=true"] {
        sandbox
            .call(
                2,
                &format!(
                    "run {CASE} initial.f={{file='{}'{option}}}",
                    sandbox.path("bad").join(last).display()
                ),
            )
            .fails(4, &["checksum"]);
    }
    sandbox.call(0, "plot bad").expect(0).says(&["checksum"]);
}

#[test]
fn ranks_with_different_cases_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("one.toml", GAS);
    sandbox.write("other.toml", GAS.replace("end = 20", "end = 10"));
    for (theirs, what) in [
        ("one.toml initial.f=1", "overrides"),
        ("other.toml", "case file"),
        ("one.toml --resume", "options"),
    ] {
        let line =
            format!("-n 1 {PROGRAM} run one.toml -o run : -n 1 {PROGRAM} run {theirs} -o run");
        Outcome::of(sandbox.timed(MPIRUN).args(words(&line))).fails(2, &["rank 1", what]);
        assert!(!sandbox.path("run").exists());
    }
}

#[test]
fn a_window_that_cannot_be_made_does_not_hang_the_job() {
    let sandbox = Sandbox::new();
    let line = format!("{PROGRAM} run {CASE} time.end=0.2 --overwrite");
    let mut command = sandbox.timed(MPIRUN);
    command.args(words(&format!(
        "-n 2 --mca osc_sm_backing_directory absent {line}"
    )));
    Outcome::of(&mut command).expect(0);
    // There is room here, but no file can be made.
    sandbox.write("plain-file", "");
    let mut command = sandbox.timed(MPIRUN);
    command.args(words(&format!(
        "-n 2 --mca osc_sm_backing_directory plain-file {line}"
    )));
    let outcome = Outcome::of(&mut command);
    assert!(
        outcome.code == Some(0) || outcome.stderr.contains("VLASOV_IDC_SHARING_RANKS"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn each_task_of_a_farm_does_its_own_work() {
    let sandbox = Sandbox::new();
    let check = |variables: &[(&str, &str)]| {
        Outcome::of(
            sandbox
                .command(0, "check missing.toml")
                .envs(variables.iter().copied()),
        )
    };
    for rank in [
        "SLURM_PROCID",
        "PMI_RANK",
        "PMIX_RANK",
        "OMPI_COMM_WORLD_RANK",
    ] {
        check(&[(rank, "1")]).fails(2, &["missing.toml"]);
    }
    let (size, rank) = (("SLURM_STEP_NUM_TASKS", "4"), ("PMIX_RANK", "1"));
    check(&[size, ("SLURM_PROCID", "1")]).fails(2, &["missing.toml"]);
    check(&[size, rank]).says(&["leaves this command to rank 0"]);
    check(&[size, rank, ("VLASOV_IDC_EVERY_TASK", "1")]).fails(2, &["missing.toml"]);
}

#[test]
fn check_takes_the_speed_of_the_network_and_of_a_core() {
    let seconds = |options: &str| {
        let plan = Sandbox::new()
            .call(
                0,
                &format!("check @strong-landau scheme.time=strang --json {options}"),
            )
            .json();
        [
            &plan["scaling"]["transpose"]["step_seconds"],
            &plan["scaling"]["transpose"]["sent_bytes"],
            &plan["points"],
        ]
        .map(|value| value.as_f64().unwrap())
    };
    let [alone, _, points] = seconds("--point-step-nanoseconds 7");
    assert_near(alone / points, 7e-9, 1e-15);
    let [slow, bytes, _] = seconds("--ranks 2 --network-speed 1e-4");
    assert_near(slow / (bytes / 1e5), 1.0, 0.1);
    assert!(seconds("--ranks 2 --network-latency 1e6")[0] > 2.0);
}

fn scaling(line: &str) -> serde_json::Value {
    Sandbox::new()
        .call(0, &format!("check {line} --json"))
        .json()["scaling"]
        .take()
}

#[test]
fn no_prediction_outruns_the_link_or_the_memory_of_a_node() {
    const BYTES: f64 = 8.0 * 2048.0 * 2048.0;
    let line = "@strong-landau grid.x.points=2048 grid.v.points=2048 scheme.time=strang time.dt=0.004 --ranks 64 --cores-per-node 32";
    let seconds = |scaling: &serde_json::Value| scaling["step_seconds"].as_f64().unwrap();
    // Each of two nodes sends a quarter of f in each of two transposes.
    let slow_link = scaling(&format!("{line} --node-network-speed 1"));
    assert!((0.5..0.6).contains(&(seconds(&slow_link["transpose"]) * 1e9 / BYTES)));
    let fastest = &slow_link["fastest"];
    assert!(fastest["exchange"] == "halo" && seconds(fastest) <= seconds(&slow_link["halo"]));
    // And reads and writes its half in each of three sweeps.
    assert!(
        seconds(&scaling(&format!("{line} --node-memory-speed 1"))["halo"]) * 1e9 >= 3.0 * BYTES
    );
    Sandbox::new().call(0, &format!("check {line}")).says(&[
        "assumed",
        "12.5 GB/s",
        "slurm/submit.sh --nodes=",
        "--cpus-per-task=",
    ]);
    Sandbox::new()
        .call(0, &format!("check {line} --ranks-per-node 33"))
        .fails(2, &["--cores-per-node"]);
}

#[test]
fn the_step_of_maxwell_on_many_ranks_grows_smoothly_with_the_points() {
    let grid = "species.electrons.vx.points=16 species.electrons.vy.points=16";
    let of = |points: usize| {
        scaling(&format!(
            "@weibel {grid} grid.x.points={points} time.dt=0.5 --ranks 64"
        ))["transpose"]
            .take()
    };
    for points in [2048, 8192] {
        let [below, at] = [of(points - 48), of(points)];
        let ratio = |key: &str| at[key].as_f64().unwrap() / below[key].as_f64().unwrap();
        assert!(
            (0.6..1.5).contains(&ratio("step_seconds")),
            "{points}: {below} {at}"
        );
        assert!(points > 2048 || ratio("sent_messages") < 1.5);
    }
}

#[test]
fn ranks_that_repeat_the_stage_of_the_fields_give_the_bits_of_one() {
    let line = "@weibel species.electrons.vx.points=8 species.electrons.vy.points=8 grid.x.points=2048 scheme.time=strang time.dt=0.02 time.end=0.02";
    let sandbox = Sandbox::new();
    sandbox
        .run(17, "many", line)
        .assert_same_bits(&sandbox.run(0, "one", line));
}

#[test]
fn a_resumed_job_knows_how_long_a_write_takes() {
    let (sandbox, line) = (
        Sandbox::new(),
        "@weak-landau scheme.time=strang time.dt=0.1",
    );
    let mut summary = sandbox
        .run(0, "run", &format!("{line} time.end=1"))
        .summary();
    assert!(summary["write_seconds"].as_f64().unwrap() > 0.0);
    summary["write_seconds"] = 2000.into();
    sandbox.write("run/summary.json", summary.to_string());
    let resume = format!("run {line} time.end=2 -o run --resume --wall-limit 60 --json");
    assert!(
        sandbox
            .call(0, &resume)
            .expect(75)
            .stdout
            .contains("\"job_steps\": 1,")
    );
    assert_eq!(sandbox.call(0, &resume).json()["job_steps"], 9);
}
