//! Runs the program in a scratch folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

use super::{FLUID, GAS, MPIRUN, PROGRAM, Run, words};
use crate::cores::own_core;

pub struct Sandbox {
    folder: tempfile::TempDir,
    /// Whether the ranks of a job share [`own_core`].
    is_pinned: bool,
}

impl Sandbox {
    pub fn new() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            is_pinned: true,
        }
    }

    /// For ranks that must truly run side by side.
    pub fn on_all_cores() -> Self {
        Self {
            is_pinned: false,
            ..Self::new()
        }
    }

    /// With [`GAS`] and [`FLUID`] as gas.toml and fluid.toml.
    pub fn with_cases() -> Self {
        let sandbox = Self::new();
        sandbox.write("gas.toml", GAS);
        sandbox.write("fluid.toml", FLUID);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A command that is ended if it hangs.
    pub fn timed(&self, executable: &str) -> Command {
        let mut command = Command::new("timeout");
        command.args(["-k", "5", "280"]);
        if self.is_pinned && executable == MPIRUN {
            command.args(["taskset", "-c", &own_core()]);
        }
        command
            .arg(executable)
            .current_dir(self.folder.path())
            .stdin(Stdio::null());
        command
    }

    /// The program under `mpirun`, or with no launcher for 0 ranks.
    pub fn command(&self, ranks: usize, line: &str) -> Command {
        let mut command = self.timed(if ranks > 0 { MPIRUN } else { PROGRAM });
        if ranks > 0 {
            command.args(["-n", &ranks.to_string(), PROGRAM]);
        }
        command.args(words(line));
        command
    }

    pub fn call(&self, ranks: usize, line: &str) -> Outcome {
        Outcome::of(&mut self.command(ranks, line))
    }

    /// Runs a case into the folder `name`, which must succeed.
    pub fn run(&self, ranks: usize, name: &str, line: &str) -> Run {
        self.call(ranks, &format!("run {line} --output {name}"))
            .expect(0);
        Run(self.path(name))
    }

    /// A run on one rank that must succeed, with what it said. It replaces the one before.
    #[track_caller]
    pub fn outcome(&self, line: &str) -> (Outcome, Run) {
        (
            self.call(0, &format!("run {line} -o run --overwrite --threads 1"))
                .expect(0),
            Run(self.path("run")),
        )
    }

    /// The same, on so many threads, which must all be at work however small the grid is.
    pub fn run_on_threads(&self, ranks: usize, threads: usize, name: &str, line: &str) -> Run {
        let mut command = self.command(
            ranks,
            &format!("run {line} --threads {threads} --output {name}"),
        );
        Outcome::of(command.env("VLASOV_IDC_POINTS_A_THREAD", "16")).expect(0);
        let run = Run(self.path(name));
        assert_eq!(run.summary()["busy_threads"], threads, "{line}");
        run
    }

    /// Every file below the folder `name`.
    pub fn names(&self, name: &str) -> Vec<PathBuf> {
        let (mut files, mut pending) = (Vec::new(), vec![self.path(name)]);
        while let Some(path) = pending.pop() {
            match fs::read_dir(&path) {
                Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
                Err(_) => files.extend(path.exists().then_some(path)),
            }
        }
        files
    }

    /// The same, with their contents.
    pub fn files(&self, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        self.names(name)
            .into_iter()
            .map(|path| (path.clone(), fs::read(path).unwrap()))
            .collect()
    }

    pub fn copy(&self, folder: &Path, name: &str) {
        Outcome::of(self.timed("cp").arg("-R").arg(folder).arg(name)).expect(0);
    }
}

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self {
            code: output.status.code(),
            stdout,
            stderr,
        }
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Expects the exit code and a single error message with all of `phrases`.
    #[track_caller]
    pub fn fails(self, code: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.stderr.matches("error: ").count(), 1, "{}", self.stderr);
        self.expect(code).says(phrases)
    }

    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(
                self.stderr.contains(phrase) || self.stdout.contains(phrase),
                "no `{phrase}` in:\n{}{}",
                self.stdout,
                self.stderr
            );
        }
        self
    }

    #[track_caller]
    pub fn stays_calm(self) -> Self {
        assert_eq!(self.warnings(), [""; 0]);
        self
    }

    pub fn warnings(&self) -> Vec<&str> {
        self.stderr
            .lines()
            .filter(|line| line.starts_with("warning: "))
            .collect()
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.expect(0).stdout).unwrap()
    }
}
