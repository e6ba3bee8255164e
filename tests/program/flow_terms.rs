//! Viscosity, drag, forcing, a mean velocity and noise.

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const SQUARE: &str = "model = 'euler'
    grid.x = { min = 0, max = '2*pi', points = 48 }
    grid.y = { min = 0, max = '2*pi', points = 48 }
    initial.omega = '2*sin(x)*sin(y)'
    scheme.space = 'linear7'
    time.end = 2";
const STIRRED: &str = "initial.omega=sin(y)+0.5*cos(x)+0.3*cos(x+y) flow.viscosity=0.02 flow.drag=0.1 \
    flow.forcing=sin(2*x-y)*cos(3*t)";

fn distance_from(formula: &str, overrides: &str) -> f64 {
    let exact = start(SQUARE, &format!("initial.omega={formula}"))
        .mesh("omega")
        .unwrap();
    let ours = finish(SQUARE, overrides).mesh("omega").unwrap();
    largest_distance(&ours, &exact) / exact.fold(0.0, |most, value| value.max(most))
}

#[test]
fn a_taylor_green_vortex_decays_exactly_with_the_default_step() {
    for (terms, rate) in [
        ("flow.viscosity=0.01", 0.02),
        ("flow.viscosity=1", 2.0),
        (
            "flow.viscosity=0.01 flow.viscosity_order=3 flow.drag=0.1",
            0.18,
        ),
        ("flow.drag=0.5", 0.5),
    ] {
        for scheme in ["IDC3J3", "split4"] {
            let exact = format!("2*sin(x)*sin(y)*exp(-2*{rate})");
            let error = distance_from(&exact, &format!("{terms} scheme.time={scheme}"));
            // Fast damping holds a splitting to its tolerance, which each step may use up.
            let steps = finish(SQUARE, &format!("{terms} scheme.time={scheme}")).steps();
            let bound = if (scheme, rate) == ("split4", 2.0) {
                1e-5 * steps as f64
            } else {
                1e-4
            };
            assert!(error < bound, "{terms} {scheme}: {error}");
        }
    }
}

#[test]
fn the_default_step_follows_a_creeping_flow_and_one_that_is_forced_from_rest() {
    let creeping = distance_from(
        "1e-9*sin(y)*exp(-2)",
        "initial.omega=1e-9*sin(y) flow.viscosity=1",
    );
    let forced = "initial.omega=0 flow.forcing=sin(y) flow.viscosity=0.5";
    let spun_up = distance_from("2*sin(y)*(1-exp(-1))", forced);
    assert!(creeping < 1e-4 && spun_up < 1e-4, "{creeping}, {spun_up}");

    let unsteady = "initial.omega=0 flow.forcing=sin(y)+cos(2*x+y) time.end=3";
    let [default, fine] = ["", "time.dt=0.01"].map(|step| {
        finish(SQUARE, &format!("{unsteady} {step}"))
            .mesh("omega")
            .unwrap()
    });
    assert!(largest_distance(&default, &fine) < 1e-3);
}

#[test]
fn a_mean_velocity_carries_the_flow_and_is_no_part_of_its_energy() {
    for scheme in ["IDC3J3", "IDC-Strang3J1", "split4", "strang time.dt=0.005"] {
        let overrides = format!("flow.mean_velocity=[1,-0.5] scheme.time={scheme}");
        let error = distance_from("2*sin(x-2)*sin(y+1)", &overrides);
        assert!(error < 1e-4, "{scheme}: {error}");
    }
    let energy = start(SQUARE, "flow.mean_velocity=[1,-0.5]")
        .diagnostic("energy")
        .unwrap();
    assert_near(energy, std::f64::consts::PI.powi(2), 1e-12);
}

/// The rate is the eigenvalue of the linearised equation.
#[test]
fn kolmogorov_flow_grows_at_the_linear_rate() {
    for scheme in ["IDC3J3", "split4 time.dt=0.1"] {
        let overrides = format!("constants.alpha=1e-9 scheme.space=linear7 scheme.time={scheme}");
        let [early, late] = [40, 50].map(|end| {
            finish("kolmogorov", &format!("{overrides} time.end={end}"))
                .diagnostic("energy_y")
                .unwrap()
        });
        assert_near((late / early).ln() / 20.0, 0.197534, 1e-4 * 0.197534);
    }
}

#[test]
fn idc_keeps_order_four_and_a_splitting_has_order_two() {
    for (scheme, order) in [("IDC3J3", 4.0), ("IDC3J2", 3.0), ("strang", 2.0)] {
        let overrides =
            format!("{STIRRED} flow.mean_velocity=[0.3,0] time.end=0.4 scheme.time={scheme}");
        assert_near(time_order(SQUARE, &overrides, "omega", 0.02), order, 0.25);
    }
}

/// `viscosity·h/Δ²` is 100 and then a million.
#[test]
fn a_viscosity_sets_no_limit_on_the_step() {
    for viscosity in
        [100.0, 1e6].map(|number| number * (std::f64::consts::TAU / 48.0).powi(2) / 0.02)
    {
        for scheme in ["IDC3J3", "split4"] {
            let overrides = format!(
                "initial.omega=sin(y)+noise(1,x,y)-noise(1,y,x) flow.forcing={viscosity}*sin(y) \
                 flow.viscosity={viscosity} time.dt=0.04 time.end=8 scheme.time={scheme}"
            );
            assert!(distance_from("sin(y)", &overrides) < 1e-9, "{overrides}");
        }
    }
}

#[test]
fn the_history_closes_the_energy_budget() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", SQUARE);
    for terms in ["", "flow.viscosity_order=2"] {
        let run = sandbox.run(
            0,
            "run",
            &format!("case.toml {STIRRED} {terms} time.dt=0.005 time.end=1 --overwrite"),
        );
        let [energy, viscous, drag, forcing] =
            ["energy", "viscous_loss", "drag_loss", "forcing_power"].map(|name| run.column(name));
        let net = |row: usize| forcing[row] - viscous[row] - drag[row];
        let gained: f64 = (1..energy.len())
            .map(|row| 0.0025 * (net(row - 1) + net(row)))
            .sum();
        assert!(gained.abs() > 1.0);
        assert_near(energy[200] - energy[0], gained, 1e-4);
    }
    sandbox.call(0, "plot run").expect(0);
    assert!(sandbox.path("run/plots/budget.png").exists());
}

#[test]
fn other_units_give_the_same_flow() {
    let solve = |time: f64, length: f64| {
        let overrides = format!(
            "constants.T={time:e} constants.L={length:e} grid.x.max=2*pi*L grid.y.max=2*pi*L time.end=2*T \
             initial.omega=0 flow.viscosity=1e-4*L^6/T flow.viscosity_order=3 flow.drag=0.1/T \
             flow.forcing=(sin(y/L)+cos(2*x/L+y/L))/T^2 flow.mean_velocity=['L/T',0] scheme.space=weno5"
        );
        finish(SQUARE, &overrides).mesh("omega").unwrap() * time
    };
    assert!(largest_distance(&solve(1e-9, 1e-12), &solve(1e7, 1e15)) < 1e-9);
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    for scheme in ["IDC3J3", "split4 time.cfl=3"] {
        let case = "@decaying-turbulence grid.x.points=270 grid.y.points=181 time.cfl=0.6 flow.drag=0.1 \
            flow.mean_velocity=[1,-2] flow.forcing=sin(x-t)";
        assert_same_in_every_way(&format!("{case} scheme.time={scheme}"), 0.1);
    }
}

#[test]
fn noise_is_uniform_and_has_no_pattern() {
    let of = |arguments: &str| {
        let overrides =
            format!("grid.x.points=256 grid.y.points=256 initial.omega=noise({arguments})");
        start(SQUARE, &overrides).mesh("omega").unwrap()
    };
    let noise = of("1,x,y");
    assert!(noise.iter().all(|value| value.abs() < 1.0));
    assert_eq!(noise, of("1,x,y"));
    for (power, moment) in [(1, 0.0), (2, 1.0 / 3.0), (4, 0.2)] {
        assert_near(noise.powi(power).mean().unwrap(), moment, 0.007);
    }
    for other in ["2,x,y", "1,y,x", "1,x,y+2*pi/256", "1,x,y,0"] {
        assert_near((&noise * &of(other)).mean().unwrap(), 0.0, 0.007);
    }
    let line = "check @kolmogorov initial.omega=sin(y)+0.1*noise(1,x,y)";
    assert_eq!(Sandbox::new().call(0, line).expect(0).warnings(), [""; 0]);
}

#[test]
fn bad_terms_get_a_cure() {
    let sandbox = Sandbox::new();
    for (line, phrases) in [
        (
            "@kolmogorov flow.viscosity=-1",
            ["flow.viscosity", "0 or more"],
        ),
        ("@kolmogorov flow.drag=-1", ["flow.drag", "0 or more"]),
        (
            "@kolmogorov flow.viscosity_order=1.5",
            ["whole number", "hyperviscosity"],
        ),
        (
            "@shear-layer flow.viscosity_order=2",
            ["no viscosity", "add flow.viscosity"],
        ),
        (
            "@kolmogorov flow.mean_velocity=[1]",
            ["1 components", "[1, 0]"],
        ),
        ("@kolmogorov flow.forcing=sqrt(50-t)", ["not finite", "if("]),
        ("@kolmogorov initial.omega=noise(1)", ["takes 2", "commas"]),
        (
            "@kolmogorov scheme.time=IDC-Strang3J1",
            ["cannot take viscosity", "IDC3J3"],
        ),
        ("@weak-landau flow.drag=1", ["no such table", "euler"]),
    ] {
        sandbox.call(0, &format!("check {line}")).fails(2, &phrases);
    }
    sandbox.run(0, "run", "@kolmogorov time.end=0.1");
    sandbox
        .call(0, "run @kolmogorov flow.drag=1 -o run --resume")
        .fails(2, &["flow.drag", "absent"]);
}
