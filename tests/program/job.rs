//! A run in the background, whose ranks can be sent signals.

use std::fs::{self, File};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::*;

pub struct Job {
    child: Child,
    ranks: usize,
    /// Holds the process id of each rank, and what the job prints.
    notes: Sandbox,
}

impl Job {
    /// With 0 ranks there is no launcher.
    pub fn start(sandbox: &Sandbox, ranks: usize, line: &str) -> Self {
        let notes = Sandbox::new();
        let mut command = sandbox.timed(if ranks > 0 { MPIRUN } else { "env" });
        if ranks > 0 {
            command.args(["-n", &ranks.to_string()]);
        }
        command.args([
            "sh",
            "-c",
            r#"echo $$ > "$0/${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-0}}"; exec "$@""#,
        ]);
        command.arg(notes.path("")).arg(PROGRAM).args(words(line));
        let log = File::create(notes.path("log")).unwrap();
        Self {
            child: command
                .stdout(Stdio::from(log.try_clone().unwrap()))
                .stderr(log)
                .spawn()
                .unwrap(),
            ranks,
            notes,
        }
    }

    fn process(&self, rank: usize) -> Option<i32> {
        fs::read_to_string(self.notes.path(&rank.to_string()))
            .ok()?
            .trim()
            .parse()
            .ok()
    }

    /// Waits until all ranks have started and `condition` holds.
    pub fn wait_until(&self, condition: impl Fn() -> bool) {
        let start = Instant::now();
        while !((0..self.ranks.max(1)).all(|rank| self.process(rank).is_some()) && condition()) {
            assert!(
                start.elapsed() < Duration::from_secs(120),
                "{}",
                self.notes.read("log")
            );
            std::thread::sleep(Duration::from_micros(500));
        }
    }

    pub fn signal(&self, rank: usize, signal: i32) {
        // SAFETY: it only sends a signal, to a process that this job started.
        unsafe { libc::kill(self.process(rank).unwrap(), signal) };
    }

    /// Kills every rank, and then ends the launcher, which can hang if its ranks die while they
    /// start.
    pub fn kill(mut self) -> Outcome {
        (0..self.ranks.max(1)).for_each(|rank| self.signal(rank, libc::SIGKILL));
        let start = Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            if start.elapsed() > Duration::from_secs(5) {
                // SAFETY: it only sends a signal, to a child that has not been reaped.
                unsafe { libc::kill(self.child.id() as i32, libc::SIGTERM) };
                break;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        self.finish()
    }

    pub fn finish(mut self) -> Outcome {
        Outcome {
            code: self.child.wait().unwrap().code(),
            stdout: String::new(),
            stderr: self.notes.read("log"),
        }
    }
}
