//! The laser field, against dispersion relations, Fresnel's problem and a cold fluid.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

/// Circularly polarised light in a uniform plasma that is in equilibrium with it.
const PUMPED: &str = r#"
model = "vlasov"
constants = { a = 1, k = 2, w = 1, T = 0.01, n = 1, alpha = 0 }
grid.x = { min = 0, max = "pi", points = 16 }
grid.v = { min = -1, max = 1, points = 64 }
initial.f = "(1 + alpha*cos(4.8*x))*exp((sqrt(1 + a^2) - sqrt(lorentz^2 + a^2))/T)/n"
field.kind = "laser"
field.light_speed = 1
scheme.space = "auto"
time.end = 20
field.initial = { Ay = "a*cos(k*x)", Az = "a*sin(k*x)", Ey = "-w*a*sin(k*x)", Ez = "w*a*cos(k*x)" }
"#;

/// The constants for such light, with the frequency of its dispersion relation.
fn pump(k: f64, a: f64, temperature: f64) -> String {
    let sum = |power: i32| {
        let gammas = (-2000..2000).map(|step| (1e-3 * f64::from(step)).hypot(a.hypot(1.0)));
        1e-3 * gammas
            .map(|gamma| ((a.hypot(1.0) - gamma) / temperature).exp() * gamma.powi(power))
            .sum::<f64>()
    };
    let frequency = (k * k + sum(-1) / sum(0)).sqrt();
    format!(
        "constants.k={k} constants.a={a} constants.T={temperature} constants.n={} constants.w={frequency}",
        sum(0)
    )
}

fn pumped() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("pumped.toml", PUMPED);
    sandbox
}

fn root(sandbox: &Sandbox, line: &str, from: f64) -> [f64; 2] {
    sandbox
        .outcome(&format!("pumped.toml {line}"))
        .0
        .stays_calm();
    let fit = sandbox
        .call(0, &format!("fit run --column wave --from {from} --json"))
        .json();
    ["frequency", "growth_rate"].map(|key| fit[key].as_f64().unwrap())
}

#[test]
fn strong_circular_light_has_its_frequency_and_scatters_at_the_raman_rates() {
    let sandbox = pumped();
    let line = format!(
        "{} output.columns.wave=at(Ay,0) time.dt=0.1",
        pump(2.0, 1.0, 0.01)
    );
    assert_near(root(&sandbox, &line, 0.0)[0], 2.1690136, 1e-5);
    for (a, end, exact) in [
        (0.1, 150.0, [1.087654, 0.109673]),
        (1.0, 27.0, [1.070888, 0.678726]),
    ] {
        let line = format!(
            "{} constants.alpha=1e-12 grid.x.max=2*pi/0.6 grid.x.points=128 grid.v.min=-0.4 grid.v.max=0.4 time.end={end} time.dt=0.25 \
             time.monitor=false output.columns.wave=integral(Ex*cos(4.8*x))",
            pump(3.0, a, 0.002)
        );
        let found = root(&sandbox, &line, 0.5 * end);
        assert!(
            (0..2).all(|part| (found[part] - exact[part]).abs() < 1e-3),
            "{a}: {found:?}"
        );
    }
}

#[test]
fn a_standing_wave_has_order_four_and_keeps_the_mass_and_the_energy() {
    let line = "initial.f=exp((1-lorentz)/0.3) grid.x={min=0,max='2*pi',points=128} grid.v={min=-8,max=8,points=256} \
                field.initial={Ay='cos(x)'} time.end=2";
    let order = time_order(PUMPED, line, "f", 1.0);
    assert!(order > 3.8, "{order}");
    let [mut first, mut last] = [start(PUMPED, line), finish(PUMPED, line)];
    for (name, most) in [("mass", 1e-13), ("total_energy", 1e-5)] {
        assert_near(
            last.diagnostic(name).unwrap() / first.diagnostic(name).unwrap(),
            1.0,
            most,
        );
    }
}

const VACUUM: &str = "species.electrons.f=0 species.electrons.v.points=12 field.background=0 grid.x={min=0,max=16,points=128}";

#[test]
fn pulses_cross_a_vacuum_from_both_sides_at_any_step_and_leave_nothing() {
    let pulse = |t: f64| (-(t / 3.0 - 5.0).powi(2)).exp() * (TAU * t).sin();
    let lasers =
        "laser={left={Ay='exp(-(t/3-5)^2)*sin(2*pi*t)'},right={Az='exp(-(t/3-5)^2)*sin(2*pi*t)'}}";
    for (dt, end) in [(0.1, 22.0), (11.0, 22.0), (0.7, 60.0)] {
        let mut run = finish(
            "wake",
            &format!("{VACUUM} {lasers} time={{dt={dt},end={end},monitor=false}} output={{}}"),
        );
        let [y, z] = ["A/y", "A/z"].map(|name| run.mesh(name).unwrap());
        let errors = (0..128).flat_map(|point| {
            let x = point as f64 / 8.0;
            [y[point] - pulse(end - x), z[point] - pulse(end - 16.0 + x)].map(f64::abs)
        });
        assert!(largest(errors) < 1e-6, "{dt}");
        if end > 50.0 {
            let energy = 1.5 * (0.25 * TAU).sqrt() * (TAU * TAU + 1.0 / 9.0);
            for name in ["in_left", "out_left", "in_right", "out_right"] {
                assert_near(
                    run.diagnostic(&format!("light_{name}")).unwrap() / energy,
                    1.0,
                    1e-6,
                );
            }
        }
    }
}

#[test]
fn a_smooth_slab_reflects_as_the_wave_equation_says() {
    let slab = "(tanh(2*(x-10))-tanh(2*(x-14)))/2";
    let line = format!(
        "@wake grid.x.points=240 species.electrons.v={{min=-0.008,max=0.008,points=32}} constants.T=1e-6 field.background={slab} \
         species.electrons.f={slab}*exp(-v^2/(2*T))/sqrt(2*pi*T) laser.left={{Ay='1e-4*exp(-(t/2-5)^2)*cos(t-10)'}} \
         time.dt=0.5 time.end=160 output={{columns={{edge='at(Ay,0)'}}}}"
    );
    let sandbox = Sandbox::new();
    let run = sandbox.outcome(&line).1;
    let sent = |t: f64| 1e-4 * (-(t / 2.0 - 5.0).powi(2)).exp() * (t - 10.0).cos();
    let (times, edge) = (run.column("time"), run.column("edge"));
    for (frequency, exact) in [(0.9, 0.9041027), (1.2, 0.0483742)] {
        let power = |wave: &dyn Fn(usize) -> f64| {
            (0..times.len())
                .map(|row| wave(row) * Complex64::cis(frequency * times[row]))
                .sum::<Complex64>()
                .norm_sqr()
        };
        assert_near(
            power(&|row| edge[row] - sent(times[row])) / power(&|row| sent(times[row])),
            exact,
            1e-4,
        );
    }
}

#[test]
fn a_wake_is_that_of_a_cold_fluid_and_the_energy_balances() {
    let sandbox = Sandbox::new();
    for (line, exact) in [
        ("", 0.162589),
        (
            "constants.a=1 species.electrons.v={min=-1,max=1,points=192}",
            0.5305,
        ),
    ] {
        let run = sandbox
            .outcome(&format!("@wake output.snapshot_interval=25.5 {line}"))
            .1;
        let field = &run.last_meshes()["E/x"];
        assert_near(
            largest((256..416).map(|point| field[point].abs())) / exact,
            1.0,
            0.01,
        );
        let [total, came, left, right] = [
            "total_energy",
            "light_in_left",
            "light_out_left",
            "light_out_right",
        ]
        .map(|name| run.column(name));
        let gaps = (0..total.len())
            .map(|row| (total[row] - total[0] - came[row] + left[row] + right[row]).abs());
        assert!(largest(gaps) < 1e-4 * run.last("light_in_left"));
    }
}

/// Electrons and ions in a pulse from the right, in units of time `T`, speed `V`, density `N`, charge `Q` and mass `M0`.
const SLAB: &str = r#"
model = "vlasov"
constants = { T = 1, V = 1, N = 1, Q = 1, M0 = 1, L = "V*T" }
grid.x = { min = "-6*L", max = "22*L", points = 224, boundary = "zero" }
field = { kind = "laser", light_speed = "V", boundary = "isolated", permittivity = "N*Q^2/M0*T^2" }
laser.right.Az = "0.7*M0*V/Q*exp(-(t/T - 4)^2)*sin(3*t/T)"
time = { end = "14*T", dt = "0.25*T" }
scheme.space = "linear7"

[species.e]
charge = "-Q"
mass = "M0"
v = { min = "-3*V", max = "3*V", points = 64, boundary = "zero" }
f = "N/V*exp(-(x/L - 8)^2/2 - 10*(v/V)^2)"

[species.i]
charge = "2*Q"
mass = "5*M0"
v = { min = "-V", max = "V", points = 48 }
f = "N/V*exp(-(x/L - 8)^2/2 - 40*(v/V)^2)"
"#;

#[test]
fn ions_move_with_the_energy_kept_and_si_units_change_nothing() {
    let mut plain = finish(SLAB, "");
    let mut si = finish(
        SLAB,
        "constants={T=2.3e-15,V=2.998e8,N=1e26,Q=1.602e-19,M0=9.109e-31,L='V*T'}",
    );
    for mesh in ["f_e", "f_i"] {
        assert!(
            largest_distance(
                &plain.mesh(mesh).unwrap(),
                &(si.mesh(mesh).unwrap() * 2.998e8 / 1e26)
            ) < 1e-9
        );
    }
    let [total, came, left, right] = [
        "total_energy",
        "light_in_right",
        "light_out_left",
        "light_out_right",
    ]
    .map(|name| plain.diagnostic(name).unwrap());
    assert_near(
        total - start(SLAB, "").diagnostic("total_energy").unwrap(),
        came - left - right,
        1e-4 * came,
    );
    let sandbox = Sandbox::new();
    sandbox.write("slab.toml", SLAB);
    assert_same_in_every_way(
        &format!(
            "{} species.e.source.loss=0.1*lorentz",
            sandbox.path("slab.toml").display()
        ),
        9.0,
    );
}

#[test]
fn light_that_the_grid_or_the_step_cannot_follow_is_warned_of() {
    let sandbox = Sandbox::new();
    for (line, phrase) in [
        ("grid.x.points=256 time.end=9", "fewer than five cells"),
        (
            "laser.left.Ay=0.1*cos(t) time.end=1",
            "the light jumps at the left",
        ),
        (
            "laser.left.Az=0 time.dt=0.25 time.end=9",
            "the force of the light",
        ),
    ] {
        sandbox.outcome(&format!("@wake {line}")).0.says(&[phrase]);
    }
}
