//! What goes wrong on clusters gets its exit code and one message, and never a hang.

use std::fs::{self, File};
use std::process::Command;

use crate::job::Job;
use crate::support::*;

const SMALL: &str = "@weak-landau grid.x.points=32 grid.v.points=64";

#[test]
fn a_second_job_is_refused_and_a_killed_one_leaves_no_lock() {
    let sandbox = Sandbox::new();
    let job = Job::start(
        &sandbox,
        0,
        &format!("run {SMALL} time.end=1e6 output.snapshot_interval=1e6 -o run --threads 1"),
    );
    job.wait_until(|| !Run(sandbox.path("run")).series("snapshots").is_empty());
    let refusals = [(2, "--resume"), (0, "--overwrite")]
        .map(|(ranks, flag)| sandbox.call(ranks, &format!("run {SMALL} -o run {flag}")));
    job.kill();
    refusals
        .into_iter()
        .for_each(|refusal| drop(refusal.fails(5, &["another job"])));
    sandbox.run(0, "run", &format!("{SMALL} time.end=1 --resume"));
}

#[test]
fn a_file_system_without_locks_does_not_stop_a_run() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "no_locks.c",
        "#define _GNU_SOURCE\n#include <errno.h>\n#include <sys/syscall.h>\n#include <unistd.h>\n\
         int flock(int file, int how) { errno = ENOLCK; return -1; }\n\
         int fcntl(int file, int command, long argument) {\n\
             const int record_lock = 37;\n\
             return command == record_lock ? flock(file, 0) : syscall(SYS_fcntl, file, command, argument);\n}\n",
    );
    Outcome::of(
        sandbox
            .timed("cc")
            .args(["-shared", "-fPIC", "no_locks.c", "-o", "no_locks.so"]),
    )
    .expect(0);
    for (ranks, end) in [(0, 1), (3, 2)] {
        let mut command = sandbox.command(
            ranks,
            &format!("run {SMALL} time.end={end} -o run --resume"),
        );
        let outcome = Outcome::of(command.env("LD_PRELOAD", sandbox.path("no_locks.so"))).expect(0);
        assert!(
            matches!(outcome.warnings()[..], [warning] if warning.contains("cannot be locked"))
        );
    }
}

#[test]
fn a_viewer_that_holds_snapshots_open_does_not_stop_a_run() {
    let sandbox = Sandbox::new();
    let held: Vec<_> = sandbox
        .run(0, "run", &format!("{SMALL} time.end=1"))
        .series("snapshots")
        .iter()
        .map(|path| File::open(path).unwrap())
        .collect();
    held.iter().for_each(|file| file.lock().unwrap());
    sandbox
        .call(2, &format!("run {SMALL} time.end=2 -o run --resume"))
        .expect(0)
        .says(&["at t = 1\n"]);
    sandbox.run(0, "run", &format!("{SMALL} time.end=1 --overwrite"));
}

#[test]
fn mpi_io_hints_reach_the_library() {
    let sandbox = Sandbox::new();
    sandbox.write("spy.c", "#include <mpi.h>\n#include <stdio.h>\n\
        int MPI_File_open(MPI_Comm ranks, const char *name, int mode, MPI_Info info, MPI_File *file) {\n\
            char value[16]; int found; MPI_Info_get(info, \"striping_factor\", 15, value, &found);\n\
            if (found) fprintf(stderr, \"%s with %s stripes\\n\", mode & MPI_MODE_CREATE ? \"created\" : \"opened\", value);\n\
            return PMPI_File_open(ranks, name, mode, info, file);\n}\n");
    Outcome::of(
        sandbox
            .timed("mpicc")
            .args(["-shared", "-fPIC", "spy.c", "-o", "spy.so"]),
    )
    .expect(0);
    let mut command = sandbox.command(
        2,
        &format!("run {SMALL} time.end=1 parallel.io_hints.striping_factor=16 -o run"),
    );
    Outcome::of(command.env("LD_PRELOAD", sandbox.path("spy.so")))
        .expect(0)
        .says(&["created with 16 stripes", "opened with 16 stripes"]);
    Run(sandbox.path("run")).assert_same_bits(&sandbox.run(
        0,
        "plain",
        &format!("{SMALL} time.end=1"),
    ));
}

#[test]
fn a_blow_up_stops_the_run_and_spares_its_checkpoints() {
    for (line, causes) in [
        (
            "@weak-landau grid.x.points=32 grid.v.points=64 scheme.space=linear5 time.cfl=3",
            ["has grown", "CFL number of 0.71"],
        ),
        (
            "@shear-layer grid.x.points=32 grid.y.points=32 scheme.space=linear5 time.dt=2 time.end=99",
            ["omega", "IDC3J2"],
        ),
        (
            "@weak-landau scheme.time=strang time.dt=0.01 external.Ex=if(0.1<t<0.2,sqrt(-1),0)",
            ["not finite", "external field"],
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox
            .call(3, &format!("run {line} output.checkpoint_minutes=0 -o run"))
            .fails(3, &causes)
            .says(&["by step "]);
        let run = Run(sandbox.path("run"));
        assert!(
            run.summary()["status"] == "failed" && run.summary()["steps"].as_u64().unwrap() < 60
        );
        assert!(!run.history().contains("NaN") && !run.series("checkpoints").is_empty());
        assert!(
            run.series("checkpoints")
                .iter()
                .flat_map(|path| meshes(path))
                .all(|(_, values)| values.iter().all(|value| value.abs() < 100.0))
        );
        sandbox
            .call(
                0,
                &format!("run {line} --wall-limit 0.001s -o run --resume"),
            )
            .says(&["the last job blew up"]);
    }
}

#[test]
fn a_nan_is_found_within_four_steps_with_nothing_written() {
    let line = "run @weak-landau scheme.time=lie time.dt=0.01 external.Ex=if(0.125<t<0.2,sqrt(-1),0) output.history_every=9999";
    Sandbox::new().call(0, line).fails(3, &["by step 16 "]);
}

#[test]
fn the_velocity_edge_and_a_seam_get_one_warning_each() {
    const LEAKY: &str =
        "@weak-landau grid.x.points=16 grid.v.points=64 grid.v.boundary=zero scheme.time=strang";
    for (line, phrase) in [
        (
            "@weak-landau grid.x.points=16 grid.v.points=64 external.Ex=1 time.end=5",
            "velocity edge",
        ),
        (
            &format!("{LEAKY} time.dt=0.5 external.Ex=8*(t>1) time.end=10"),
            "velocity edge",
        ),
        (
            &format!("{LEAKY} time.dt=0.5 external.Ex=90*(t>1) time.end=2"),
            "of the mass has left",
        ),
        (
            "@weak-landau grid.x.max=11 time.end=0.5",
            "not periodic in x",
        ),
        (
            "@shear-layer initial.omega=sin(x/2)*sin(y) time.end=0.1",
            "not periodic in x",
        ),
        (
            "@shear-layer initial.omega=y*(x>3) time.end=0.1",
            "not periodic in y",
        ),
    ] {
        let outcome = Sandbox::new().call(3, &format!("run {line}")).expect(0);
        assert!(
            matches!(outcome.warnings()[..], [warning] if warning.contains(phrase)),
            "{line}: {}",
            outcome.stderr
        );
    }
}

/// A small file system in memory, for as long as this lives.
struct Disk(std::path::PathBuf);

impl Disk {
    fn mount(&self, options: &str) -> bool {
        Command::new("mount")
            .args(["-t", "tmpfs", "-o", options, "tmpfs"])
            .arg(&self.0)
            .output()
            .is_ok_and(|done| done.status.success())
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg(&self.0).output();
    }
}

#[test]
fn a_full_disk_leaves_earlier_files_intact_and_the_run_resumable() {
    let line =
        "@weak-landau scheme.time=strang time.dt=0.1 time.end=2 output.snapshot_interval=0.2";
    for (ranks, size) in [(0, "size=600k"), (2, "size=500k"), (4, "size=700k")] {
        let sandbox = Sandbox::new();
        let disk = Disk(sandbox.path("disk"));
        fs::create_dir(&disk.0).unwrap();
        if !disk.mount(size) {
            return eprintln!(
                "no file system may be mounted here; a limit on file sizes stands in for a full disk"
            );
        }
        sandbox
            .call(ranks, &format!("run {line} -o disk/run"))
            .fails(4, &["No space left"]);
        let run = Run(sandbox.path("disk/run"));
        assert!(run.summary()["status"] == "failed" && run.series("snapshots").len() >= 2);
        assert!(
            sandbox
                .names("disk")
                .iter()
                .all(|name| !name.to_string_lossy().contains("partial"))
        );
        assert!(disk.mount("remount,size=9m"));
        sandbox
            .run(2, "disk/run", &format!("{line} --resume"))
            .assert_same_bits(&sandbox.run(0, "unbroken", line));
    }
}

#[test]
fn a_limit_on_file_sizes_leaves_no_half_written_row() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.timed("bash");
    command
        .args(["-c", r#"ulimit -f 100 && exec "$@""#, "-", PROGRAM])
        .args(words(&format!("run {SMALL} time.dt=0.01 -o run")));
    Outcome::of(&mut command).fails(4, &["history.csv", "File too large"]);
    assert!(sandbox.read("run/history.csv").ends_with('\n'));
}

#[test]
fn a_folder_that_cannot_be_written_is_reported_once() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "");
    for (ranks, folder) in [(0, "file/run"), (3, "file"), (3, "/proc/run")] {
        sandbox
            .call(ranks, &format!("run {SMALL} -o {folder}"))
            .fails(4, &[folder]);
    }
    // The last rank is on a node that does not see the folder.
    sandbox.write("elsewhere/file", "");
    let (mut command, line) = (
        sandbox.command(2, &format!("run {SMALL} -o run")),
        words(&format!("run {SMALL} -o run")),
    );
    command
        .args([":", "-n", "1", "-wdir"])
        .arg(sandbox.path("elsewhere"))
        .arg(PROGRAM)
        .args(line);
    Outcome::of(&mut command).fails(4, &["on rank 2"]);
}

#[test]
fn closed_outputs_do_not_panic() {
    let sandbox = Sandbox::new();
    for line in [
        "example".into(),
        "--help".into(),
        format!("check {SMALL}"),
        format!("run {SMALL} time.end=1 --overwrite"),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Outcome::of(
            sandbox
                .command(0, &line)
                .stdout(writer.try_clone().unwrap())
                .stderr(writer),
        )
        .expect(0);
        Outcome::of(
            sandbox
                .timed("sh")
                .args(["-c", r#"exec "$@" >&-"#, "-", PROGRAM])
                .args(words(&line)),
        )
        .expect(0);
    }
    Outcome::of(
        sandbox
            .command(0, "example")
            .stdout(File::create("/dev/full").unwrap()),
    )
    .fails(4, &["standard output"]);
}

#[test]
fn a_launcher_from_another_mpi_is_detected() {
    let sandbox = Sandbox::new();
    let launch = |rank: &str| {
        let mut command = sandbox.timed(MPIRUN);
        command
            .env("MPIRUN", PROGRAM)
            .args(words(&format!("run {SMALL}")));
        Outcome::of(
            command
                .env("MV2_COMM_WORLD_SIZE", "2")
                .env("MV2_COMM_WORLD_RANK", rank),
        )
    };
    launch("0").fails(2, &["another MPI"]);
    assert_eq!(launch("1").expect(2).stderr, "");
    assert!(sandbox.files("").is_empty());
}

#[test]
fn messages_and_writes_are_split_at_the_limit() {
    for line in [
        "@strong-landau grid.x.points=30 grid.v.points=23",
        "@shear-layer grid.x.points=30 grid.y.points=23",
    ] {
        let (sandbox, line) = (
            Sandbox::new(),
            format!("{line} output.snapshot_interval=0.2 --resume"),
        );
        for end in [0.2, 0.4] {
            let mut command = sandbox.command(3, &format!("run {line} time.end={end} -o split"));
            Outcome::of(
                command
                    .env("VLASOV_IDC_MAX_MESSAGE_BYTES", "200")
                    .env("VLASOV_IDC_SHARING_RANKS", "2"),
            )
            .expect(0);
        }
        let (split, whole) = (
            Run(sandbox.path("split")),
            sandbox.run(3, "whole", &format!("{line} time.end=0.4")),
        );
        split.assert_same_bits(&whole);
        let mean_message = |run: &Run| {
            run.summary()["sent_bytes"].as_f64().unwrap()
                / run.summary()["sent_messages"].as_f64().unwrap()
        };
        assert!(mean_message(&split) <= 200.0 && mean_message(&whole) > 200.0);
    }
}
