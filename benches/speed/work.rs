//! A run of the product, and what it measured.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_vlasov-idc");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn scratch(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name)
}

pub fn output_of(command: &mut Command) -> String {
    let output = command.output().expect("the command starts");
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Enough steps for a few tenths of a second at `nanoseconds` a point and step.
pub fn steps_for(points: usize, nanoseconds: f64) -> usize {
    ((4e8 / nanoseconds / points as f64) as usize).max(8)
}

#[derive(Clone)]
pub struct Work {
    case: &'static str,
    settings: String,
    ranks: usize,
    threads: usize,
    is_over_tcp: bool,
}

impl Work {
    /// The baseline's problem and step, with no history and no snapshots in between.
    pub fn landau(side: usize, time: &str, space: &str) -> Self {
        let is_idc = time.starts_with("IDC");
        let (dt, cost) = if is_idc {
            (1.0 / side as f64, 25.0)
        } else {
            (0.05, 1.5)
        };
        let grid = format!("grid.x.points={side} grid.v.points={side}");
        Self::new(
            "strong-landau",
            &format!("{grid} scheme.time={time} scheme.space={space}"),
            dt,
            steps_for(side * side, cost),
        )
    }

    pub fn new(case: &'static str, settings: &str, dt: f64, steps: usize) -> Self {
        let quiet = "time.monitor=false output.history_every=1e9 output.snapshot_interval=1e9 output.meshes=['phi']";
        Self {
            case,
            settings: format!("{quiet} time.dt={dt} time.end={dt}*{steps} {settings}"),
            ranks: 1,
            threads: 1,
            is_over_tcp: false,
        }
    }

    /// A bundled case with its own steps and output.
    pub fn as_given(case: &'static str, settings: &str) -> Self {
        Self {
            settings: settings.into(),
            ..Self::new(case, "", 0.0, 0)
        }
    }

    pub fn with(&self, settings: &str) -> Self {
        Self {
            settings: format!("{} {settings}", self.settings),
            ..self.clone()
        }
    }

    pub fn on(&self, ranks: usize, threads: usize) -> Self {
        Self {
            ranks,
            threads,
            ..self.clone()
        }
    }

    /// On two ranks that share no memory.
    pub fn over_tcp(&self) -> Self {
        Self {
            is_over_tcp: true,
            ..self.on(2, 1)
        }
    }

    /// The nanoseconds a point and step that two independent copies achieve together.
    pub fn ceiling(&self) -> f64 {
        let speed = |folder| 1.0 / self.run_in(folder).get("point_step_nanoseconds");
        std::thread::scope(|scope| {
            let other = scope.spawn(|| speed("other"));
            1.0 / (speed("run") + other.join().expect("the other copy ran"))
        })
    }

    /// A case of the tests, or else a bundled one.
    fn file(&self) -> String {
        ["tests/cases", "configs"]
            .map(|folder| format!("{ROOT}/{folder}/{}.toml", self.case))
            .into_iter()
            .find(|path| Path::new(path).exists())
            .expect("a case")
    }

    pub fn run(&self) -> Measured {
        self.run_in("run")
    }

    pub fn run_in(&self, folder: &str) -> Measured {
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
                &self.file(),
                "--overwrite",
                "--quiet",
                "--json",
                "--output",
            ])
            .arg(scratch(folder));
        if self.is_over_tcp {
            command.envs([("TRANSPORT", "tcp"), ("VLASOV_IDC_SHARING_RANKS", "1")]);
        }
        command.args(["--threads", &self.threads.to_string()]).args(
            self.settings
                .split_whitespace()
                .flat_map(|setting| ["--set", setting]),
        );
        Measured(serde_json::from_str(&output_of(&mut command)).expect("a summary"))
    }

    pub fn nanoseconds(&self) -> f64 {
        self.run().get("point_step_nanoseconds")
    }

    /// The peak memory over that of a run with next to no grid.
    pub fn bytes(&self) -> f64 {
        self.run().get("peak_memory_bytes")
            - self
                .with("grid.x.points=16 grid.v.points=16")
                .run()
                .get("peak_memory_bytes")
    }
}

pub struct Measured(Value);

impl Measured {
    pub fn get(&self, key: &str) -> f64 {
        self.0[key].as_f64().expect("a number")
    }

    pub fn phase(&self, name: &str) -> f64 {
        self.0["phase_seconds"][name].as_f64().expect("a phase")
    }

    /// The seconds in each phase but the writing of files.
    pub fn phases(&self) -> Vec<(&str, f64)> {
        let all = self.0["phase_seconds"]
            .as_object()
            .expect("an object")
            .iter();
        all.filter(|(name, _)| !["other", "output"].contains(&name.as_str()))
            .filter_map(|(name, seconds)| Some((name.as_str(), seconds.as_f64()?)))
            .collect()
    }

    pub fn seconds(&self) -> f64 {
        self.phases().iter().map(|phase| phase.1).sum()
    }

    pub fn profile(&self) -> String {
        let shares = self
            .phases()
            .into_iter()
            .map(|(name, seconds)| (name, seconds, 100.0 * seconds / self.seconds()));
        let parts: Vec<_> = shares
            .filter(|share| share.2 >= 2.0)
            .map(|(name, seconds, _)| format!("{name} {seconds:.3}"))
            .collect();
        format!(
            "{:.0} MB; {}",
            self.get("peak_memory_bytes") / 1e6,
            parts.join(", ")
        )
    }
}
