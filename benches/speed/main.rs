//! The product beside the baseline in strang.c and a plain copy of the grid, as ratios within one run.
//!
//! Timings drift on a shared machine. So each round times both sides of a ratio one after the other, and the
//! table gives the median over the rounds. Words on the command line select the rows that contain them.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

const PROGRAM: &str = env!("CARGO_BIN_EXE_vlasov-idc");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const ROUNDS: usize = 5;
/// The field energy of strong Landau damping at t = 10, on which ADEPT and an independent spectral solver agree.
const ENERGY_AT_TEN: f64 = 5.718_797_2e-3;

fn scratch(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().expect("the command starts");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Enough steps for a few tenths of a second at `nanoseconds` a point and step.
fn steps_for(points: usize, nanoseconds: f64) -> usize {
    ((4e8 / nanoseconds / points as f64) as usize).max(8)
}

/// The baseline's nanoseconds a point for a step, and for a copy.
fn baseline(side: usize) -> [f64; 2] {
    let text = output_of(
        Command::new(scratch("strang"))
            .args([side, steps_for(side * side, 5.0)].map(|number| number.to_string())),
    );
    [1, 3].map(|word| {
        text.split_whitespace().nth(word).and_then(|number| number.parse().ok()).expect("a number")
    })
}

#[derive(Clone)]
struct Work {
    case: &'static str,
    settings: String,
    ranks: usize,
    threads: usize,
}

impl Work {
    /// The baseline's problem and step, with no history and no snapshots in between.
    fn landau(side: usize, time: &str, space: &str) -> Self {
        let is_idc = time.starts_with("IDC");
        let (dt, cost) = if is_idc { (1.0 / side as f64, 60.0) } else { (0.05, 4.0) };
        let grid = format!("grid.x.points={side} grid.v.points={side}");
        Self::new(
            "strong-landau",
            &format!("{grid} scheme.time={time} scheme.space={space}"),
            dt,
            steps_for(side * side, cost),
        )
    }

    fn new(case: &'static str, settings: &str, dt: f64, steps: usize) -> Self {
        let quiet = "output.history_every=1e9 output.snapshot_interval=1e9";
        Self {
            case,
            settings: format!("{quiet} time.dt={dt} time.end={dt}*{steps} {settings}"),
            ranks: 1,
            threads: 1,
        }
    }

    fn with(&self, settings: &str) -> Self {
        Self { settings: format!("{} {settings}", self.settings), ..self.clone() }
    }

    fn run(&self) -> Measured {
        let mut command = Command::new(if self.ranks > 1 { "timeout" } else { PROGRAM });
        if self.ranks > 1 {
            command.args([
                "600",
                &format!("{ROOT}/scripts/local-mpirun.sh"),
                "-n",
                &self.ranks.to_string(),
                PROGRAM,
            ]);
        }
        command
            .args([
                "run",
                &format!("{ROOT}/configs/{}.toml", self.case),
                "--overwrite",
                "--quiet",
                "--json",
                "--output",
            ])
            .arg(scratch("run"));
        command
            .args(["--threads", &self.threads.to_string()])
            .args(self.settings.split_whitespace().flat_map(|setting| ["--set", setting]));
        Measured(serde_json::from_str(&output_of(&mut command)).expect("a summary"))
    }

    fn nanoseconds(&self) -> f64 {
        self.run().get("point_step_nanoseconds")
    }

    /// The peak memory over that of a run with next to no grid.
    fn bytes(&self) -> f64 {
        self.run().get("peak_memory_bytes")
            - self.with("grid.x.points=16 grid.v.points=16").run().get("peak_memory_bytes")
    }
}

struct Measured(Value);

impl Measured {
    fn get(&self, key: &str) -> f64 {
        self.0[key].as_f64().expect("a number")
    }

    /// The seconds in each phase but the writing of files.
    fn phases(&self) -> Vec<(&str, f64)> {
        let all = self.0["phase_seconds"].as_object().expect("an object").iter();
        all.filter(|(name, _)| !["other", "output"].contains(&name.as_str()))
            .filter_map(|(name, seconds)| Some((name.as_str(), seconds.as_f64()?)))
            .collect()
    }

    fn seconds(&self) -> f64 {
        self.phases().iter().map(|phase| phase.1).sum()
    }

    fn profile(&self) -> String {
        let shares = self
            .phases()
            .into_iter()
            .map(|(name, seconds)| (name, seconds, 100.0 * seconds / self.seconds()));
        let parts: Vec<_> = shares
            .filter(|share| share.2 >= 2.0)
            .map(|(name, seconds, _)| format!("{name} {seconds:.3}"))
            .collect();
        format!("{:.0} MB; {}", self.get("peak_memory_bytes") / 1e6, parts.join(", "))
    }
}

#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
}

use Target::{AtLeast, AtMost};

/// Prints a row of the table. `round` gives a figure, and what it rests on.
fn row(name: &str, target: Target, mut round: impl FnMut() -> (f64, String)) {
    if !std::env::args().skip(1).filter(|word| word != "--bench").all(|word| name.contains(&word)) {
        return;
    }
    let mut rounds: Vec<_> = (0..ROUNDS).map(|_| round()).collect();
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (median, details) = &rounds[ROUNDS / 2];
    let (bound, is_met) = match target {
        AtLeast(least) => (format!("≥ {least}"), *median >= least),
        AtMost(most) => (format!("≤ {most}"), *median <= most),
    };
    let (verdict, lowest, highest) =
        (if is_met { "met" } else { "missed" }, rounds[0].0, rounds[ROUNDS - 1].0);
    println!("| {name} | {median:.2} ({lowest:.2} to {highest:.2}) | {bound}, {verdict} | {details} |");
}

/// A row for the time of `work` over that of `unit`.
fn cost_row(name: &str, target: Target, work: &Work, unit: &Work) {
    row(name, target, || {
        let (unit, measured) = (unit.nanoseconds(), work.run());
        let cost = measured.get("point_step_nanoseconds");
        (cost / unit, format!("{cost:.2} ns over {unit:.2}; {}", measured.profile()))
    });
}

fn against_the_baseline() {
    for (space, targets) in [("linear5", [2.0, 2.5, 2.5]), ("weno5", [1.0, 1.5, 1.5])] {
        for (side, target) in [256, 1024, 4096].into_iter().zip(targets) {
            row(&format!("`lie` + `{space}`, {side}²: speed over the baseline's"), AtLeast(target), || {
                let ([theirs, copy], measured) = (baseline(side), Work::landau(side, "lie", space).run());
                let ours = measured.get("point_step_nanoseconds");
                (
                    theirs / ours,
                    format!(
                        "{ours:.2} ns, baseline {theirs:.2}, {:.1} copies; {}",
                        ours / copy,
                        measured.profile()
                    ),
                )
            });
        }
    }
    // The errors of time and of space are each below 1e-6. Coarser settings get there only where the two cancel.
    let accurate = Work::new(
        "strong-landau",
        "grid.x.points=20 grid.v.points=96 scheme.time=split6-vp scheme.space=fourier",
        10.0 / 21.0,
        21,
    );
    row("Field energy at t = 10 to 1e-6: baseline steps at 256²", AtMost(6.0), || {
        let (unit, measured) = (baseline(256)[0] * 1e-9 * 65536.0, accurate.run());
        let history = std::fs::read_to_string(scratch("run/history.csv")).expect("a history");
        let energy: f64 = history
            .lines()
            .last()
            .and_then(|row| row.split(',').nth(6)?.parse().ok())
            .expect("a field energy");
        let (error, seconds) =
            ((energy / ENERGY_AT_TEN - 1.0).abs(), measured.get("step_seconds") * measured.get("steps"));
        assert!(error < 1e-6, "the error is {error:e}");
        (seconds / unit, format!("{:.2} ms, error {error:.1e}", 1e3 * seconds))
    });
}

fn against_one_step() {
    let lie = Work::landau(1024, "lie", "weno5");
    cost_row(
        "IDC3J3 + `weno5`, 1024²: `lie` steps",
        AtMost(16.0),
        &Work::landau(1024, "IDC3J3", "weno5"),
        &lie,
    );
    let euler = Work::new(
        "shear-layer",
        "grid.x.points=1024 grid.y.points=1024 scheme.time=lie scheme.space=weno5",
        0.004,
        20,
    );
    cost_row("Euler `lie` + `weno5`, 1024²: Vlasov steps", AtMost(5.0), &euler, &lie);
    cost_row("Tails to v = ±40: relative time", AtMost(1.1), &lie.with("grid.v.min=-40 grid.v.max=40"), &lie);
    cost_row(
        "f = 0 over half of the grid: relative time",
        AtMost(1.1),
        &lie.with("initial.f=(v>0)*(1+cos(x/2)/2)*exp(-v^2/2)"),
        &lie,
    );
    for (time, most) in [("IDC3J3", 1.15), ("strang", 1.6)] {
        row(&format!("History at every step, {time} + `weno5`, 1024²: relative time"), AtMost(most), || {
            let work = Work::landau(1024, time, "weno5");
            let (without, with) = (work.run(), work.with("output.history_every=1").run());
            (with.seconds() / without.seconds(), with.profile())
        });
    }
    row("`linear5`, 32⁴: ns a point and sweep", AtMost(5.0), || {
        let measured = Work::new("landau-2d2v", "scheme.time=lie", 0.1, 50).run();
        (measured.get("point_step_nanoseconds") / 4.0, measured.profile())
    });
}

fn scaling() {
    let alone = Work::landau(2048, "lie", "weno5");
    let on = |ranks, threads| Work { ranks, threads, ..alone.clone() };
    for (name, target, work) in [
        ("2 ranks", 1.7, on(2, 1)),
        ("2 ranks with halos", 1.7, on(2, 1).with("parallel.exchange=halo")),
        ("2 threads", 1.8, on(1, 2)),
    ] {
        row(&format!("{name}, `weno5`, 2048²: speed over one core's"), AtLeast(target), || {
            let (unit, measured) = (alone.nanoseconds(), work.run());
            (unit / measured.get("point_step_nanoseconds"), measured.profile())
        });
    }
    let larger = Work::landau(6476, "lie", "weno5");
    row("Ten times the points of 2048²: time a step", AtMost(12.0), || {
        (larger.run().get("step_seconds") / alone.run().get("step_seconds"), "6476²".into())
    });
    row("Ten times the points of 2048²: memory", AtMost(10.5), || {
        (larger.with("time.end=0.05").bytes() / alone.with("time.end=0.05").bytes(), "6476²".into())
    });
    for (time, most) in [("strang", 3.2), ("IDC3J3", 16.0), ("IDC-Strang3J1", 16.0)] {
        row(&format!("Peak memory, {time}, 2048², 2 ranks: copies of a rank's f"), AtMost(most), || {
            let bytes = Work { ranks: 2, ..Work::landau(2048, time, "weno5").with("time.end=4e-4") }.bytes();
            (bytes / (4.0 * 2048.0 * 2048.0), format!("{:.0} MB", bytes / 1e6))
        });
    }
}

fn main() {
    output_of(
        Command::new("cc")
            .args(["-O3", "-march=native", &format!("{ROOT}/benches/strang.c"), "-lm", "-o"])
            .arg(scratch("strang")),
    );
    println!("| Work | Median (range) | Target | Peak memory; seconds by phase |\n|---|---|---|---|");
    against_the_baseline();
    against_one_step();
    scaling();
    std::fs::remove_dir_all(scratch("run")).ok();
}
