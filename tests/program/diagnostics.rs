//! Columns, moments and means that a case defines, and the fits and pictures of them.

use std::f64::consts::{PI, TAU};

use crate::support::{Sandbox, assert_near, finish, meshes};

fn density(x: f64, t: f64) -> f64 {
    1.0 + 0.5 * (-0.5 * t * t).exp() * (x - t).cos()
}

#[test]
fn columns_and_moments_have_their_exact_values() {
    let sandbox = Sandbox::new();
    let (outcome, run) = sandbox.outcome("@streaming");
    outcome.stays_calm();
    let size = 0.5 * (-0.5f64).exp();
    let spot = (1.0 + 0.5 * (0.3f64 - 1.1).cos()) * (-0.005f64).exp() / TAU.sqrt();
    let skew = 2.0 * size * (0.3f64 - 1.0).sin();
    for (column, exact) in [
        ("speed", 1.0),
        ("wave", size),
        ("probe", density(0.3, 1.0)),
        ("spot", spot),
        ("skew", skew),
        ("each", 2.0),
    ] {
        assert_near(run.last(column), exact, 3e-6);
    }
    // About the drift of 1, the moments at x = 0 and t = 1.
    let (n, first, second, third) = (
        density(0.0, 1.0),
        -size * 1f64.sin(),
        1.0,
        -2.0 * size * 1f64.sin(),
    );
    let (u, last) = (first / n, run.last_meshes());
    assert_near(last["third"][0], third, 1e-7);
    assert_near(
        last["temperature_ions"][0],
        2.0 * (second / n - u * u),
        1e-7,
    );
    assert_near(
        last["heat_flux_ions/x"][0],
        third - 3.0 * u * second + 2.0 * n * u.powi(3),
        1e-7,
    );
    let mean = (0..1000)
        .map(|i| density(0.0, 0.5 + (f64::from(i) + 0.5) / 2000.0))
        .sum::<f64>()
        / 1000.0;
    assert_near(last["density_ions_mean"][0], mean, 5e-5);
    sandbox.call(0, "plot run").expect(0);
    assert!(sandbox.path("run/plots/columns.png").exists());
}

#[test]
fn a_flow_and_an_electromagnetic_field_have_columns_too() {
    let columns = "output.columns={e='integral(ux^2+uy^2)/2/energy',w='at(omega,1,2)/at(phi,1,2)'}";
    let mut flow = finish("euler-stationary", &format!("time.end=0 {columns}"));
    assert_near(flow.diagnostic("e").unwrap(), 1.0, 1e-13);
    assert_near(flow.diagnostic("w").unwrap(), -2.0, 1e-9);
    let mut light = finish(
        "diagonal-light",
        "time.end=0.1 output.columns.s=at(Ey*Bz,0.1,0.27)",
    );
    let wave = (4.0 * PI * (0.37 - 0.1 * 2f64.sqrt())).cos();
    assert_near(
        light.diagnostic("s").unwrap(),
        wave * wave / 2f64.sqrt(),
        1e-4,
    );
}

#[test]
fn they_have_the_same_bits_on_any_ranks_and_from_a_checkpoint_within_a_mean() {
    let (sandbox, line) = (
        Sandbox::new(),
        "@streaming field.kind=electric output.checkpoint_minutes=0",
    );
    let unbroken = sandbox.run_on_threads(0, 2, "unbroken", line);
    sandbox.write("stop", "");
    for ranks in [2, 0, 3] {
        sandbox
            .call(
                ranks,
                &format!("run {line} -o run --resume --stop-file stop"),
            )
            .expect(75);
    }
    sandbox
        .run(2, "run", &format!("{line} --resume"))
        .assert_same_bits(&unbroken);
    let changed = format!("run {line} time.end=2 output.columns.speed=1 -o run --resume");
    sandbox
        .call(0, &changed)
        .fails(2, &["output.columns.speed"]);
}

#[test]
fn snapshots_wait_for_their_start() {
    let sandbox = Sandbox::new();
    let line = "@streaming output.snapshot_interval=0.25 output.snapshot_start=0.7";
    let files = sandbox.run(0, "run", line).series("snapshots");
    assert_eq!(files.len(), 3);
    assert_eq!(
        sandbox.call(0, &format!("check {line} --json")).json()["snapshots"],
        3
    );
    assert!(meshes(&files[1]).contains_key("f_ions_mean"));
}

#[test]
fn a_bad_formula_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    for (setting, phrase) in [
        ("columns.a=f", "many values"),
        ("columns.a=integral(v*phi)", "only beside an f"),
        ("columns.a=integral(f*integral(f))", "cannot stand inside"),
        ("columns.a=at(phi)", "takes 2 argument"),
        ("columns.a=at(f,1,99)", "not on the grid"),
        ("columns.a=integral(Bz)", "no meaning here"),
        ("columns.a=kinetic_enrgy", "kinetic_energy"),
        ("columns.a=integral(f/x)", "not finite"),
        ("columns.mass=1", "built-in column"),
        ("moments.density=f", "built-in mesh"),
        ("moments.a=phi", "names no f"),
        ("averages=['speed']", "unknown value"),
    ] {
        sandbox
            .call(0, &format!("check @streaming output.{setting}"))
            .fails(2, &[phrase]);
    }
    sandbox
        .call(0, "check @streaming constants.mass=3")
        .expect(0)
        .says(&["`mass` is the constant"]);
    sandbox
        .outcome("@streaming output.columns.a=sqrt(0.5-t)")
        .0
        .says(&["columns.a is not finite"]);
}

#[test]
fn fit_finds_an_oscillation_about_a_mean() {
    let sandbox = Sandbox::new();
    let fit = |column: &str| {
        sandbox
            .call(0, &format!("fit run --column {column} --json"))
            .json()
    };
    let columns = "output.columns={a='5+0.01*t+0.1*exp(-0.05*t)*cos(1.3*t+1)',b_energy='1+0.9*cos(2*t)',c='0.5+sin(t)'}";
    sandbox.outcome(&format!(
        "@weak-landau scheme.time=strang time.dt=0.1 time.end=30 {columns}"
    ));
    for (column, root) in [
        ("a", [-0.05, 1.3]),
        ("b_energy", [0.0, 2.0]),
        ("c", [0.0, 1.0]),
    ] {
        let found = fit(column);
        assert_near(found["growth_rate"].as_f64().unwrap(), root[0], 1e-7);
        assert_near(found["frequency"].as_f64().unwrap(), root[1], 1e-7);
    }
    sandbox.outcome("@breathing-beam grid.x.points=96 grid.v.points=96");
    assert_near(
        fit("kinetic_energy")["frequency"].as_f64().unwrap(),
        1.3,
        0.15,
    );
}

#[test]
fn plot_draws_what_it_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.outcome(
        "@weak-landau grid.x.points=16 grid.v.points=32 time.end=1 output.snapshot_interval=0.009",
    );
    let count = || sandbox.names("run/plots").len() - 1;
    sandbox.call(0, "plot run --only f --frames 3").expect(0);
    assert_eq!(count(), 4);
    let plain = sandbox.files("run/plots");
    sandbox
        .call(0, "plot run --only f --frames 3 --log")
        .expect(0);
    assert!(count() == 4 && plain != sandbox.files("run/plots"));
    sandbox.call(0, "plot run --only field_energy").expect(0);
    assert_eq!(count(), 5);
    sandbox.call(0, "plot run --only mode").fails(2, &["modes"]);
    sandbox
        .call(0, "plot run --only f")
        .expect(0)
        .says(&["--frames"]);
}
