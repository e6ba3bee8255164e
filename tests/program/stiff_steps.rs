//! Cases in which one step and two half steps agree on a wrong answer, or never agree.

use std::f64::consts::PI;

use crate::support::{Outcome, Run, Sandbox, assert_near};

const AUTO: &str = "scheme.time=auto scheme.space=auto";
const POINT: &str = "grid.x.max=1 grid.x.points=1";
const RIPPLE: &str = "grid.x.max=4*pi grid.x.points=32 initial.f=(1+0.05*cos(x/2))*M";
const FRICTION: &str =
    "collisions.operator=lenard-bernstein collisions.thermal_speed=1 collisions.frequency";

const PAIR: &str = r#"
model = "vlasov"
constants = { m = 1836, Ti = 1, u = 0, Te = 1, range = 8, points = 96 }
grid.x = { min = 0, max = 1, points = 1 }
scheme = { time = "auto", space = "auto" }
[species.e]
charge = -1
mass = 1
v = { min = "-range", max = "range", points = "points" }
f = "exp(-(v - u)^2/(2*Te)) / sqrt(2*pi*Te)"
collisions = { frequency = 1, with = { i = 1 } }
[species.i]
charge = 1
mass = "m"
v = { min = "-12*sqrt(Ti/m)", max = "12*sqrt(Ti/m)", points = 96 }
f = "exp(-m*v^2/(2*Ti)) / sqrt(2*pi*Ti/m)"
"#;

fn call(line: &str) -> (Sandbox, Outcome, Run) {
    let sandbox = Sandbox::with_cases();
    sandbox.write("pair.toml", PAIR);
    let outcome = sandbox.call(0, &format!("run {line} -o run")).expect(0);
    let run = Run(sandbox.path("run"));
    (sandbox, outcome, run)
}

fn growth(run: &Run, column: &str) -> f64 {
    run.last(column) / run.column(column)[0]
}

fn drift(run: &Run, species: &str) -> f64 {
    run.last(&format!("momentum{species}")) / run.last(&format!("mass{species}"))
}

/// It is right with `auto` and no warning. With each of the `others` it is right to 1%, or is warned of.
#[track_caller]
fn assert_right(line: &str, measure: fn(&Run) -> f64, [exact, error]: [f64; 2], others: &[&str]) {
    let (_sandbox, outcome, run) = call(&format!("{line} {AUTO}"));
    assert_eq!(outcome.warnings(), [""; 0], "{line}");
    assert_near(measure(&run) / exact, 1.0, error);
    for other in others {
        let (_sandbox, outcome, run) = call(&format!("{line} {AUTO} {other}"));
        let (found, is_chosen) = (measure(&run), other.contains("time.dt"));
        let is_excused = is_chosen && !outcome.warnings().is_empty();
        assert!(
            (found / exact - 1.0).abs() < 0.01 || is_excused,
            "{line} {other}: {found}"
        );
    }
}

const SPLIT: [&str; 4] = [
    "scheme.time=strang",
    "scheme.time=split4",
    "scheme.time=strang time.dt=0.5",
    "time.dt=0.5",
];

#[test]
fn a_force_against_collisions_gives_the_drift_of_drude() {
    for (settings, exact) in [
        (format!("{POINT} field.kind=none external.Ex=0.1"), 0.01),
        ("grid.x.max=1 grid.x.points=8 external.Ex=1e-5".into(), 1e-6),
    ] {
        assert_right(
            &format!("gas.toml {FRICTION}=10 {settings}"),
            |run| drift(run, ""),
            [exact, 1e-3],
            &SPLIT,
        );
    }
    let krook =
        format!("gas.toml {POINT} source.gain=30*M source.loss=30 external.Ex=3e-5 time.end=5");
    assert_right(&krook, |run| drift(run, ""), [1e-6, 1e-3], &SPLIT);
    let difference = |run: &Run| drift(run, "_e") - drift(run, "_i");
    assert_right(
        "pair.toml external.Ex=1e-5 time.end=1000",
        difference,
        [-2e-5, 1e-3],
        &["time.dt=10"],
    );
}

/// Electrons of 2 eV in a gas.
#[test]
fn the_mobility_is_right_in_si_units() {
    let case = r#"
model = "vlasov"
constants = { e = 1.602e-19, me = 9.109e-31, vt = "sqrt(2*e/me)" }
grid.x = { min = 0, max = 0.01, points = 1 }
field.permittivity = 8.854e-12
external.Ex = 10
time.end = 1e-7
[species.e]
charge = "-e"
mass = "me"
v = { min = "-8*vt", max = "8*vt", points = 96 }
f = "1e14*exp(-(v/vt)^2/2)/sqrt(2*pi)/vt"
collisions = { operator = "lenard-bernstein", frequency = 5e9, thermal_speed = "vt" }
"#;
    let sandbox = Sandbox::new();
    sandbox.write("si.toml", case);
    let line = sandbox.path("si.toml").display().to_string();
    assert_right(
        &line,
        |run| drift(run, "_e"),
        [-351.74, 1e-3],
        &["scheme.time=strang", "time.dt=1e-8"],
    );
}

/// A wave decays at `(ω_p² + k²)/ν`.
#[test]
fn waves_diffuse_under_stiff_collisions() {
    let wave = |k: f64, rest: &str| {
        format!(
            "gas.toml grid.v.points=48 grid.x.max=2*pi/{k} initial.f=(1+1e-4*cos({k}*x))*M {FRICTION}={rest}"
        )
    };
    let field = |run: &Run| growth(run, "mode_1");
    assert_right(
        &wave(0.01, "1e4 time.end=2000"),
        field,
        [(-0.2f64).exp(), 1e-3],
        &["time.dt=0.5"],
    );
    assert_right(
        &wave(0.5, "1e3 time.end=100 time.dt=0.02"),
        field,
        [(-0.125f64).exp(), 1e-3],
        &["scheme.time=strang time.dt=0.02"],
    );
    let density = |run: &Run| (run.last_meshes()["density"][0] - 1.0) / 1e-4;
    let gas = "1e4 time.end=100 grid.x.points=32 field.kind=none output.meshes=['density']";
    assert_right(&wave(0.5, gas), density, [(-0.0025f64).exp(), 1e-4], &[]);
}

#[test]
fn a_term_that_reads_the_plasma_acts_at_any_rate() {
    for (settings, exact) in [
        (format!("{RIPPLE} source.gain=300*max(0,2-density)*M time.end=10"), 2.0),
        (format!("{RIPPLE} source.loss=1e3*density^2*(t>5) time.end=10"), 0.01),
        (format!("{POINT} source.loss=density^2 time.end=300"), 601f64.powf(-0.5)),
        ("grid.x.max=10 field.kind=none source.gain=0.01*M source.loss=max(0,density-2) time.end=300".into(), 1.0 + 1.01f64.sqrt()),
    ] {
        assert_right(&format!("gas.toml {settings}"), |run| growth(run, "mass"), [exact, 1e-3], &SPLIT);
    }
    let (_sandbox, _, run) = call(&format!(
        "gas.toml {RIPPLE} source.gain=1e4*max(0,2-density)*M time.end=4.5"
    ));
    assert_near(growth(&run, "mass"), 2.0, 2e-3);
}

#[test]
fn an_input_hides_no_pulse_and_no_switch() {
    for (gain, exact) in [
        (
            "max(0,(density-1)*100*exp(-((t-5)/0.01)^2))",
            0.5 + 0.5 * PI.sqrt().exp(),
        ),
        ("if((density>1.5)*(5<t<5.01),100,0)", 1.5),
        (
            "density*100*exp(-((t-5*temperature)/0.01)^2)",
            PI.sqrt().exp(),
        ),
    ] {
        let line = format!("gas.toml grid.x.max=10 initial.f=2*M source.gain={gain}*M time.end=8");
        assert_right(&line, |run| growth(run, "mass"), [exact, 1e-3], &SPLIT);
    }
}

#[test]
fn a_cusp_a_pole_and_a_force_that_ends_with_the_run_are_followed() {
    // The second is a quadrature.
    for (factor, exact) in [
        ("sqrt(1-(t/5-1)^2)", PI / 4.0),
        ("sqrt(abs(sin(t)))", 0.747626),
    ] {
        let line = format!("fluid.toml flow.forcing=0.1*cos(x)*{factor}");
        assert_right(
            &line,
            |run| run.last("max"),
            [exact, 1e-4],
            &["scheme.time=IDC3J3", "time.dt=0.1"],
        );
    }
    let arc = format!(
        "gas.toml {POINT} field.kind=none grid.v={{min=-10,max=10,points=128}} external.Ex=0.1*sqrt(max(0,t*(10-t)))"
    );
    assert_right(&arc, |run| drift(run, ""), [1.25 * PI, 1e-3], &SPLIT);
    // The same sawtooth gives this when it is written with `mod`.
    let saw = "gas.toml grid.x.max=4*pi grid.v={min=-7,max=7,points=128} external.Ex=1e-3*cos(x/2)*(1+atan(tan(pi*t))) time.end=10";
    assert_right(
        saw,
        |run| run.last("mode_1"),
        [7.6044e-4, 1e-3],
        &["time.dt=0.3"],
    );
}

fn estimate(run: &Run) -> f64 {
    run.summary()["estimated_error"]["time"].as_f64().unwrap()
}

/// The values follow from the moment equations in docs/collisions.md.
#[test]
fn species_relax_to_the_tolerance_with_an_estimate_to_match() {
    let friction = "pair.toml constants.u=1 constants.range=12 constants.points=128 species.e.collisions.frequency=0 time.end=10";
    assert_right(
        friction,
        |run| run.last("momentum_e"),
        [0.00726, 1e-3],
        &["time.dt=5"],
    );
    let hot = "pair.toml constants.m=3672 constants.Ti=50 constants.range=48 constants.points=256";
    let (_sandbox, _, run) = call(&format!("{hot} time.end=2000"));
    let exact = 25.5 - 24.5 * (-4000.0 / 3673f64).exp();
    assert_near(2.0 * run.last("kinetic_energy_e") / exact, 1.0, 1e-5);
    assert!(estimate(&run) < 1e-3);
    let (_sandbox, _, longer) = call(&format!("{hot} time.end=20000"));
    assert_eq!(longer.column("dt")[..8], run.column("dt")[..8]);
    let (_sandbox, _, run) = call("@two-temperatures species.electrons.collisions.with.ions=1000");
    assert_near(run.last("kinetic_energy_electrons"), 0.5, 2e-4);
    assert!(estimate(&run) < 1e-3);
}

#[test]
fn a_collapse_does_not_fall_between_two_estimates() {
    let line = format!(
        "gas.toml {AUTO} grid.x={{min='-2*pi',max='2*pi',points=128}} grid.v={{min=-10,max=10,points=256}} initial.f=(1+1e-10*cos(x/2))*M field={{kind='gravity',G='1/(4*pi)'}} time.end=40"
    );
    let [(_a, _, run), (_b, _, fine)] =
        ["time.tolerance=1e-4", "time.dt=0.05"].map(|step| call(&format!("{line} {step}")));
    assert_near(
        run.last("field_energy") / fine.last("field_energy"),
        1.0,
        5e-3,
    );
    assert!(run.summary()["step_error"]["time"].as_f64().unwrap() < 4e-4);
}

#[test]
fn a_narrow_beam_cannot_leap_the_edge_of_velocity_unseen() {
    for step in ["", "time.dt=0.5", "time.dt=1.5"] {
        let line = format!(
            "gas.toml {AUTO} grid.x.max=10 grid.v.points=256 initial.f=exp(-v^2/0.02)/sqrt(0.02*pi) external.Ex=3*(4.5<t<7.5) time.end=10 {step}"
        );
        call(&line).1.says(&[if step == "time.dt=1.5" {
            "too long for the force"
        } else {
            "at the velocity edge"
        }]);
    }
}

#[test]
fn fourier_sweeps_do_not_chase_the_error_of_their_grid() {
    let line = "@weibel grid.x.points=24 species.electrons.vx.points=40 species.electrons.vy.points=40 scheme.space=fourier time.end=80";
    assert!(call(line).2.summary()["steps"].as_u64().unwrap() < 500);
}

#[test]
fn estimates_depend_neither_on_a_driver_of_zero_nor_on_a_resume() {
    let streams = "gas.toml grid.x.max=4*pi grid.v.points=128 initial.f=(1+1e-8*cos(x/2))*v^2*M scheme={time='strang',space='linear3'} time={end=50,dt=0.1}";
    let [plain, driven] =
        ["", "external.Ex=0"].map(|force| estimate(&call(&format!("{streams} {force}")).2));
    assert_eq!(plain, driven);

    let puff = "gas.toml grid.x.max=10 grid.v={min=-6,max=6,points=32} initial.f=0 source.gain=(1+cos(pi*x/5))*(abs(t-0.03125)<0.005)*M scheme.time=strang time.dt=0.125 output.snapshot_interval=0.5";
    let (sandbox, _, run) = call(&format!("{puff} time.end=0.5"));
    sandbox.run(0, "run", &format!("{puff} time.end=1 --resume"));
    let unbroken = sandbox.run(0, "unbroken", &format!("{puff} time.end=1"));
    run.assert_same_bits(&unbroken);
    for key in ["estimated_error", "step_error", "resolved_until"] {
        assert_eq!(run.summary()[key], unbroken.summary()[key]);
    }
    assert!(estimate(&run) > 0.0);
}

#[test]
fn a_run_that_could_never_finish_says_so_and_can_be_stopped() {
    let sandbox = Sandbox::with_cases();
    let light = "@weibel grid.x.points=16 field.light_speed=3e8 species.electrons.vx.points=24 species.electrons.vy.points=24";
    for (command, code) in [
        ("check", 0),
        ("run -o light --overwrite --wall-limit 1s", 75),
    ] {
        for step in ["", "time.dt=0.5"] {
            let outcome = sandbox.call(0, &format!("{command} {light} {step}"));
            outcome
                .expect(code)
                .says(&["sub-steps of light", "field.light_speed"]);
        }
        let outcome = sandbox.call(0, &format!("{command} gas.toml time.max_phase=1e-300"));
        outcome.fails(2, &["time.max_phase", "too short ever to reach the end"]);
    }
    let stiff = format!("check gas.toml {FRICTION}=1e6 scheme.time=strang");
    sandbox
        .call(0, &stiff)
        .expect(0)
        .says(&["collision frequency", "6e7 steps"]);
}

#[test]
fn a_flow_does_not_record_a_cap_in_radians_and_warns_of_one() {
    let (sandbox, outcome, _) = call(&format!("fluid.toml {AUTO}"));
    assert!(outcome.warnings().is_empty() && !sandbox.read("run/case.toml").contains("max_phase"));
    sandbox.write(
        "stored.toml",
        sandbox
            .read("run/case.toml")
            .replace("[time]", "[time]\nmax_phase = 0.5"),
    );
    assert_eq!(
        sandbox.call(0, "check stored.toml").expect(0).warnings(),
        [""; 0]
    );
    call("fluid.toml time.max_phase=0.1")
        .1
        .says(&["a flow ignores time.max_phase"]);
}

#[test]
fn a_variable_that_a_key_may_not_use_is_told_what_it_may() {
    let sandbox = Sandbox::with_cases();
    for (setting, allowed) in [
        ("external.Ex=phi", "only on x, t, and"),
        (
            "collisions.frequency=v",
            "only on x, t, density, temperature, and",
        ),
        ("initial.f=t", "only on x, v, and"),
        ("time.end=x", "only on [constants]"),
    ] {
        sandbox
            .call(0, &format!("check gas.toml {setting}"))
            .fails(2, &["has no meaning here", allowed]);
    }
}
