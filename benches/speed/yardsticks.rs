//! The C programs that the product is measured against.

use std::process::Command;

use crate::table::Target::AtMost;
use crate::table::row;
use crate::work::{ROOT, Work, output_of, scratch, steps_for};

pub fn compile() {
    let widest = cfg!(target_arch = "x86_64").then_some("-mprefer-vector-width=512");
    for (name, flag) in [("strang", None), ("limits", widest)] {
        let source = format!("{ROOT}/benches/{name}.c");
        output_of(
            Command::new("cc")
                .args(["-O3", "-march=native", &source, "-lm", "-lpthread"])
                .args(flag)
                .arg("-o")
                .arg(scratch(name)),
        );
    }
}

/// The numbers of a line in which each follows its name.
fn measure<const N: usize>(program: &str, arguments: &[usize]) -> [f64; N] {
    let text =
        output_of(Command::new(scratch(program)).args(arguments.iter().map(usize::to_string)));
    let mut numbers = text.split_whitespace().filter_map(|word| word.parse().ok());
    std::array::from_fn(|_| numbers.next().expect("a number"))
}

/// The baseline's nanoseconds a point and step.
pub fn baseline(side: usize) -> f64 {
    measure::<1>("strang", &[side, steps_for(side * side, 5.0)])[0]
}

/// The nanoseconds a point of the bare loops in limits.c.
pub struct Limits {
    pub operation: f64,
    pub update: f64,
    pub stream: f64,
    pub exchange: f64,
}

impl Limits {
    pub fn at(side: usize) -> Self {
        let [operation, update, stream, exchange] = measure("limits", &[side]);
        Self {
            operation,
            update,
            stream,
            exchange,
        }
    }

    /// Sets `nanoseconds` beside those of so many bare `operations`, and of the bare use of
    /// `memory`.
    pub fn beside(&self, nanoseconds: f64, operations: f64, memory: f64) -> String {
        let arithmetic = operations * self.operation;
        let share = 100.0 * arithmetic.max(memory) / nanoseconds;
        format!(
            "{nanoseconds:.2} ns; bare arithmetic {arithmetic:.2} and memory {memory:.2}, so {share:.0}% of the limit"
        )
    }
}

pub fn python() {
    const SCRIPT: &str = "import time, vlasov_idc as vi
settings = {'scheme.time': 'lie', 'time.dt': 0.05, 'time.end': 1e3, 'output.history_every': 1e9, 'output.snapshot_interval': 1e9}
simulation = vi.Simulation(vi.Case.example('strong-landau', settings), threads=1)
start = time.perf_counter()
for _ in range(4000):
    simulation.step()
print((time.perf_counter() - start) / 4000)";
    row(
        "A step from Python, `lie`, 256²: time over the program's",
        AtMost(1.05),
        || {
            let ours = Work::landau(256, "lie", "weno5").run().get("step_seconds");
            let theirs: f64 = output_of(Command::new("python").args(["-c", SCRIPT]))
                .trim()
                .parse()
                .expect("seconds");
            (
                theirs / ours,
                format!("{:.0} µs over {:.0}", 1e6 * theirs, 1e6 * ours),
            )
        },
    );
}
