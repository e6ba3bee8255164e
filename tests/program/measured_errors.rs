//! The error estimates: the steps that they choose, their warnings, and what they say of the error.

use serde_json::Value;

use crate::job::Job;
use crate::support::{FLUID, GAS, Run, Sandbox, assert_near, finish, largest, largest_distance};

const LANDAU: &str = "grid.x.points=64 grid.v.points=512 grid.v.min=-9 grid.v.max=9 scheme.time=split4 scheme.space=linear9 output.snapshot_interval=1e3";

#[test]
fn the_error_falls_with_the_tolerance() {
    let driven = format!("{LANDAU} constants.alpha=0 external.Ex");
    for (case, line, mesh, most_steps) in [
        ("weak-landau", format!("{LANDAU} constants.alpha=1e-6 time.end=30"), "E/x", 96),
        ("strong-landau", format!("{LANDAU} grid.x.points=128 time.end=10"), "E/x", 40),
        ("weak-landau", format!("{driven}=0.01*sin(x/2-1.4*t) grid.v.points=1024 time.end=40"), "E/x", 154),
        ("weak-landau", format!("{driven}=0.01*sin(x/2)*cos(16*t) time.end=10"), "E/x", 270),
        ("ion-acoustic", "constants.alpha=1e-3 time.end=50".into(), "E/x", 138),
        ("kelvin-helmholtz", "grid.x.points=96 grid.y.points=96 scheme.time=split4 scheme.space=linear9 output.snapshot_interval=1e3 time.end=12".into(), "u/y", 40),
        ("collisional-landau", "constants.alpha=0.1 scheme.time=strang scheme.space=linear9 time.end=10".into(), "E/x", 900),
    ] {
        let at = |tolerance: f64| finish(case, &format!("{line} time.tolerance={tolerance}"));
        let best = at(1e-11).mesh(mesh).unwrap();
        let runs = [1e-3, 1e-4, 1e-6, 1e-8].map(|tolerance| {
            let mut run = at(tolerance);
            (run.steps(), largest_distance(&run.mesh(mesh).unwrap(), &best) / largest(best.abs()))
        });

        assert!(runs[2].0 <= most_steps, "{case} {line}: {runs:?}");
        // An instability amplifies the errors of the steps as it does the wave.
        let growth = if case == "kelvin-helmholtz" { (0.26 * 12f64).exp() } else { 1.0 };
        let is_near = |(run, tolerance): (&(u64, f64), f64)| run.1 < growth * run.0 as f64 * tolerance;
        assert!(runs.iter().zip([1e-3, 1e-4, 1e-6, 1e-8]).all(is_near), "{case} {line}: {runs:?}");
        assert!(runs[3].1 < (0.1 * runs[2].1).max(1e-7), "{case} {line}: {runs:?}");
    }
}

/// Collisions leave a Maxwellian alone, so the first step tells nothing of their error.
#[test]
fn an_equilibrium_at_the_start_wins_no_long_steps() {
    let field = |scheme: &str| {
        let mut run = finish(
            "collisional-landau",
            &format!("{scheme} scheme.space=linear9 time.end=5"),
        );
        run.mesh("E/x").unwrap()
    };
    let error = largest_distance(
        &field("scheme.time=auto"),
        &field("scheme.time=IDC3J3 time.cfl=0.3"),
    );
    // The field starts at 2e-4.
    assert!(error < 2e-5 * 2e-4, "{error:e}");
}

/// Each beam stays a Gaussian, whose variance relaxes from 0.01 to 4.01 at the rate 0.2.
#[test]
fn cold_beams_spread_under_collisions_as_theory_says() {
    let line = "grid.x.points=8 grid.v.min=-10 grid.v.max=10 grid.v.points=512 initial.f=exp(-(v-2)^2/0.02)+exp(-(v+2)^2/0.02) field.kind=none collisions.frequency=0.1 time.end=1";
    assert_near(finish(GAS, line).diagnostic("max").unwrap(), 0.1166, 2e-4);
}

#[test]
fn a_narrow_vortex_spreads_as_lamb_and_oseen_say() {
    let line = "grid.x={min=-2,max=2,points=96} grid.y={min=-2,max=2,points=96} initial.omega=0.1*exp(-(x^2+y^2)/0.01) flow.viscosity=0.01 time.end=0.67";
    assert_near(
        finish(FLUID, line).diagnostic("max").unwrap(),
        0.1 / 3.68,
        2e-5,
    );
}

const RIPPLE: &str = "gas.toml initial.f=(1+1e-3*cos(pi*x/100))*M grid.v.points=32";

#[test]
fn the_step_follows_a_density_that_grows_across_a_resume() {
    let sandbox = Sandbox::with_cases();
    let line = format!("{RIPPLE} source.gain=(1+12*t)*M scheme.space=linear5");
    let exact = sandbox
        .run(0, "exact", &format!("{line} time.end=8 time.dt=0.002"))
        .last("mode_1");
    sandbox.run(0, "run", &format!("{line} time.end=0.5"));
    let run = sandbox.run(0, "run", &format!("{line} time.end=8 --resume"));
    let waves = run.column("mode_1");
    assert_eq!(largest(waves.clone()), waves[0]);
    assert_near(run.last("mode_1"), exact, 3e-3 * waves[0]);
}

#[test]
fn a_step_that_is_too_long_gets_one_warning_that_names_a_better_one() {
    let sandbox = Sandbox::with_cases();
    for (line, step, cause, column, exact) in [
        (format!("{RIPPLE} source.gain=20*M scheme.time=strang time.end=3"), 0.16, "plasma frequency", "mode_1", None),
        ("@bernstein grid.x={min=0,max='4*pi',points=16} grid.vx.points=32 grid.vy.points=32 output.modes=[1] initial.f=(1+0.01*cos(x/2))*exp(-(vx^2+vy^2)/2)/(2*pi) external.Bz=10 scheme.time=strang time.end=6".into(), 0.6, "Bz", "mode_1", Some(0.0195)),
        ("fluid.toml grid.x.points=32 flow.forcing=sin(x) flow.mean_velocity=[10,0] scheme.time=strang time.end=3".into(), 0.25, "", "max", Some(0.1296)),
        ("fluid.toml grid.y.points=32 initial.omega=0.01*sin(4*y) flow.viscosity=0.1 time.end=4".into(), 2.0, "", "max", Some(0.01 * (-6.4f64).exp())),
    ] {
        let run = |step: &str| sandbox.call(0, &format!("run {line} time.dt={step} -o run --overwrite")).expect(0);
        let outcome = run(&step.to_string()).says(&["too long", cause]);
        let [warning] = outcome.warnings()[..] else { panic!("{}", outcome.stderr) };
        assert_eq!(Run(sandbox.path("run")).column("dt")[1], step);

        let better = warning.split("time.dt = ").nth(1).unwrap().split(' ').next().unwrap();
        assert_eq!(run(better).warnings(), [""; 0], "{line}");
        exact.inspect(|exact| assert_near(Run(sandbox.path("run")).last(column) / exact, 1.0, 1e-2));
        assert_eq!(run(&format!("{step} time.monitor=false")).warnings(), [""; 0]);
        assert_eq!(Run(sandbox.path("run")).summary()["step_error"], Value::Null);
    }
}

#[test]
fn a_run_says_until_when_it_was_resolved_and_what_to_refine() {
    let sandbox = Sandbox::new();
    let line = "run @strong-landau time.end=10 -o run --overwrite";
    for (grid, axis) in [
        ("grid.x.points=32", "grid.x"),
        ("grid.x.points=128 grid.v.points=32", "grid.v"),
    ] {
        let outcome = sandbox.call(0, &format!("{line} {grid}")).expect(0);
        // So few velocity points also gain energy.
        assert_eq!(outcome.warnings().len(), usize::from(axis == "grid.v"));
        outcome.says(&[
            "estimated error",
            "resolved until",
            &format!("raise {axis}.points"),
        ]);
        let summary = Run(sandbox.path("run")).summary();
        assert!((2.0..9.5).contains(&summary["resolved_until"].as_f64().unwrap()));
        assert!(summary["step_error"]["space"].as_f64() > summary["step_error"]["time"].as_f64());
    }
    for settings in ["", "grid.x.points=32 scheme.space=linear7"] {
        let summary = sandbox.call(0, &format!("{line} {settings} --json")).json();
        assert_eq!(summary["resolved_until"], Value::Null);
        assert!(summary["estimated_error"]["space"].as_f64().unwrap() < 1e-3);
    }
}

#[test]
fn estimates_change_no_bit_of_a_step_that_the_user_chose() {
    let sandbox = Sandbox::new();
    for line in [
        "@sheath grid.x.points=24 time.end=5 output.history_every=1",
        "@diode grid.x.points=24 time.cfl=0.6 time.end=1",
        "@kolmogorov grid.x.points=24 grid.y.points=24 time.cfl=0.6 time.end=10",
    ] {
        let [watched, plain] = [true, false].map(|monitor| {
            sandbox.run(
                0,
                &monitor.to_string(),
                &format!("{line} time.monitor={monitor} --overwrite"),
            )
        });
        watched.assert_same_bits(&plain);
    }
}

#[test]
fn a_tolerance_gives_the_same_bits_and_errors_on_any_ranks_and_across_a_kill() {
    for line in [
        "@strong-landau grid.x.points=24 grid.v.points=31 scheme.time=split4",
        "@sheath grid.x.points=24 species.electrons.v.points=24 species.ions.v.points=24",
        "@kelvin-helmholtz grid.x.points=24 grid.y.points=19 scheme.time=strang",
    ] {
        let (sandbox, line) = (Sandbox::new(), format!("{line} time.tolerance=1e-6"));
        let job = Job::start(
            &sandbox,
            3,
            &format!("run {line} time.end=1e6 output.checkpoint_minutes=0 -o killed"),
        );
        let killed = Run(sandbox.path("killed"));
        job.wait_until(|| {
            std::fs::read_to_string(killed.0.join("history.csv"))
                .is_ok_and(|rows| rows.lines().count() > 3)
                && killed.series("checkpoints").len() > 1
        });
        job.kill();
        let line = format!(
            "{line} time.end={}",
            2.0 * killed.column("time")[2].ceil() + 12.0
        );
        let alone = sandbox.run(0, "alone", &line);
        for run in [
            sandbox.run(3, "on-3", &line),
            sandbox.run(8, "killed", &format!("{line} --resume")),
        ] {
            run.assert_same_bits(&alone);
            assert_eq!(
                run.summary()["estimated_error"],
                alone.summary()["estimated_error"]
            );
        }
    }
}

#[test]
fn the_keys_of_the_step_exclude_one_another() {
    let sandbox = Sandbox::with_cases();
    for (settings, phrase) in [
        (
            "time={end=1,dt=0.1,tolerance=1e-6}",
            "contradicts time.tolerance",
        ),
        ("time.tolerance=1e-20", "from 1e-14"),
        ("time.monitor=false", "time.dt or time.cfl"),
    ] {
        sandbox
            .call(0, &format!("check gas.toml {settings}"))
            .fails(2, &[phrase]);
    }
    let line = "@weak-landau scheme.time=split4 time.tolerance=1e-7 time.end=5";
    let plan = sandbox.call(0, &format!("check {line} --json")).json();
    assert_eq!(plan["dt"], sandbox.run(0, "run", line).column("dt")[1]);
    assert!(!sandbox.read("run/case.toml").contains("cfl"));
    let table = sandbox
        .call(
            0,
            &format!("converge {line} scheme.space=linear9 --tolerance 1e-4,1e-6 --json"),
        )
        .json();
    assert!(
        table["rows"][1]["error"].as_f64().unwrap()
            < 0.2 * table["rows"][0]["error"].as_f64().unwrap()
    );
}
