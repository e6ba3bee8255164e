//! Neither the units of a case, nor a constant added to a flow, change what it gives.

use crate::support::*;

/// Landau damping in units of time `T`, length `L` and `f` of `F`. The charge keeps the plasma
/// frequency at `1/T`.
const PLASMA: &str = r#"
model = "vlasov-poisson"
constants = { T = 1, L = 1, F = 1, V = "L/T" }
grid.x = { min = 0, max = "4*pi*L", points = 16 }
time.end = "20*T"
[species.e]
charge = "-1/(T*sqrt(F*V))"
mass = 1
v = { min = "-6*V", max = "6*V", points = 16 }
f = "F*(1 + 0.01*cos(x/L/2))*exp(-(v/V)^2/2)/sqrt(2*pi)"
"#;

const PATCHES: &str = r#"
model = "euler"
constants = { T = 1, L = 1 }
grid.x = { min = 0, max = "2*pi*L", points = 32 }
grid.y = { min = 0, max = "2*pi*L", points = 32 }
initial.omega = "(abs(x/L - pi) < 1.5)*((abs(y/L - 4.6) < 0.8) - (abs(y/L - 1.68) < 0.8))/T"
time.end = "5*T"
"#;

const BLOBS: &str = r#"
model = "guiding-center"
constants = { mean = 0 }
grid.x = { min = 0, max = "2*pi", points = 32 }
grid.y = { min = 0, max = "2*pi", points = 32 }
initial.rho = "mean + 0.05*(exp(-2*((x - 2.2)^2 + (y - pi)^2)) + exp(-2*((x - 4.1)^2 + (y - pi)^2)))"
time.end = 200
"#;

/// A factor of up to 1e±20.
fn unit(rng: &mut fastrand::Rng) -> f64 {
    10f64.powf(20.0 * rng.f64() * if rng.bool() { 1.0 } else { -1.0 })
}

/// The words of the warnings, without their numbers.
fn wording(outcome: &Outcome) -> String {
    outcome
        .warnings()
        .concat()
        .split(' ')
        .filter(|word| !word.contains(char::is_numeric))
        .collect()
}

#[test]
fn a_rescaled_plasma_gives_the_rescaled_results_fits_and_warnings() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(30));
    sandbox.write("case.toml", PLASMA);
    let mut measure = |trial: usize| {
        let [time, length, f] = if trial == 0 {
            [1.0, 1.0, 1e3]
        } else {
            [(); 3].map(|()| unit(&mut rng))
        };
        let line =
            format!("case.toml constants.T={time:e} constants.L={length:e} constants.F={f:e}");
        let run = sandbox
            .call(0, &format!("run {line} -o run --overwrite"))
            .expect(0);
        let window = format!("fit run --from {:e} --to {:e}", 4.0 * time, 20.0 * time);
        let (fit, text) = (
            sandbox.call(0, &format!("{window} --json")).json(),
            sandbox.call(0, &window).expect(0),
        );
        let printed: f64 = text
            .stdout
            .split("growth rate")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert_near(printed / fit["growth_rate"].as_f64().unwrap(), 1.0, 1e-2);
        let too_long = sandbox
            .call(0, &format!("check {line} time.dt=3*T"))
            .expect(0);
        sandbox.call(0, "plot run --fit").expect(0);
        let rates = ["growth_rate", "frequency"].map(|key| fit[key].as_f64().unwrap() * time);
        let words = [run, text, too_long].each_ref().map(wording);
        (
            &Run(sandbox.path("run")).last_meshes()["f_e"] / f,
            rates,
            fit["samples"].clone(),
            words,
        )
    };
    let (f, rates, samples, words) = measure(0);
    assert!(
        words[0].is_empty()
            && words[1].contains("recurrence")
            && words[2].contains("plasmafrequency"),
        "{words:?}"
    );
    for trial in 1..7 {
        let other = measure(trial);
        assert!(largest_distance(&other.0, &f) < 1e-11);
        (0..2).for_each(|index| assert_near(other.1[index], rates[index], 1e-7));
        assert_eq!((&other.2, &other.3), (&samples, &words));
    }
}

#[test]
fn an_electron_in_si_units_needs_their_permittivity() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", PLASMA);
    let warns = |more: &str| {
        let line = format!("check case.toml species.e.charge=-1.6e-19 {more}");
        wording(&sandbox.call(0, &line).expect(0)).contains("SIunits")
    };
    assert!(warns("species.e.mass=9.1e-31"));
    assert!(!warns(
        "species.e.mass=9.1e-31 field.permittivity=8.854e-12"
    ));
    assert!(!warns("species.e.mass=1"));
}

#[test]
fn a_rescaled_flow_gives_the_rescaled_result() {
    let mut rng = fastrand::Rng::with_seed(31);
    for scheme in ["IDC3J3", "IDC-Strang3J1", "strang"] {
        let omega = |time: f64, length: f64, more: &str| {
            finish(
                PATCHES,
                &format!("scheme.time={scheme} constants.T={time:e} constants.L={length:e} {more}"),
            )
            .mesh("omega")
            .unwrap()
                * time
        };
        let plain = omega(1.0, 1.0, "");
        assert!(plain.iter().all(|value| value.abs() < 1.02));
        for _ in 0..3 {
            assert!(
                largest_distance(&omega(unit(&mut rng), unit(&mut rng), ""), &plain) < 1e-9,
                "{scheme}"
            );
        }
        assert!(largest_distance(&omega(10.0, 1e-7, "scheme.epsilon=1e-8"), &plain) < 1e-9);
        assert!(largest_distance(&omega(1.0, 1.0, "scheme.epsilon=1"), &plain) > 0.05);
    }
}

#[test]
fn a_constant_added_to_a_flow_changes_nothing() {
    for scheme in [
        "IDC3J3",
        "IDC-Strang3J1",
        "lie",
        "strang scheme.space=linear5 time.cfl=3",
    ] {
        let rho = |mean: f64| {
            finish(
                BLOBS,
                &format!("scheme.time={scheme} constants.mean={mean}"),
            )
            .mesh("rho")
            .unwrap()
                - mean
        };
        let plain = rho(0.0);
        assert!(
            plain.iter().all(|value| (-0.005..0.06).contains(value)),
            "{scheme}"
        );
        for mean in [1.0, -1e4] {
            assert!(
                largest_distance(&rho(mean), &plain) < 1e-12 * mean.abs(),
                "{scheme} {mean}"
            );
        }
    }
}

#[test]
fn a_constant_hides_neither_a_blow_up_nor_a_drift_nor_the_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", BLOBS);
    let unstable = "run case.toml scheme.space=linear5 time.dt=40 time.end=4000 --overwrite";
    let step = |mean| {
        sandbox
            .call(0, &format!("{unstable} constants.mean={mean}"))
            .fails(3, &["by step"])
            .stderr
            .split("by step ")
            .nth(1)
            .unwrap()[..2]
            .to_owned()
    };
    assert_eq!(step(0), step(1000));
    let [plain, raised] = [0, 1].map(|mean| {
        sandbox
            .run(
                0,
                &format!("on-{mean}"),
                &format!("case.toml constants.mean={mean}"),
            )
            .summary()
    });
    assert_near(
        raised["drift"]["enstrophy"].as_f64().unwrap(),
        plain["drift"]["enstrophy"].as_f64().unwrap(),
        1e-9,
    );

    sandbox.run(0, "high", "case.toml constants.mean=1e7 time.end=0");
    sandbox.call(0, "plot high").expect(0);
    sandbox.call(0, "plot on-0").expect(0);
    // A flat picture would compress to far less.
    let [high, plain] = ["high", "on-0"].map(|run| {
        sandbox
            .path(&format!("{run}/plots/rho_00000000.png"))
            .metadata()
            .unwrap()
            .len() as f64
    });
    assert_near(high / plain, 1.0, 0.2);
}

#[test]
fn a_gross_drift_is_warned_of() {
    let line = "run @vortex-patch grid.x.points=12 grid.y.points=12 scheme.space=weno3 scheme.time=strang time.end=100";
    Sandbox::new()
        .call(2, line)
        .expect(0)
        .says(&["the energy should be constant"]);
}

#[test]
fn a_perturbation_with_no_mass_has_no_drift_and_no_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", PLASMA);
    for boundary in ["periodic", "zero"] {
        let line = format!(
            "run case.toml species.e.charge=0 species.e.f=cos(x/2)*exp(-v^2/2) species.e.v.boundary={boundary} time.end=2 --overwrite --json"
        );
        let outcome = sandbox.call(0, &line);
        assert_eq!(outcome.warnings(), [""; 0]);
        let drift = &outcome.json()["drift"];
        assert!(
            ["mass", "total_energy"]
                .iter()
                .all(|name| drift[name].as_f64().unwrap().abs() < 1e-13)
        );
    }
}

/// The folders were written by version 0.1.0, when `ε` was 1e-6 for data of any scale.
#[test]
fn a_run_from_before_the_key_keeps_its_epsilon() {
    for (name, mesh, end) in [("flow", "omega", 1e5), ("plasma", "f", 1.0)] {
        let sandbox = Sandbox::new();
        sandbox.copy(
            format!("{ROOT}/tests/data/format-1-small-{name}").as_ref(),
            "run",
        );
        sandbox.write("case.toml", sandbox.read("run/case.toml"));
        let line = format!("case.toml output.snapshot_interval={end}");
        sandbox
            .call(
                0,
                &format!("run {line} scheme.epsilon=auto time.end=2*{end} -o run --resume"),
            )
            .fails(2, &["scheme.epsilon", "1e-6"]);
        sandbox.run(2, "run", &format!("{line} time.end=2*{end} --resume"));
        let resumed = sandbox.run(0, "run", &format!("{line} time.end=3*{end} --resume"));
        let distance = |epsilon: &str| {
            let unbroken = sandbox.run(
                0,
                epsilon,
                &format!("{line} time.end=3*{end} scheme.epsilon={epsilon}"),
            );
            largest_distance(&resumed.last_meshes()[mesh], &unbroken.last_meshes()[mesh]) / 1e-5
        };
        assert!(
            distance("1e-6") < 1e-4 && distance("auto") > 1e-3,
            "{name}: {} {}",
            distance("1.0e-6"),
            distance("Auto")
        );
    }
}
