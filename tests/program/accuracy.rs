//! Vlasov-Poisson against the paper, exact solutions and other codes.

use std::f64::consts::{PI, TAU};

use ndarray::Array2;

use crate::support::*;

/// Tables 5.1 and 5.4 of the paper. For IDC3J3 and IDC-Strang3J1 the values are those of an
/// independent implementation of docs/method.md, since the paper does not give every detail of
/// them.
#[test]
fn strong_landau_damping_has_the_errors_and_orders_of_the_paper() {
    let solve = |scheme: &str, cfl: f64| {
        let overrides = format!(
            "grid.x.points=400 grid.v.points=400 time.end=0.1 scheme.time={scheme} time.cfl={cfl}"
        );
        finish("strong-landau", &overrides).mesh("f").unwrap()
    };
    let reference = solve("IDC3J3", 0.04);
    for (scheme, error, order) in [
        ("IDC3J0", 3.85e-6, 1.0),
        ("IDC3J1", 9.71e-9, 2.0),
        ("IDC3J2", 2.22e-11, 3.0),
        ("IDC3J3", 1.97e-13, 4.0),
        ("IDC-Strang3J0", 5.27e-9, 2.0),
        ("IDC-Strang3J1", 6.59e-14, 4.0),
    ] {
        let [coarse, fine] = [0.6, 0.3].map(|cfl| mean_distance(&solve(scheme, cfl), &reference));
        assert_near(coarse, error, 0.01 * error);
        assert_near((coarse / fine).log2(), order, 0.05);
    }
}

#[test]
fn more_nodes_and_corrections_raise_the_order_up_to_that_of_the_quadrature() {
    // Odd sizes have no Nyquist mode, which a sweep damps to first order in time.
    let overrides = "grid.x.points=13 grid.v.points=49 grid.v.min=-9 grid.v.max=9 scheme.space=fourier time.end=0.8";
    for (scheme, order, dt) in [
        ("lie", 1.0, 0.05),
        ("strang", 2.0, 0.05),
        ("IDC2J1", 2.0, 0.02),
        ("IDC2J8", 2.0, 0.02),
        ("IDC3J8", 4.0, 0.05),
        ("IDC4J3", 4.0, 0.05),
        ("IDC5J4", 5.0, 0.05),
        ("IDC6J5", 6.0, 0.1),
        ("IDC8J4", 5.0, 0.1),
        ("IDC-Strang2J1", 2.0, 0.02),
        ("IDC-Strang5J2", 6.0, 0.1),
    ] {
        let measured = time_order(
            "strong-landau",
            &format!("{overrides} scheme.time={scheme}"),
            "f",
            dt,
        );
        assert!((measured - order).abs() < 0.3, "{scheme}: {measured}");
    }
}

/// With no charge, `f(x, v, t) = f(x - vt, v, 0)` exactly.
#[test]
fn free_streaming_shows_the_spatial_orders() {
    let case = "model = 'vlasov-poisson'
        grid.x = { min = 0, max = '2*pi', points = 8 }
        species.neutral = { charge = 0, mass = 1, f = 'sin(x)', v = { min = -1, max = 1.3, points = 10 } }
        time = { end = 1, cfl = 0.7 }";
    let error = |space: &str, points: usize| {
        let f = finish(
            case,
            &format!("scheme.time=lie scheme.space={space} grid.x.points={points}"),
        )
        .mesh("f_neutral")
        .unwrap();
        let exact = Array2::from_shape_fn((points, 10), |(i, j)| {
            (TAU * i as f64 / points as f64 - (0.23 * j as f64 - 1.0)).sin()
        });
        mean_distance(&f, &exact.into_dyn())
    };
    let order = |space| (error(space, 32) / error(space, 64)).log2();
    for (space, expected) in [
        ("linear3", 3.0),
        ("linear5", 5.0),
        ("weno5", 5.0),
        ("linear7", 7.0),
        ("linear9", 9.0),
        ("weno9", 9.0),
    ] {
        assert!(
            (order(space) - expected).abs() < 0.3,
            "{space}: {}",
            order(space)
        );
    }
    assert!(order("weno3") >= 1.9);
}

#[test]
fn the_bundled_strong_landau_case_keeps_its_mass_on_two_ranks() {
    let sandbox = Sandbox::new();
    let outcome = sandbox
        .call(2, "run @strong-landau grid.x.points=64 -o run")
        .expect(0)
        .says(&["drift: mass", "ns a point and step"]);
    assert_eq!(outcome.warnings(), [""; 0]);
    let run = Run(sandbox.path("run"));
    assert_eq!(
        (
            run.summary()["time"].as_f64(),
            run.series("snapshots").len()
        ),
        (Some(40.0), 9)
    );
    let mass = run.column("mass");
    assert!(
        mass.iter()
            .all(|value| (value / mass[0] - 1.0).abs() < 1e-13)
    );
}

#[test]
fn landau_histories_converge_to_those_of_another_code() {
    for (case, file, end, x) in [
        ("weak-landau", "weak_landau", 20, 16),
        ("strong-landau", "strong_landau", 10, 32),
    ] {
        let [coarse, middle, fine] = [1, 2, 4].map(|factor| {
            let overrides = format!(
                "time.end={end} grid.x.points={} grid.v.points={}",
                x * factor,
                64 * factor
            );
            departure(case, &overrides, "field_energy", file)
        });
        // The departure is relative, so it is largest where the energy dips to a thousandth of its
        // envelope.
        assert!(
            middle < coarse / 12.0 && fine < middle / 12.0 && fine < 0.01,
            "{case}: {coarse} {middle} {fine}"
        );
    }
}

/// The value is that of an independent implementation of the same scheme on the same grid.
#[test]
fn weno5_gives_the_known_field_energy_at_time_ten() {
    let energy = finish("strong-landau", "grid.x.points=128 time.end=10")
        .diagnostic("field_energy")
        .unwrap();
    assert_near(energy, 5.7257e-3, 5e-8);
}

#[test]
fn the_first_row_of_the_history_has_its_exact_values() {
    let drifting = "initial.f=(1+0.5*cos(x/2)+0.3*sin(3*x/2))*exp(-(v-1)^2/2)/sqrt(2*pi) grid.v.min=-9 grid.v.max=11";
    let mut simulation = start("strong-landau", drifting);
    let field_energy = PI * (1.0 + 0.2 * 0.2);
    for (name, exact) in [
        ("mass", 4.0 * PI),
        ("momentum", 4.0 * PI),
        ("kinetic_energy", 4.0 * PI),
        ("field_energy", field_energy),
        ("total_energy", 4.0 * PI + field_energy),
        ("l1_norm", 4.0 * PI),
        ("l2_norm", (2.0 * PI.sqrt() * (1.0 + 0.125 + 0.045)).sqrt()),
        ("mode_1", 1.0),
        ("mode_2", 0.0),
        ("mode_3", 0.2),
    ] {
        assert_near(simulation.diagnostic(name).unwrap(), exact, 1e-13);
    }
    let mut maxwellian = start(
        "weak-landau",
        "constants.alpha=0 grid.v.min=-10 grid.v.max=10",
    );
    assert_near(
        maxwellian.diagnostic("entropy").unwrap(),
        -2.0 * PI * (1.0 + TAU.ln()),
        1e-13,
    );
    assert_near(
        maxwellian.diagnostic("max").unwrap(),
        1.0 / TAU.sqrt(),
        1e-15,
    );
    assert_near(
        maxwellian.diagnostic("min").unwrap(),
        (-50f64).exp() / TAU.sqrt(),
        1e-35,
    );
}

#[test]
fn a_zero_boundary_loses_what_a_periodic_one_keeps() {
    let loss = |boundary: &str| {
        let overrides = format!(
            "grid.x.points=32 grid.v.points=32 grid.v.min=-3 grid.v.max=3 time.end=2 grid.v.boundary={boundary}"
        );
        start("strong-landau", &overrides)
            .diagnostic("mass")
            .unwrap()
            - finish("strong-landau", &overrides)
                .diagnostic("mass")
                .unwrap()
    };
    assert!(
        loss("periodic").abs() < 1e-13 && (0.05..0.5).contains(&loss("zero")),
        "{}",
        loss("zero")
    );
}
