//! High-order splittings, species, drivers and positivity.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::ranks::assert_same_on;
use crate::support::*;

const SPECTRAL: &str = "scheme.space=fourier grid.v.min=-10 grid.v.max=10";

const DRIVEN_PAIR: &str = "model = 'vlasov-poisson'
    grid.x = { min = 0, max = '4*pi', points = 25 }
    external.Ex = '0.3 * sin(x/2 - 3*t)'
    scheme.space = 'fourier'
    time.end = 1
    [species.electrons]
    charge = -1
    mass = 1
    v = { min = -9, max = 9, points = 63 }
    f = '(1 + 0.3*cos(x/2)) * exp(-v^2/2) / sqrt(2*pi)'
    [species.ions]
    charge = 2
    mass = 4
    v = { min = -4, max = 5, points = 55 }
    f = '(1 + 0.2*sin(x/2)) * exp(-2*(v - 0.5)^2) / sqrt(2*pi)'";

#[test]
fn compositions_have_their_orders_at_any_mean_density() {
    for density in ["1", "12/7"] {
        let initial = format!("initial.f={density}*(1+0.5*cos(x/2))*exp(-v^2/2)/sqrt(2*pi)");
        for (scheme, order) in [("split4", 4.0), ("split6", 6.0), ("split6-vp", 6.0)] {
            let overrides =
                format!("{SPECTRAL} {initial} grid.x.points=64 time.end=2 scheme.time={scheme}");
            assert_near(
                time_order("strong-landau", &overrides, "f", 0.25),
                order,
                0.2,
            );
        }
    }
    let heavy = "model = 'vlasov-poisson'
        grid.x = { min = 0, max = '4*pi', points = 64 }
        species.heavy = { charge = -2, mass = 3, f = '(1+0.5*cos(x/2))*exp(-v^2/2)/3', v = { min = -10, max = 10, points = 256 } }
        time.end = 2";
    assert_near(
        time_order(
            heavy,
            "scheme.space=fourier scheme.time=split6-vp",
            "f_heavy",
            0.25,
        ),
        6.0,
        0.2,
    );
}

#[test]
fn every_scheme_keeps_its_order_with_a_driver_and_two_species() {
    for (scheme, order, dt) in [
        ("lie", 1.0, 0.02),
        ("strang", 2.0, 0.1),
        ("split4", 4.0, 0.125),
        ("split6", 6.0, 0.25),
        ("IDC3J2", 3.0, 0.025),
        ("IDC3J3", 4.0, 0.025),
        ("IDC-Strang3J1", 4.0, 0.025),
    ] {
        let measured = time_order(
            DRIVEN_PAIR,
            &format!("scheme.time={scheme}"),
            "f_electrons",
            dt,
        );
        assert!((measured - order).abs() < 0.2, "{scheme}: {measured}");
    }
}

#[test]
fn a_uniform_driver_accelerates_each_species_by_its_charge() {
    let overrides = "external.Ex=0.5*cos(t) species.electrons.f=exp(-v^2/2)/sqrt(2*pi) species.ions.f=exp(-2*v^2)/sqrt(2*pi)";
    for scheme in ["split6", "IDC5J4"] {
        let mut simulation = finish(
            DRIVEN_PAIR,
            &format!("{overrides} scheme.time={scheme} time.dt=0.05"),
        );
        let impulse = 0.5 * 1f64.sin() * 4.0 * PI;
        for (name, exact) in [
            ("momentum_electrons", -impulse),
            ("momentum_ions", impulse),
            ("momentum", 0.0),
            ("mass_ions", 8.0 * PI),
            ("mass", 12.0 * PI),
        ] {
            assert_near(simulation.diagnostic(name).unwrap(), exact, 1e-9);
        }
        assert_near(
            simulation.diagnostic("kinetic_energy_ions").unwrap(),
            4.0 * PI * 0.25 + impulse * impulse / (16.0 * PI),
            1e-9,
        );
    }
}

#[test]
fn strong_landau_damping_matches_another_code_at_large_steps() {
    let overrides = "scheme.space=fourier scheme.time=split6-vp grid.x.points=256 grid.v.points=1536 time.dt=0.2";
    let plan = Sandbox::new()
        .call(0, &format!("check @strong-landau {overrides} --json"))
        .json();
    assert!(plan["cfl"].as_f64().unwrap() > 20.0);
    let energy = finish("strong-landau", &format!("{overrides} time.end=10"))
        .diagnostic("field_energy")
        .unwrap();
    assert_near(energy, 5.7187972e-3, 1e-7 * energy);
    let departure = departure("strong-landau", overrides, "field_energy", "strong_landau");
    assert!(departure < 1e-5, "{departure}");
}

/// The values are roots of the dispersion relations.
#[test]
fn small_waves_have_the_rates_and_frequencies_of_linear_theory() {
    let small = "constants.alpha=1e-9 scheme.space=fourier scheme.time=split4 time.dt=0.1 grid.x.points=16 grid.v.min=-9 grid.v.max=9";
    for (line, window, rate, frequency) in [
        (
            format!("@weak-landau {small}"),
            "--from 8 --to 30",
            -0.15335947,
            1.41566189,
        ),
        (
            format!("@weak-landau {small} constants.k=0.3 time.end=60"),
            "--from 15 --to 60",
            -0.01262037,
            1.15984648,
        ),
        (
            format!("@two-stream-2 {small} time.end=50"),
            "--from 30 --to 50",
            0.25924993,
            0.0,
        ),
        (
            format!("@two-stream-1 {small} time.end=50"),
            "--from 35 --to 50 --column mode_1",
            0.23306546,
            0.0,
        ),
        (
            "@ion-acoustic".into(),
            "--from 100 --to 300",
            -0.00773636,
            0.09842575,
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(0, "run", &line);
        let fit = sandbox.call(0, &format!("fit run {window} --json")).json();
        assert_near(
            fit["growth_rate"].as_f64().unwrap(),
            rate,
            1e-3 * f64::abs(rate),
        );
        assert_near(
            fit["frequency"].as_f64().unwrap(),
            frequency,
            1e-3 * frequency,
        );
    }
}

/// The wave travels, so its frequency shows in the phase of its mode and not in the amplitude.
#[test]
fn the_bump_on_tail_wave_has_the_rate_and_frequency_of_linear_theory() {
    let [early, late] = [55, 57].map(|end| {
        let field = finish(
            "bump-on-tail",
            &format!("constants.alpha=1e-9 grid.x.points=32 time.end={end}"),
        )
        .mesh("E/x")
        .unwrap();
        field
            .iter()
            .zip(0..)
            .map(|(value, i)| value * Complex64::cis(-PI * f64::from(i) / 16.0))
            .sum::<Complex64>()
    });
    let exponent = (late / early).ln() / 2.0;
    assert_near(exponent.re, 0.19809798, 1e-3 * 0.198);
    assert_near(-exponent.im, 1.00121789, 1e-3);
}

#[test]
fn the_echo_comes_at_twice_the_time_of_the_pulse() {
    let sandbox = Sandbox::new();
    let [(time, echo), (_, without_pulse)] = ["", "constants.pulse=0"].map(|overrides| {
        let run = sandbox.run(0, "run", &format!("@plasma-echo {overrides} --overwrite"));
        let samples = run.column("time").into_iter().zip(run.column("mode_1"));
        samples
            .filter(|sample| sample.0 > 45.0)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap()
    });
    assert!(
        (time - 60.0).abs() < 1.0 && echo > 100.0 * without_pulse,
        "{time} {echo} {without_pulse}"
    );
}

#[test]
fn a_species_in_two_halves_is_the_same_plasma() {
    let half = "{ charge = 1, mass = 1, f = '(1+0.5*cos(x/2))*exp(-v^2/2)/sqrt(8*pi)', v = { min = '-2*pi', max = '2*pi', points = 48 } }";
    let halves = format!(
        "model = 'vlasov-poisson'\ngrid.x = {{ min = 0, max = '4*pi', points = 32 }}\nspecies.a = {half}\nspecies.b = {half}\n"
    );
    for scheme in ["IDC3J3", "split4"] {
        let overrides =
            format!("scheme.time={scheme} scheme.space=linear7 time.end=3 time.cfl=0.6");
        let (mut split, mut whole) = (
            finish(&halves, &overrides),
            finish(
                "strong-landau",
                &format!("{overrides} grid.x.points=32 grid.v.points=48"),
            ),
        );
        assert!(
            largest_distance(
                &(split.mesh("f_a").unwrap() + split.mesh("f_b").unwrap()),
                &whole.mesh("f").unwrap()
            ) < 1e-14
        );
        assert_near(
            split.diagnostic("total_energy").unwrap(),
            whole.diagnostic("total_energy").unwrap(),
            1e-13,
        );
    }
}

#[test]
fn positive_schemes_never_go_below_zero() {
    let square = "@strong-landau initial.f=(abs(v)<1.5)*(2<x<7) grid.x.points=40 grid.v.points=48 time.dt=0.3 time.end=9";
    let sandbox = Sandbox::new();
    for (time, space) in [
        ("lie", "linear3"),
        ("strang", "weno5"),
        ("split4", "linear9"),
        ("split6-vp", "weno9"),
        ("IDC3J0", "linear5"),
    ] {
        let line = format!("{square} scheme.time={time} scheme.space={space} --overwrite");
        assert!(
            sandbox
                .run(0, "run", &line)
                .column("min")
                .iter()
                .any(|&min| min < 0.0)
        );
        let run = sandbox.run(0, "run", &format!("{line} scheme.positive=true"));
        assert!(
            run.column("min").iter().all(|&min| min >= 0.0)
                && run.summary()["drift"]["mass"].as_f64().unwrap().abs() < 1e-14
        );
    }
}

#[test]
fn a_scheme_is_refused_where_it_does_not_hold_with_one_that_does() {
    for (line, phrases) in [
        (
            "@ion-acoustic scheme.time=split6-vp",
            ["one species", "use split6"],
        ),
        (
            "@keen-wave scheme.time=split6-vp",
            ["no external field", "use split6"],
        ),
        ("@landau-2d2v scheme.time=split6-vp", ["1D1V", "use split6"]),
        ("@shear-layer scheme.time=split6", ["split4", "IDC3J3"]),
        (
            "@shear-layer scheme.space=fourier",
            ["fourier cannot serve a flow", "weno5"],
        ),
        (
            "@weak-landau scheme.space=fourier grid.v.boundary=zero",
            ["periodic", "linear9"],
        ),
        ("@weak-landau scheme.positive=true", ["IDC3J3", "strang"]),
        (
            "@weak-landau scheme.positive=true scheme.time=lie scheme.space=fourier",
            ["scheme.positive", "weno5"],
        ),
        (
            "@shear-layer scheme.positive=true scheme.time=lie",
            ["scheme.positive", "a flow"],
        ),
        (
            "@weak-landau scheme.positive=true scheme.time=lie initial.f=v",
            ["initial.f", "negative"],
        ),
        ("@ion-acoustic initial.f=1", ["initial", "[species]"]),
        (
            "@ion-acoustic species.ions.mass=0",
            ["species.ions.mass", "above 0"],
        ),
        ("@weak-landau external.Ey=1", ["external.Ey", "no axis vy"]),
        ("@weak-landau external.Ex=v", ["external.Ex", "`v`"]),
        ("@shear-layer external.Ex=1", ["external", "euler"]),
    ] {
        Sandbox::new()
            .call(0, &format!("run {line}"))
            .fails(2, &phrases);
    }
}

#[test]
fn every_reconstruction_works_with_idc_and_the_stencils_with_flows() {
    for space in ["weno3", "weno7", "weno9", "linear3", "linear7", "linear9"] {
        for (case, mesh, grid) in [
            ("strong-landau", "f", "grid.v.points=96"),
            ("kelvin-helmholtz", "rho", "grid.y.points=64"),
        ] {
            let solve = |space: &str| {
                finish(
                    case,
                    &format!(
                        "{grid} grid.x.points=48 time.end=1 time.cfl=0.4 scheme.space={space}"
                    ),
                )
                .mesh(mesh)
                .unwrap()
            };
            let distance = mean_distance(&solve(space), &solve("linear5"));
            assert!(
                distance > 0.0 && distance < if space.ends_with('3') { 2e-3 } else { 3e-5 },
                "{case} {space}: {distance}"
            );
        }
    }
}

#[test]
fn driven_species_state_their_background_resume_and_keep_their_bits() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.toml", DRIVEN_PAIR.replace("charge = 2", "charge = 3"));
    let line = format!(
        "{} output.snapshot_interval=0.1 time.end=0.2 output.meshes=['f','E','pressure']",
        sandbox.path("pair.toml").display()
    );
    assert_same_on(&[2, 7], &line);
    sandbox
        .call(3, &format!("run {line} time.end=0.1 -o run"))
        .expect(0)
        .says(&["neutralising background has the charge density -0.5\n"]);
    sandbox
        .run(2, "run", &format!("{line} --resume"))
        .assert_same_bits(&sandbox.run(0, "unbroken", &line));
}
