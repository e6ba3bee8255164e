//! Runs the program in a scratch folder, and reads what it leaves there.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use ndarray::ArrayD;
use serde_json::Value;
use vlasov_idc::{Case, Simulation};

use crate::cores::own_core;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_vlasov-idc");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const MPIRUN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/local-mpirun.sh");

/// The names of the bundled cases.
pub fn bundled() -> Vec<String> {
    let files = fs::read_dir(format!("{ROOT}/configs")).unwrap();
    let mut names: Vec<String> = files
        .map(|file| {
            file.unwrap()
                .path()
                .file_stem()
                .unwrap()
                .to_str()
                .unwrap()
                .into()
        })
        .collect();
    names.sort();
    assert!(names.len() >= 25);
    names
}

/// A Maxwellian at rest in a long box, for overrides to act on. `*M` in those stands for it.
pub const GAS: &str = r#"
model = "vlasov-poisson"
grid.x = { min = 0, max = 200, points = 16 }
grid.v = { min = -8, max = 8, points = 64 }
initial.f = "exp(-v^2/2)/sqrt(2*pi)"
time.end = 20
"#;

/// A fluid at rest.
pub const FLUID: &str = r#"
model = "euler"
grid.x = { min = 0, max = "2*pi", points = 16 }
grid.y = { min = 0, max = "2*pi", points = 16 }
initial.omega = 0
time.end = 10
"#;

fn with_maxwellian(line: &str) -> String {
    line.replace("*M", "*exp(-v^2/2)/sqrt(2*pi)")
}

pub fn config(name: &str) -> String {
    format!("{ROOT}/configs/{name}.toml")
}

/// Splits at spaces, and makes each `KEY=VALUE` an override and each `@name` the path of a bundled
/// case.
pub fn words(line: &str) -> Vec<String> {
    let expand = |word: &str| match word.strip_prefix('@') {
        Some(name) => vec![config(name)],
        None if word.contains('=') && !word.starts_with('-') => vec!["--set".into(), word.into()],
        None => vec![word.into()],
    };
    with_maxwellian(line)
        .split_whitespace()
        .flat_map(expand)
        .collect()
}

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

/// The folder of a run.
pub struct Run(pub PathBuf);

impl Run {
    pub fn summary(&self) -> Value {
        serde_json::from_slice(&fs::read(self.0.join("summary.json")).unwrap()).unwrap()
    }

    pub fn history(&self) -> String {
        fs::read_to_string(self.0.join("history.csv")).unwrap()
    }

    pub fn column(&self, name: &str) -> Vec<f64> {
        column(&self.history(), name)
    }

    pub fn last(&self, column: &str) -> f64 {
        *self.column(column).last().unwrap()
    }

    /// The files in `snapshots` or `checkpoints`, oldest first.
    pub fn series(&self, name: &str) -> Vec<PathBuf> {
        let mut files: Vec<_> = fs::read_dir(self.0.join(name))
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path())
            .collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "h5"));
        files.sort();
        files
    }

    pub fn last_meshes(&self) -> BTreeMap<String, ArrayD<f64>> {
        meshes(self.series("snapshots").last().unwrap())
    }

    #[track_caller]
    pub fn assert_same_bits(&self, other: &Self) {
        assert!(
            self.history() == other.history(),
            "the histories of {:?} and {:?} differ",
            self.0,
            other.0
        );
        let [ours, theirs] = [self, other].map(|run| run.series("snapshots"));
        assert!(
            ours.len() >= 2
                && ours
                    .iter()
                    .map(|path| path.file_name())
                    .eq(theirs.iter().map(|path| path.file_name()))
        );
        let bits = |path: &Path| {
            meshes(path)
                .into_iter()
                .map(|(name, values)| (name, values.mapv(f64::to_bits)))
                .collect::<Vec<_>>()
        };
        for (ours, theirs) in ours.iter().zip(&theirs) {
            assert!(bits(ours) == bits(theirs), "{ours:?} and {theirs:?} differ");
        }
    }
}

/// A column of CSV text, which may start with comments.
pub fn column(csv: &str, name: &str) -> Vec<f64> {
    let mut lines = csv.lines().filter(|line| !line.starts_with('#'));
    let index = lines
        .next()
        .unwrap()
        .split(',')
        .position(|column| column == name)
        .unwrap_or_else(|| panic!("no column {name}"));
    lines
        .map(|line| line.split(',').nth(index).unwrap().parse().unwrap())
        .collect()
}

pub fn meshes(snapshot: &Path) -> BTreeMap<String, ArrayD<f64>> {
    let file = hdf5::File::open(snapshot).unwrap();
    let group = file.group("data").unwrap().groups().unwrap()[0]
        .group("meshes")
        .unwrap();
    let datasets = group
        .groups()
        .unwrap()
        .into_iter()
        .chain([group.clone()])
        .flat_map(|group| group.datasets().unwrap());
    datasets
        .map(|dataset| {
            (
                dataset.name()[group.name().len() + 1..].to_owned(),
                dataset.read_dyn().unwrap(),
            )
        })
        .collect()
}

/// A bundled case, or the text of one, at time 0. The overrides are separated by spaces.
pub fn start(case: &str, overrides: &str) -> Simulation {
    let overrides = with_maxwellian(overrides);
    let overrides: Vec<_> = overrides.split_whitespace().collect();
    let case = if case.contains('\n') {
        Case::parse(case, &overrides)
    } else {
        Case::load(config(case), &overrides)
    };
    Simulation::new(&case.unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

pub fn finish(case: &str, overrides: &str) -> Simulation {
    let mut simulation = start(case, overrides);
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    simulation
}

pub fn mean_velocity(simulation: &mut Simulation) -> f64 {
    simulation.diagnostic("momentum").unwrap() / simulation.diagnostic("mass").unwrap()
}

/// The paper's "L1 error".
pub fn mean_distance(a: &ArrayD<f64>, b: &ArrayD<f64>) -> f64 {
    assert_eq!(a.shape(), b.shape());
    (a - b).abs().mean().unwrap()
}

pub fn largest_distance(a: &ArrayD<f64>, b: &ArrayD<f64>) -> f64 {
    assert_eq!(a.shape(), b.shape());
    largest((a - b).abs())
}

/// Unlike a fold with `max`, it passes over neither a NaN nor an empty list.
#[track_caller]
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let finite = values
        .into_iter()
        .inspect(|value| assert!(value.is_finite()));
    finite.reduce(f64::max).expect("some values")
}

/// The order in time, from the differences between runs with `dt`, half of it and a quarter.
pub fn time_order(case: &str, overrides: &str, mesh: &str, dt: f64) -> f64 {
    let [coarse, middle, fine] = [1.0, 0.5, 0.25].map(|part| {
        finish(case, &format!("{overrides} time.dt={}", dt * part))
            .mesh(mesh)
            .unwrap()
    });
    (mean_distance(&coarse, &middle) / mean_distance(&middle, &fine)).log2()
}

/// The largest relative departure of a diagnostic from a column of a file in tests/data, at the
/// file's own times.
pub fn departure(case: &str, overrides: &str, diagnostic: &str, file: &str) -> f64 {
    let reference = fs::read_to_string(format!("{ROOT}/tests/data/{file}.csv")).unwrap();
    let (times, values) = (column(&reference, "t"), column(&reference, diagnostic));
    let mut simulation = start(
        case,
        &format!(
            "output.snapshot_interval={} time.end={} {overrides}",
            times[1],
            times[times.len() - 1]
        ),
    );
    let mut gaps = Vec::new();
    for (time, value) in times.into_iter().zip(values) {
        while simulation.time() < time - 1e-9 && !simulation.is_finished() {
            simulation.step().unwrap();
        }
        if simulation.time() > time - 1e-9 {
            gaps.push((simulation.diagnostic(diagnostic).unwrap() / value - 1.0).abs());
        }
    }
    assert!(gaps.len() > 1);
    largest(gaps)
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value:e} is not within {tolerance:e} of {expected:e}"
    );
}

/// The frequency and the rate that `fit` finds from `from` on, in a run of `line`.
pub fn fitted_root(line: &str, from: f64) -> [f64; 2] {
    let sandbox = Sandbox::new();
    sandbox.run(0, "run", line);
    let fit = sandbox
        .call(0, &format!("fit run --from {from} --json"))
        .json();
    ["frequency", "growth_rate"].map(|key| fit[key].as_f64().unwrap())
}

#[track_caller]
pub fn assert_root(line: &str, from: f64, root: [f64; 2], tolerance: f64) {
    let found = fitted_root(line, from);
    assert!(
        (0..2).all(|part| (found[part] - root[part]).abs() < tolerance),
        "{line}: {found:?}"
    );
}
