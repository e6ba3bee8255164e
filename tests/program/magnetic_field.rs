//! More velocity axes than space axes, `Bz`, and the spectra of waves.

use std::f64::consts::{PI, TAU};

use ndarray::Axis;
use num_complex::Complex64;

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const THREE_AXES: &str = "model = 'vlasov-poisson'
    grid.x = { min = 0, max = '4*pi', points = 25 }
    scheme.space = 'fourier'
    time.end = 1
    [species.s]
    charge = 1
    mass = 1
    vx = { min = -9, max = 9, points = 49 }
    vy = { min = -8, max = 10, points = 45 }
    f = '(1 + 0.2*cos(x/2)) * exp(-(vx - 0.5)^2/2 - vy^2/2) / (2*pi)'";

#[test]
fn a_drifting_maxwellian_follows_the_exact_orbit_in_crossed_fields() {
    for charge in [3.0, -3.0] {
        for (scheme, angle) in [
            ("lie", 0.1),
            ("strang", 3.0),
            ("split4", 3.0),
            ("split6", 9.0),
        ] {
            let (frequency, end) = (0.5 * charge / 2.0, 12.0);
            let shared = format!(
                "grid.x.points=2 field.kind=none species.s.charge={charge} species.s.mass=2 external.Bz=0.5 \
                 external.Ex=0.2 external.Ey=-0.1 time.end={end} time.dt={angle}/0.75 scheme.time={scheme}"
            );
            let centre = Complex64::new(-0.1, -0.2) / 0.5;
            let drift =
                centre + (Complex64::new(0.5, 0.0) - centre) * Complex64::cis(-frequency * end);
            let at = |drift: Complex64| {
                format!(
                    "{shared} species.s.f=exp(-(vx-({}))^2/2-(vy-({}))^2/2)",
                    drift.re, drift.im
                )
            };
            let ours = finish(THREE_AXES, &at(0.5.into())).mesh("f_s").unwrap();
            let error =
                largest_distance(&ours, &start(THREE_AXES, &at(drift)).mesh("f_s").unwrap());
            assert!(error < 1e-8, "{charge} {scheme}: {error:e}");
        }
    }
}

/// The frequencies are roots of the dispersion relation at k = 0.5.
#[test]
fn bernstein_waves_have_their_frequencies_and_a_diagram() {
    let sandbox = Sandbox::new();
    let line = "@bernstein constants.k=0.5 grid.x.points=8 output.modes=[1,2] initial.f=(1+alpha*cos(k*x))*exp(-(vx^2+vy^2)/2)/(2*pi)";
    let run = sandbox.run(0, "run", line);
    let [times, sizes, phases] = ["time", "mode_1", "phase_1"].map(|name| run.column(name));
    let strength = |frequency: f64| {
        let term = |row: usize| {
            Complex64::from_polar(
                sizes[row] * (PI * times[row] / 150.0).sin().powi(2),
                phases[row] + frequency * times[row],
            )
        };
        (0..times.len()).map(term).sum::<Complex64>().norm()
    };
    for root in [0.688780, 1.210470, 1.583037] {
        let trials = (-300..=300).map(|step| root + 1e-4 * f64::from(step));
        assert_near(
            trials
                .max_by(|a, b| strength(*a).total_cmp(&strength(*b)))
                .unwrap(),
            root,
            5e-4 * root,
        );
    }
    sandbox.call(0, "plot run").expect(0);
    for name in ["omega_k", "f_vx_vy_00000000", "delta_f_x_vx_00000000"] {
        assert!(
            sandbox.path(&format!("run/plots/{name}.png")).exists(),
            "{name}"
        );
    }
}

#[test]
fn a_ring_grows_at_the_rate_of_dory_guest_and_harris() {
    let [_, rate] = fitted_root(
        "@dory-guest-harris constants.alpha=1e-9 grid.x.points=12 time.end=500",
        350.0,
    );
    assert_near(rate / 0.05, 0.491198, 0.001 * 0.491198);
}

#[test]
fn each_scheme_keeps_its_order() {
    let fields = "external.Bz=0.8+0.3*sin(x/2) external.Ey=0.1*cos(x/2-t)";
    for (scheme, order, dt) in [
        ("strang", 2.0, 0.25),
        ("split4", 4.0, 0.5),
        ("split6", 6.0, 0.5),
        ("IDC3J3 time.end=0.1", 4.0, 0.01),
        ("IDC-Strang3J1 time.end=0.1", 4.0, 0.01),
    ] {
        let measured = time_order(
            THREE_AXES,
            &format!("{fields} scheme.time={scheme}"),
            "f_s",
            dt,
        );
        assert!((measured - order).abs() < 0.35, "{scheme}: {measured}");
    }
    // They must also agree with one another.
    let [composed, corrected] = ["split6 time.dt=0.1", "IDC3J3"].map(|scheme| {
        finish(
            THREE_AXES,
            &format!("{fields} time.end=0.3 scheme.time={scheme}"),
        )
        .mesh("f_s")
        .unwrap()
    });
    assert!(largest_distance(&composed, &corrected) < 1e-8);
}

#[test]
fn an_axis_without_a_force_only_multiplies_the_solution() {
    let line = "model = 'vlasov-poisson'
        grid.x = { min = 0, max = '4*pi', points = 16 }
        scheme.space = 'linear5'
        time = { end = 1, dt = 0.05 }";
    let axis = |name: &str| format!("grid.{name}={{min=-7,max=7,points=28}}");
    for scheme in ["IDC3J3", "IDC-Strang3J1", "split4"] {
        let wave = format!("scheme.time={scheme} initial.f=(1+0.3*cos(x/2))/sqrt(2*pi)");
        let plain = finish(line, &format!("{} {wave}*exp(-v^2/2)", axis("v")))
            .mesh("f")
            .unwrap();
        let axes = ["vx", "vy"].map(axis).join(" ");
        let mut wide = finish(line, &format!("{axes} {wave}*exp(-vx^2/2)*(vy==1)*2"));
        assert!(
            largest_distance(
                &wide.mesh("f").unwrap().index_axis_move(Axis(2), 16),
                &(plain * 2.0)
            ) < 1e-13
        );
        assert_near(
            wide.diagnostic("momentum_y").unwrap(),
            wide.diagnostic("mass").unwrap(),
            1e-12,
        );
    }
}

#[test]
fn a_field_along_an_axis_that_space_lacks_accelerates_the_particles() {
    let third = "species.s.vz={min=-8,max=8,points=25} species.s.f=exp(-(vx^2+vy^2+vz^2)/2) grid.x.points=2 external.Ez=t field.kind=none";
    for variant in [
        "scheme.time=IDC3J3",
        "scheme.time=strang external.Bz=1 grid.y={min=0,max=1,points=2}",
    ] {
        let mut simulation = finish(
            THREE_AXES,
            &format!("{third} {variant} time.end=0.2 time.dt=0.02"),
        );
        let (density, current) = (
            simulation.mesh("density_s").unwrap(),
            simulation.mesh("current_s/z").unwrap(),
        );
        assert!(
            largest_distance(&(current / &density), &density.map(|_| 0.02)) < 1e-6,
            "{variant}"
        );
    }
}

#[test]
fn fit_gives_the_signed_frequency_of_a_travelling_wave() {
    let sandbox = Sandbox::new();
    for speed in [0.7, -0.7] {
        let line = format!(
            "@shear-layer grid.x.min=1 grid.x.max=1+2*pi grid.x.points=48 grid.y.points=16 scheme.space=linear9 initial.omega=3*cos(2*x+0.5) \
             flow.mean_velocity=[{speed},0] flow.drag=0.1 output.modes=[2,9] time.end=6 --overwrite"
        );
        let run = sandbox.run(0, "run", &line);
        assert_near(run.column("mode_2")[0], 3.0, 1e-13);
        assert_near(run.column("phase_2")[0], 0.5, 1e-13);
        assert!(
            run.history()
                .lines()
                .next()
                .unwrap()
                .ends_with("mode_9,phase_9,mode_2_y,phase_2_y")
        );
        let fit = sandbox.call(0, "fit run --column mode_2 --json").json();
        assert_near(fit["frequency"].as_f64().unwrap(), 2.0 * speed, 1e-3);
        assert_near(fit["growth_rate"].as_f64().unwrap(), -0.1, 1e-3);
    }
    let run = sandbox.run(0, "plasma", "@weak-landau output.modes=[1] time.end=0");
    assert_near(run.column("phase_1")[0], -TAU / 4.0, 1e-12);
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    let case = "@bernstein constants.alpha=0.3 grid.x.points=37 grid.vx.points=41 grid.vy.points=39 scheme.space=weno5";
    for variant in [
        "scheme.time=IDC3J3 time.cfl=0.6 external.Bz=1+cos(x/8)/2",
        "scheme.time=IDC-Strang3J1 time.cfl=0.6 external.Bz=0 external.Ey=sin(t)",
        "scheme.time=strang collisions.frequency=1 external.Bz=70",
    ] {
        assert_same_in_every_way(&format!("{case} {variant}"), 0.06);
    }
}

#[test]
fn check_knows_what_a_rotation_needs() {
    let sandbox = Sandbox::new();
    let narrow = "check @bernstein grid.vy.min=-4.5 grid.vy.max=4.5 grid.vx.max=10 initial.f=exp(-(vx-3)^2/2-vy^2/2)";
    sandbox
        .call(0, narrow)
        .expect(0)
        .says(&["Bz turns into the velocity edge"]);
    for (line, phrases) in [
        ("@weak-landau external.Bz=1", ["external.Bz", "vx and vy"]),
        ("@bernstein external.Bz=t", ["induce", "x and y alone"]),
        ("@bernstein external.Ez=1", ["external.Ez", "no axis vz"]),
        ("@bernstein output.modes=[24]", ["mode 24", "1 to 23"]),
        ("@bernstein scheme.time=split6-vp", ["1D1V", "split6"]),
    ] {
        sandbox.call(0, &format!("check {line}")).fails(2, &phrases);
    }
}
