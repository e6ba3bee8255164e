//! The guiding-centre model and Euler flow.

use std::f64::consts::PI;

use crate::ranks::assert_same_on;
use crate::support::*;

const UNSTEADY: &str =
    "initial.rho=sin(y)+0.5*cos(x/2)+0.3*cos(x+y) scheme.space=linear5 time.end=0.4";

#[test]
fn an_unsteady_flow_shows_each_order_in_time() {
    let solve = |scheme: &str, steps: u32| {
        let overrides = format!(
            "{UNSTEADY} grid.x.points=96 grid.y.points=96 scheme.time={scheme} time.dt=0.4/{steps}"
        );
        finish("kelvin-helmholtz", &overrides).mesh("rho").unwrap()
    };
    for (scheme, order) in [
        ("lie", 1.0),
        ("strang", 2.0),
        ("IDC3J0", 1.0),
        ("IDC3J1", 2.0),
        ("IDC3J2", 3.0),
        ("IDC3J3", 4.0),
        ("IDC-Strang3J0", 2.0),
        ("IDC-Strang3J1", 4.0),
    ] {
        let [coarse, middle, fine] = [10, 20, 40].map(|steps| solve(scheme, steps));
        let measured = (mean_distance(&coarse, &middle) / mean_distance(&middle, &fine)).log2();
        assert!((measured - order).abs() < 0.3, "{scheme}: {measured}");
    }
}

/// The rate is the eigenvalue of the linearised equation. Neutral modes fade against it only as a
/// power of time.
#[test]
fn kelvin_helmholtz_grows_at_the_linear_rate() {
    let overrides = "constants.alpha=1e-9 scheme.space=linear5 grid.x.points=32 grid.y.points=96";
    let [early, late] = [30, 45].map(|end| {
        finish("kelvin-helmholtz", &format!("{overrides} time.end={end}"))
            .diagnostic("energy_y")
            .unwrap()
    });
    assert_near((late / early).ln() / 30.0, 0.26125, 0.001 * 0.26125);
}

#[test]
fn kelvin_helmholtz_follows_another_code() {
    let departure = departure(
        "kelvin-helmholtz",
        "scheme.space=linear5",
        "energy_y",
        "kelvin_helmholtz",
    );
    assert!(departure < 1e-3, "{departure}");
}

#[test]
fn a_positive_vortex_turns_anticlockwise_in_euler_flow_and_clockwise_in_the_guiding_centre_model() {
    for (model, unknown, sense) in [("euler", "omega", 1.0), ("guiding-center", "rho", -1.0)] {
        let case = format!(
            "model = '{model}'
            grid.x = {{ min = -6, max = 6, points = 64 }}
            grid.y = {{ min = -5, max = 5, points = 48 }}
            initial.{unknown} = 'exp(-x^2/2 - 2*y^2)'
            time.end = 1"
        );
        let mut simulation = finish(&case, "");
        let (w, u_y) = (
            simulation.mesh(unknown).unwrap(),
            simulation.mesh("u/y").unwrap(),
        );
        // The ellipse starts along x, so its tip at x > 0 moves the way that it turns.
        assert!(
            sense * u_y[[40, 24]] > 0.1 && sense * (w[[39, 26]] - w[[39, 22]]) > 0.05,
            "{model}"
        );
    }
}

#[test]
fn fields_and_history_have_their_exact_values_on_a_rectangle() {
    let mut simulation = start(
        "kelvin-helmholtz",
        "initial.rho=2+sin(y)+cos(x/2) grid.x.points=20 grid.y.points=15",
    );
    let area = 8.0 * PI * PI;
    for (name, exact) in [
        ("mass", 2.0),
        ("energy", 1.25),
        ("energy_x", 0.25),
        ("energy_y", 1.0),
        ("enstrophy", 2.5),
    ] {
        assert_near(simulation.diagnostic(name).unwrap(), exact * area, 1e-12);
    }
    let (x, y) = (3.0 * PI / 5.0, 4.0 * 2.0 * PI / 15.0);
    for (name, exact) in [
        ("phi", -y.sin() - 4.0 * (x / 2.0).cos()),
        ("u/x", -y.cos()),
        ("u/y", -2.0 * (x / 2.0).sin()),
    ] {
        assert_near(simulation.mesh(name).unwrap()[[3, 4]], exact, 1e-14);
    }
}

#[test]
fn the_vortex_patch_stays_bounded_and_keeps_its_mass() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(2, "run", "@vortex-patch");
    assert_eq!(run.summary()["time"], 10.0);
    assert!(
        run.column("max")
            .iter()
            .chain(&run.column("min"))
            .all(|value| value.abs() <= 1.02)
    );
    assert!(run.column("mass").iter().all(|mass| mass.abs() < 1e-13));
}

#[test]
fn splittings_take_steps_of_many_cells() {
    let solve = |overrides: &str| {
        finish(
            "kelvin-helmholtz",
            &format!("{UNSTEADY} time.end=1 {overrides}"),
        )
        .mesh("rho")
        .unwrap()
    };
    let reference = solve("scheme.time=IDC3J3");
    let [long, short] = [0.25, 0.125].map(|dt| {
        mean_distance(
            &solve(&format!("scheme.time=strang time.dt={dt}")),
            &reference,
        )
    });
    assert_near((long / short).log2(), 2.0, 0.1);
}

#[test]
fn a_fluid_at_rest_stays_at_rest() {
    let mut simulation = finish("shear-layer", "initial.omega=0");
    assert_eq!(
        (
            simulation.time(),
            simulation.diagnostic("enstrophy").unwrap()
        ),
        (8.0, 0.0)
    );
}

#[test]
fn both_models_give_the_same_bits_on_any_ranks() {
    assert_same_on(
        &[1, 2, 3, 7],
        "@kelvin-helmholtz grid.x.points=37 grid.y.points=22 time.end=1 scheme.time=IDC-Strang3J1",
    );
    assert_same_on(
        &[1, 2, 3, 7],
        "@shear-layer grid.x.points=6 grid.y.points=29 time.end=1",
    );
}

#[test]
fn two_copies_show_order_four_far_beyond_the_cfl_limit() {
    let overrides =
        format!("{UNSTEADY} time.end=2 grid.x.points=192 grid.y.points=192 scheme.time=split4");
    assert_near(
        time_order("kelvin-helmholtz", &overrides, "rho", 1.0),
        4.0,
        0.2,
    );
}

/// `weno5` overshoots at the thinnest filaments of Kelvin-Helmholtz with any scheme and step.
#[test]
fn two_copies_keep_the_bounds_at_a_step_of_one() {
    let overrides = "scheme.time=split4 time.dt=1 grid.x.points=96 grid.y.points=96";
    for (case, space) in [
        ("kelvin-helmholtz", "weno3"),
        ("vortex-patch", "weno3"),
        ("vortex-patch", "weno5"),
    ] {
        let mut simulation = start(case, &format!("{overrides} scheme.space={space}"));
        let bound = 1.01 * simulation.diagnostic("max").unwrap();
        while !simulation.is_finished() {
            simulation.step().unwrap();
            let [low, high] = ["min", "max"].map(|name| simulation.diagnostic(name).unwrap());
            assert!(-bound < low && high < bound, "{case}: {low}, {high}");
        }
    }
}
