//! Small random cases that mix all features, and what must hold for any case.
//!
//! `VLASOV_IDC_SEEDS` gives the range of seeds, such as `0..500`.

mod generator;

use fastrand::Rng;
use ndarray::ArrayD;
use vlasov_idc::{Case, Simulation};

use self::generator::{Drawn, draw};
use crate::support::{Run, Sandbox, finish, largest, largest_distance, mean_distance, seeds};

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

impl Drawn {
    /// The mass of each species with what it has lost, or none where that may change.
    fn masses(&self, run: &mut Simulation) -> Vec<f64> {
        let species = self
            .meshes
            .iter()
            .zip([1.0, 4.0])
            .filter(|_| self.is_balanced);
        let total = |(mesh, mass): (&&str, f64)| {
            let [inside, left, right] = ["mass", "lost_left", "lost_right"]
                .map(|name| run.diagnostic(&format!("{name}{}", &mesh[1..])));
            inside.unwrap() + mass * (left.unwrap_or(0.0) + right.unwrap_or(0.0))
        };
        species.map(total).collect()
    }

    /// The unknowns at the end, if the run gets there with its mass.
    fn solve(&self, settings: &[String]) -> Result<Vec<ArrayD<f64>>, String> {
        let fault = |error| format!("with {settings:?}: {error}");
        let overrides: Vec<_> = settings.iter().map(String::as_str).collect();
        let mut run =
            Simulation::new(&Case::parse(&self.text, &overrides).map_err(fault)?).map_err(fault)?;
        let first = self.masses(&mut run);
        while !run.is_finished() {
            run.step().map_err(fault)?;
        }
        for (first, last) in first.iter().zip(self.masses(&mut run)) {
            require((last / first - 1.0).abs() < 1e-11, || {
                format!("with {settings:?} the mass goes from {first} to {last}")
            })?;
        }
        Ok(self
            .meshes
            .iter()
            .map(|name| run.mesh(name).unwrap())
            .collect())
    }

    fn holds_in_other_units(&self, rng: &mut Rng) -> Result<(), String> {
        let (time, length) = (rng.i32(-20..=20), rng.i32(-20..=20));
        let size = if self.is_flow {
            -time
        } else {
            rng.i32(-79..=80)
        };
        let units = [("T", time), ("L", length), ("F", size)]
            .map(|(name, power)| format!("constants.{name}=1e{power}"));
        for (plain, scaled) in self.solve(&[])?.iter().zip(self.solve(&units)?) {
            let error = largest_distance(plain, &(scaled / 10f64.powi(size)))
                / largest(plain.iter().copied());
            require(error < 1e-10, || {
                format!("{units:?} change it by {error:e}")
            })?;
        }
        Ok(())
    }

    /// The case's scheme and another come closer as the step shrinks, until the grid parts them.
    fn agrees_with_another_scheme(&self) -> Result<(), String> {
        let other = if self.text.contains("'strang'") {
            "lie"
        } else {
            "strang"
        };
        let [long, short, end] = [0.03, 0.0075, 0.5].map(|time| time * self.time_scale);
        let distance = |dt: f64, lines: [&str; 2]| {
            let [ours, theirs] = lines.map(|line| {
                let settings: Vec<_> = format!("time.dt={dt} time.end={end} {line}")
                    .split_whitespace()
                    .map(String::from)
                    .collect();
                self.solve(&settings)
            });
            let relative = |(a, b): (&ArrayD<f64>, ArrayD<f64>)| {
                mean_distance(a, &b) / a.abs().mean().unwrap()
            };
            Ok::<_, String>(largest(ours?.iter().zip(theirs?).map(relative)))
        };
        let theirs = format!("scheme.time={other}");
        let [coarse, fine] = [
            distance(long, ["", &theirs])?,
            distance(short, ["", &theirs])?,
        ];
        // The case itself may have either.
        let [seven, nine] = [7, 9].map(|order| {
            distance(
                short,
                [&theirs, &format!("{theirs} scheme.space=linear{order}")],
            )
        });
        let grid = seven?.max(nine?);
        // In a flow the speed varies along a line, and sweeps and derivatives treat that differently.
        let least = if self.is_flow { 1e-3 } else { 1e-4 };
        require(
            fine < (0.6 * coarse).min(0.01).max(5.0 * grid).max(least),
            || {
                format!(
                    "it is {coarse:e} and then {fine:e} from {other}, and the grid errs by {grid:e}"
                )
            },
        )
    }

    /// One rank that runs through, against several that stop at a snapshot and resume on others.
    fn has_the_same_bits_on(&self, ranks: usize) -> Result<(), String> {
        let sandbox = Sandbox::new();
        sandbox.write("mixed.toml", &self.text);
        let line = &format!(
            "run mixed.toml output.snapshot_interval=0.15*T output.averages=['phi'] output.columns.a=integral(x*phi*{})",
            self.meshes[0]
        );
        for (ranks, settings) in [
            (0, "-o one"),
            (ranks, "time.end=0.15*T -o several"),
            (5 - ranks, "--resume -o several"),
        ] {
            let outcome = sandbox.call(ranks, &format!("{line} {settings}"));
            require(outcome.code == Some(0), || {
                format!(
                    "`{settings}` on {ranks} ranks ends with {:?}: {}",
                    outcome.code, outcome.stderr
                )
            })?;
        }
        let [one, several] = ["one", "several"].map(|name| Run(sandbox.path(name)));
        one.difference(&several).map_or(Ok(()), Err)
    }
}

#[test]
fn any_mix_of_features_keeps_its_mass_its_bits_and_its_result_in_other_units() {
    let mut faults = 0;
    for seed in seeds(0..40) {
        let mut rng = Rng::with_seed(seed);
        let drawn = draw(&mut rng);
        let outcome = drawn
            .holds_in_other_units(&mut rng)
            .and_then(|()| drawn.agrees_with_another_scheme())
            .and_then(|()| drawn.has_the_same_bits_on(2 + seed as usize % 2));
        if let Err(fault) = outcome {
            println!("# seed {seed}: {fault}\n{}", drawn.text);
            faults += 1;
        }
    }
    assert_eq!(faults, 0);
}

/// Short steps on a coarse grid keep the limiter at work.
#[test]
fn many_short_monotone_sweeps_do_not_amplify_round_off() {
    let case = "grid.x.points=8 grid.vx.points=20 grid.vy.points=20 constants.alpha=0.3 scheme.time=lie \
        scheme.space=monotone7 time.dt=0.005 time.end=2 time.monitor=false output.modes=[1]";
    let [plain, nudged] = ["0.5", "0.5*(1+1e-15)"].map(|field| {
        finish("bernstein", &format!("{case} external.Bz={field}"))
            .mesh("f")
            .unwrap()
    });
    assert!(largest_distance(&plain, &nudged) < 1e-13);
}
