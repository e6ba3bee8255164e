//! The commands `stability` and `converge`, and the warning that rests on the first.

use serde_json::Value;

use crate::support::*;

fn limit(time: &str, space: &str) -> Value {
    Sandbox::new()
        .call(
            0,
            &format!("stability --time {time} --space {space} --json"),
        )
        .json()["cfl_limit"]
        .clone()
}

fn orders(table: &Value) -> Vec<f64> {
    table["rows"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|row| row["order"].as_f64())
        .collect()
}

#[test]
fn stability_prints_limits() {
    assert_near(limit("idc3j2", "LINEAR5").as_f64().unwrap(), 0.66, 0.01);
    assert_eq!(
        [limit("split6", "weno9"), limit("IDC3J0", "fourier")],
        [Value::Null, Value::Null]
    );
    Sandbox::new()
        .call(0, "stability")
        .expect(0)
        .says(&["linear3", "IDC6J5", "none", "1.41"]);
    Sandbox::new()
        .call(0, "stability --time IDC3")
        .fails(2, &["IDC3J3"]);
}

/// Uncharged noise, whose lowest row moves at exactly the CFL number.
#[test]
fn the_real_stepper_grows_just_above_a_limit_and_not_just_below() {
    let case = "model = 'vlasov-poisson'
        grid.x = { min = 0, max = 128, points = 128 }
        species.noise = { charge = 0, mass = 1, f = '(v < -0.99) * sin(x^2)', v = { min = -1, max = 0, points = 10 } }
        time.end = 1e6";
    for (time, space) in [
        ("IDC3J2", "linear5"),
        ("IDC2J1", "linear5"),
        ("IDC3J3", "linear3"),
        ("IDC4J3", "linear9"),
        ("IDC3J3", "fourier"),
    ] {
        let limit = limit(time, space).as_f64().unwrap();
        let grows = |cfl: f64| {
            let mut simulation = start(
                case,
                &format!("scheme.time={time} scheme.space={space} time.cfl={cfl}"),
            );
            let before = simulation.diagnostic("l2_norm_noise").unwrap();
            (0..1500).any(|_| {
                simulation.step().is_err()
                    || simulation.diagnostic("l2_norm_noise").unwrap() > before * (1.0 + 1e-9)
            })
        };
        assert!(
            grows(limit + 0.03) && !grows(limit - 0.005),
            "{time} with {space}"
        );
    }
}

#[test]
fn an_unstable_step_is_warned_of_with_one_that_is_safe() {
    let (sandbox, line) = (
        Sandbox::new(),
        "@strong-landau grid.x.points=32 grid.v.points=128 time.end=0.3",
    );
    for command in ["check", "run"] {
        let outcome = sandbox
            .call(2, &format!("{command} {line} time.cfl=1.5"))
            .expect(0);
        let [warning] = outcome.warnings()[..] else {
            panic!("{}", outcome.stderr)
        };
        for key in ["time.cfl", "time.dt"] {
            let advice = warning
                .split(&format!("{key} = "))
                .nth(1)
                .unwrap()
                .split([' ', ')'])
                .next()
                .unwrap();
            assert!(
                sandbox
                    .call(0, &format!("check {line} {key}={advice}"))
                    .expect(0)
                    .warnings()
                    .is_empty()
            );
        }
    }
    for paper in [
        "@euler-stationary scheme.time=IDC3J1",
        "@kelvin-helmholtz scheme.time=IDC3J1",
        "@two-stream-1 scheme.time=IDC3J2",
        "@two-stream-1 scheme.time=IDC-Strang3J1",
    ] {
        assert_eq!(
            sandbox
                .call(0, &format!("check {paper}"))
                .expect(0)
                .warnings(),
            [""; 0]
        );
    }
}

#[test]
fn a_step_that_outruns_the_plasma_frequency_is_warned_of_with_one_that_is_safe() {
    let long_wave = "@weak-landau grid.x.points=16 grid.v.points=64 constants.k=0.004 constants.alpha=1e-8 time.end=500 \
                     output.snapshot_interval=100";
    for scheme in ["strang", "split4", "split6-vp", "IDC3J3", "IDC-Strang3J1"] {
        let (sandbox, line) = (Sandbox::new(), format!("{long_wave} scheme.time={scheme}"));
        let growth = |name: &str| {
            let energy = Run(sandbox.path(name)).column("field_energy");
            energy
                .iter()
                .fold(0.0, |most: f64, value| most.max(value / energy[0]))
        };
        let outcome = sandbox
            .call(2, &format!("run {line} -o unstable"))
            .says(&["plasma frequency of 1.000e0"]);
        assert!(
            growth("unstable") > 1e3 && !outcome.stderr.contains("CFL number of"),
            "{}",
            outcome.stderr
        );

        let advice = sandbox.call(0, &format!("check {line}")).expect(0).stderr;
        let safe = advice
            .split("time.dt = ")
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap();
        let outcome = sandbox
            .call(0, &format!("run {line} time.dt={safe} -o safe"))
            .expect(0);
        assert!(
            outcome.warnings().is_empty() && growth("safe") < 10.0,
            "{scheme}: {}",
            growth("safe")
        );
    }
}

#[test]
fn the_default_cfl_follows_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "case.toml",
        std::fs::read_to_string(config("weak-landau"))
            .unwrap()
            .replace("cfl = 0.6", ""),
    );
    for (overrides, expected) in [
        ("", 0.6),
        ("scheme.time=strang", 0.6),
        ("scheme.space=fourier", 0.9 * 0.27),
        ("scheme.time=IDC8J7", 0.9 * 0.49),
    ] {
        assert_near(
            sandbox
                .call(0, &format!("check case.toml {overrides} --json"))
                .json()["cfl"]
                .as_f64()
                .unwrap(),
            expected,
            0.009,
        );
    }
}

#[test]
fn converge_finds_time_orders_on_any_ranks() {
    let sandbox = Sandbox::new();
    let line = "converge @strong-landau grid.x.points=16 grid.v.points=64 grid.v.min=-9 grid.v.max=9 scheme.space=fourier time.end=0.4";
    let [alone, shared] = [0, 3].map(|ranks| {
        sandbox
            .call(
                ranks,
                &format!("{line} --dt 0.04,0.02 --time lie,strang,IDC3J2 --json"),
            )
            .json()
    });
    assert_eq!(alone, shared);
    assert_eq!(
        orders(&alone)
            .iter()
            .map(|order| (order * 10.0).round())
            .collect::<Vec<_>>(),
        [10.0, 20.0, 30.0]
    );
    let csv = sandbox
        .call(0, &format!("{line} --cfl 0.2,0.1 --csv"))
        .expect(0)
        .stdout;
    assert!(csv.starts_with("time,cfl,error,max_error,order\nIDC3J3,0.2,"));
    assert_near(
        column(&csv, "error")[0] / column(&csv, "error")[1],
        16.0,
        1.0,
    );
    assert!(sandbox.files("").is_empty());
}

#[test]
fn converge_finds_space_orders_against_a_finer_run_or_a_formula() {
    let sandbox = Sandbox::new();
    let finer = sandbox.call(3, "converge @strong-landau scheme.space=linear5 time.end=0.2 time.dt=0.005 --points 48,64,96 --json").json();
    assert!(
        orders(&finer).len() == 2 && orders(&finer).iter().all(|order| (order - 5.0).abs() < 0.2),
        "{finer}"
    );
    let line =
        "converge @euler-stationary scheme.space=linear3 scheme.time=IDC3J3 --points 25,50 --exact";
    assert_near(
        orders(
            &sandbox
                .call(2, &format!("{line} -2*sin(x)*sin(y)*t --json"))
                .json(),
        )[0],
        3.0,
        0.1,
    );
    sandbox
        .call(0, &format!("{line} sin(z)"))
        .fails(2, &["--exact", "`z`"]);
    sandbox
        .call(0, "converge @weak-landau --points 31,37")
        .fails(2, &["--exact"]);
    sandbox
        .call(0, "converge @weak-landau --cfl 0.1 --dt 0.1")
        .expect(2);
}

#[test]
fn converge_keeps_the_other_rows_when_one_blows_up() {
    let line = "converge @strong-landau grid.x.points=32 grid.v.points=32 scheme.space=linear5 time.end=10 --cfl 3,0.6 --csv";
    let errors = column(
        &Sandbox::new()
            .call(0, line)
            .expect(3)
            .says(&["blew up"])
            .stdout,
        "error",
    );
    assert!(errors[0].is_nan() && errors[1] < 1e-3);
}
