//! What the tests share: small cases, ways to run them, and measures of their errors.

mod results;
mod sandbox;

use std::fs;
use std::ops::Range;

use ndarray::ArrayD;
use vlasov_idc::{Case, Simulation};

pub use results::{Run, column, meshes};
pub use sandbox::{Outcome, Sandbox};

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

/// Those of `VLASOV_IDC_SEEDS`, such as `0..500`, or else the `usual` ones.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    std::env::var("VLASOV_IDC_SEEDS").map_or(usual, |seeds| {
        let (first, end) = seeds.split_once("..").expect("a range such as 0..500");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

fn with_maxwellian(line: &str) -> String {
    line.replace("*M", "*exp(-v^2/2)/sqrt(2*pi)")
}

/// The path of a case of tests/cases, or of a bundled one.
pub fn config(name: &str) -> String {
    let own = format!("{ROOT}/tests/cases/{name}.toml");
    if fs::exists(&own).unwrap() {
        own
    } else {
        format!("{ROOT}/configs/{name}.toml")
    }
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
