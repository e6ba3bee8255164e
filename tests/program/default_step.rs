//! With neither `cfl` nor `dt`, the step resolves every frequency of the case.

use crate::support::*;

const WAVE: &str = r#"
model = "vlasov-poisson"
constants = { k = 0.02, alpha = 1e-5 }
grid.x = { min = 0, max = "2*pi/k", points = 32 }
grid.v = { min = -6, max = 6, points = 64 }
initial.f = "(1 + alpha*cos(k*x)) * exp(-v^2/2) / sqrt(2*pi)"
time.end = 100
"#;
const DRIVEN: &str =
    "case.toml constants.k=0.1 constants.alpha=0 external.Ex=0.01*sin(k*x)*cos(16*t) time.end=10";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", WAVE);
    sandbox
}

#[test]
fn a_long_langmuir_wave_keeps_its_amplitude_and_the_frequency_of_bohm_and_gross() {
    for scheme in [
        "IDC3J3",
        "IDC3J1",
        "IDC-Strang3J1",
        "lie",
        "strang",
        "split4",
        "split6-vp",
    ] {
        let sandbox = sandbox();
        assert_eq!(
            sandbox
                .call(0, &format!("run case.toml scheme.time={scheme} -o run"))
                .expect(0)
                .warnings(),
            [""; 0]
        );
        let fit = sandbox.call(0, "fit run --json").json();
        assert_near(fit["growth_rate"].as_f64().unwrap(), 0.0, 1e-4);
        assert_near(fit["frequency"].as_f64().unwrap(), 1.0006, 5e-3);
    }
}

/// A cold fluid answers with a field of at most `2·0.01/(ω² - 1)`.
#[test]
fn a_fast_driver_gets_the_response_of_a_cold_fluid() {
    for scheme in ["IDC3J3", "strang", "split4"] {
        let sandbox = sandbox();
        let run = sandbox.run(0, "run", &format!("{DRIVEN} scheme.time={scheme}"));
        assert_near(largest(run.column("mode_1")) / (0.02 / 255.0), 1.0, 0.05);
        let planned = sandbox
            .call(0, &format!("check {DRIVEN} scheme.time={scheme} --json"))
            .json();
        assert_eq!(planned["dt"], run.column("dt")[1]);
    }
}

#[test]
fn a_step_that_the_user_chose_is_kept_with_a_warning() {
    for (setting, step) in [("time.dt=0.25", 0.25), ("time.dt=0.4 time.max_dt=0.3", 0.3)] {
        let sandbox = sandbox();
        let outcome = sandbox
            .call(0, &format!("run {DRIVEN} {setting} -o run"))
            .expect(0);
        assert!(
            matches!(outcome.warnings()[..], [warning] if warning.contains("too long for external.Ex")),
            "{}",
            outcome.stderr
        );
        assert_eq!(Run(sandbox.path("run")).column("dt")[1], step);
    }
    sandbox()
        .call(0, "check case.toml time.max_dt=0")
        .fails(2, &["time.max_dt"]);
}

#[test]
fn the_default_cfl_is_stable_in_every_direction() {
    let sandbox = sandbox();
    for scheme in ["IDC2J1", "IDC5J2", "IDC3J3", "IDC4J1", "IDC-Strang2J1"] {
        for space in ["fourier", "linear9"] {
            let line = format!(
                "case.toml constants.k=2 constants.alpha=0.9 external.Ex=3 scheme.time={scheme} scheme.space={space}"
            );
            let plan = sandbox.call(0, &format!("check {line} --json")).json();
            let chosen = sandbox
                .call(0, &format!("check {line} time.cfl={} --json", plan["cfl"]))
                .json();
            assert_eq!(
                [&plan["warnings"], &chosen["warnings"]],
                [&serde_json::json!([]); 2],
                "{scheme} {space}"
            );
        }
    }
}

#[test]
fn the_derived_step_is_the_same_on_any_ranks_after_a_resume_and_from_the_stored_case() {
    let (sandbox, line) = (
        sandbox(),
        "case.toml constants.alpha=0.3 constants.k=0.05 scheme.time=strang grid.v.min=-16 grid.v.max=16 grid.x.points=8 output.snapshot_interval=1",
    );
    let unbroken = sandbox.run(0, "unbroken", &format!("{line} time.end=3"));
    assert!(
        !["max_dt", "cfl"]
            .iter()
            .any(|key| sandbox.read("unbroken/case.toml").contains(key))
    );
    sandbox.run(3, "resumed", &format!("{line} time.end=1"));
    sandbox
        .run(2, "resumed", &format!("{line} time.end=3 --resume"))
        .assert_same_bits(&unbroken);
    sandbox
        .run(0, "again", "unbroken/case.toml")
        .assert_same_bits(&unbroken);
}

#[test]
fn converge_warns_of_a_step_that_is_cut_short() {
    let (sandbox, line) = (
        sandbox(),
        "converge case.toml scheme.time=strang time.end=0.1",
    );
    sandbox
        .call(0, &format!("{line} --dt 0.4,0.2"))
        .expect(0)
        .says(&["longer than time.end"]);
    sandbox
        .call(0, &format!("{line} time.max_dt=0.01 --cfl 0.6,0.3"))
        .expect(0)
        .says(&["time.max_dt caps"]);
    assert_eq!(
        sandbox
            .call(0, &format!("{line} --dt 0.1,0.05"))
            .expect(0)
            .warnings(),
        [""; 0]
    );
}

#[test]
fn a_blow_up_at_a_fixed_step_within_the_limit_does_not_blame_the_cfl_number() {
    let outcome = Sandbox::new()
        .call(
            0,
            "run @weak-landau time.dt=0.005 external.Ex=if(0.1<t<0.2,sqrt(-1),0)",
        )
        .fails(3, &["time.dt"]);
    assert!(!outcome.stderr.contains("CFL number"), "{}", outcome.stderr);
}
