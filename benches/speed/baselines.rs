//! The C programs that the product is measured against.

use std::process::Command;

use vlasov_idc::{Case, Simulation};

use crate::table::Target::{AtLeast, AtMost};
use crate::table::row;
use crate::work::{ROOT, Work, output_of, scratch, steps_for};

pub fn compile() {
    let widest = cfg!(target_arch = "x86_64").then_some("-mprefer-vector-width=512");
    for (name, flag) in [
        ("strang", None),
        ("limits", widest),
        ("spectral", Some("-lfftw3")),
    ] {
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

/// Either side has the grid and the steps that bring its error to about 1e-3.
pub fn spectral() {
    const FLOW: &str = "initial.omega=sin(3*x+y)+cos(x-4*y+1)+0.8*cos(2*x+2*y+2)+0.6*sin(5*x-y+3) flow={viscosity=2e-4} \
        grid.x.points=384 grid.y.points=384 scheme.time=split4 scheme.space=linear9 time.dt=0.2 time.end=20";
    let (file, mut distance) = (scratch("spectral.bin"), None);
    row(
        "Whole runs: a flow to an error of 1e-3, speed over spectral.c's",
        AtLeast(2.3),
        || {
            let printed = output_of(
                Command::new(scratch("spectral"))
                    .args(["384", "1050", "20", "2e-4"])
                    .arg(&file),
            );
            let theirs: f64 = printed.trim().parse().expect("seconds");
            let ours = Work::new("decaying-turbulence", FLOW, 0.2, 100).run();
            let distance = *distance.get_or_insert_with(|| {
                vorticity_distance(FLOW, &std::fs::read(&file).expect("a result"))
            });
            assert!(distance < 3e-3, "the two differ by {distance:e}");
            (
                theirs / ours.seconds(),
                format!(
                    "{theirs:.1} s over {:.1}; they differ by {distance:.1e}; {}",
                    ours.seconds(),
                    ours.profile()
                ),
            )
        },
    );
}

/// The relative root mean square distance between our flow with these `settings` and some `raw` numbers.
fn vorticity_distance(settings: &str, raw: &[u8]) -> f64 {
    let settings: Vec<_> = settings.split_whitespace().collect();
    let case = Case::load(
        format!("{ROOT}/configs/decaying-turbulence.toml"),
        &settings,
    )
    .expect("a case");
    let mut simulation = Simulation::new(&case).expect("a start");
    while !simulation.is_finished() {
        simulation.step().expect("a step");
    }
    let ours = simulation.mesh("omega").expect("a mesh");
    let theirs = raw
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f64::from_ne_bytes(bytes));
    let squares: f64 = ours
        .iter()
        .zip(theirs)
        .map(|(ours, theirs)| (ours - theirs).powi(2))
        .sum();
    (squares / ours.pow2().sum()).sqrt()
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
