//! Relativistic Vlasov-Poisson, against the roots of its dispersion relation and its classical limit.

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const HOT: &str = r#"
model = "vlasov"
relativistic = true
constants = { T = 0.1, k = 0.5, alpha = 1e-6, n = 1 }
grid.x = { min = 0, max = "2*pi/k", points = 16 }
grid.v = { min = -4, max = 4, points = 512 }
initial.f = "(1 + alpha*cos(k*x))*exp((1 - lorentz)/T)/n"
field.light_speed = 1
scheme = { time = "auto", space = "auto" }
time.end = 4
"#;

/// The integral of that `f` over the momentum.
fn density(temperature: f64) -> f64 {
    (-4000..4000)
        .map(|step| ((1.0 - (0.01 * f64::from(step)).hypot(1.0)) / temperature).exp())
        .sum::<f64>()
        * 0.01
}

#[test]
fn langmuir_waves_and_two_streams_have_their_relativistic_roots() {
    let sandbox = Sandbox::new();
    sandbox.write("hot.toml", HOT);
    let hot = sandbox.path("hot.toml");
    for (k, temperature, window, root) in [
        (1.5, 0.1, [80, 200], [1.231420, -0.0125453]),
        (2.0, 0.1, [40, 80], [1.468370, -0.0986078]),
        (0.5, 0.1, [60, 200], [0.964553, 0.0]),
        (0.5, 1.0, [200, 600], [0.792781, 0.0]),
    ] {
        let wide = if temperature > 0.5 {
            "grid.v={min=-24,max=24,points=4096}"
        } else {
            "grid.v.points=1024"
        };
        let line = format!(
            "{} constants.k={k} constants.T={temperature} constants.n={} {wide} scheme.space=fourier time.monitor=false grid.x.points=4 time.dt=0.2 time.end={}",
            hot.display(),
            density(temperature),
            window[1]
        );
        assert_root(&line, window[0].into(), root, 1e-5);
    }
    let streams = "@relativistic-two-stream constants.alpha=1e-12 grid.x.points=4 scheme.space=fourier time.dt=0.25";
    let rate = |line: &str, from| fitted_root(&format!("{streams} {line}"), from)[1];
    assert_near(rate("time.end=190", 150.0), 0.1031045, 1e-5);
    assert_near(
        rate(
            "constants.k=0.5 field.permittivity=sqrt(0.19) species.electrons.v.points=2048 time.end=450",
            380.0,
        ),
        0.0415874,
        1e-5,
    );
}

#[test]
fn each_scheme_keeps_its_order_and_the_energy() {
    let line = "constants.T=0.2 constants.alpha=0.4 grid.x.points=64 grid.v={min=-8,max=8,points=256} scheme.space=fourier";
    for (scheme, dt, order) in [
        ("split4", 0.5, 4.0),
        ("split6", 1.0, 6.0),
        ("IDC3J3", 0.05, 4.0),
    ] {
        let found = time_order(
            HOT,
            &format!("{line} time.end=2 scheme.time={scheme}"),
            "f",
            dt,
        );
        assert!(found > order - 0.3, "{scheme}: {found}");
    }
    let [mut first, mut last] = [start(HOT, line), finish(HOT, line)];
    for (name, most) in [("mass", 1e-14), ("total_energy", 1e-5)] {
        assert_near(
            last.diagnostic(name).unwrap() / first.diagnostic(name).unwrap(),
            1.0,
            most,
        );
    }
}

#[test]
fn a_growing_speed_of_light_gives_the_classical_result_also_between_walls() {
    for (case, mesh) in [
        (
            "strong-landau time.end=2 time.dt=0.1 scheme.time=strang",
            "f",
        ),
        ("ion-sheath time.end=1 time={end=1,dt=0.02}", "f_ions"),
    ] {
        let (name, line) = case.split_once(' ').unwrap();
        let classical = finish(name, line).mesh(mesh).unwrap();
        let [slow, fast] = [1e2, 1e3].map(|speed| {
            mean_distance(
                &finish(
                    name,
                    &format!("{line} relativistic=true field.light_speed={speed}"),
                )
                .mesh(mesh)
                .unwrap(),
                &classical,
            )
        });
        assert_near(slow / fast, 100.0, 2.0);
    }
}

#[test]
fn particles_stream_below_the_speed_of_light_and_the_moments_say_so() {
    let line = "field.kind=none grid={x={min=0,max=8,points=64},y={min=0,max=8,points=8},vx={min=1,max=5,points=32},vy={min=-4,max=0,points=32}} \
                initial.f=(2+sin(pi*x/4))*exp(-8*((vx-3)^2+(vy+2)^2)) output.moments.flux=vx/lorentz*f field.light_speed=2";
    let mut run = finish(HOT, line);
    let exact = start(HOT, &line.replace("pi*x/4", "pi*(x-4*vx/lorentz)/4"))
        .mesh("f")
        .unwrap();
    assert!(largest_distance(&run.mesh("f").unwrap(), &exact) < 1e-8);
    assert!(largest_distance(&run.mesh("current/x").unwrap(), &run.mesh("flux").unwrap()) < 1e-13);
    assert_near(start(HOT, "").mesh("temperature").unwrap()[0], 0.1, 1e-10);
}

#[test]
fn what_is_not_built_is_refused_and_the_bits_are_the_same_in_every_way() {
    let sandbox = Sandbox::new();
    for (line, phrase) in [
        ("@weibel relativistic=true", "Maxwell's equations"),
        (
            "@bernstein relativistic=true field.light_speed=9",
            "a magnetic field",
        ),
        (
            "@collisional-landau relativistic=true field.light_speed=9",
            "collisions",
        ),
        ("@weak-landau relativistic=true", "field.light_speed"),
        (
            "@weak-landau initial.f=exp(-lorentz)",
            "relativistic = true",
        ),
        ("@wake relativistic=false", "always relativistic"),
        (
            "@wake grid.x.boundary=periodic field.boundary=periodic",
            "isolated laser field",
        ),
        ("@wake field.initial.Bz=1", "vector potential"),
        ("@wake laser.left.Ay=1/t", "not finite"),
    ] {
        sandbox.call(0, &format!("run {line}")).fails(2, &[phrase]);
    }
    assert_same_in_every_way(
        "@strong-landau relativistic=true field.light_speed=2 grid.x.points=32 grid.v.points=48",
        1.0,
    );
}
