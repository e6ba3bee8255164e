//! Steps land on the switches of a formula, and miss none of its pulses.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use vlasov_idc::Simulation;

use crate::ranks::assert_same_in_every_way;
use crate::support::{FLUID, GAS, Sandbox, assert_near, finish, mean_velocity, start};

const END: f64 = 6.0;

const SHAPES: usize = 9;

/// A formula of time that is nowhere negative, and its integral up to `END`.
fn draw_shape(rng: &mut Rng, shape: usize) -> (String, f64) {
    let (at, width) = (1.5 + 3.0 * rng.f64(), 0.1 * 1e-7f64.powf(rng.f64()));
    let (period, duty) = (0.05 + rng.f64(), 0.02 + 0.5 * rng.f64());
    let s = format!("((t-{at})/{width})");
    match shape {
        0 => (format!("if({at}<t<{at}+{width},1,0)"), width),
        1 => (format!("(t>={at})"), END - at),
        2 => (format!("exp(-{s}^2)"), width * PI.sqrt()),
        3 => (format!("sech({s})^2"), 2.0 * width),
        4 => (format!("max(0,1-abs({s}))"), width),
        5 => (format!("(tanh({s})-tanh({s}-3))"), 6.0 * width),
        6 => (format!("exp(-{s}^2)*sin(7*{s})^2"), 0.5 * width * PI.sqrt()),
        7 => (
            format!("t*sin(t^2/{period})^2"),
            END * END / 4.0 - period * (2.0 * END * END / period).sin() / 8.0,
        ),
        _ => (
            format!("(mod(t,{period})<{duty}*{period})"),
            (END / period).floor() * duty * period + (END % period).min(duty * period),
        ),
    }
}

/// A case with `F` for a formula, and how to read the integral of that off its result.
type Kind = (&'static str, &'static str, fn(&mut Simulation) -> f64);

const KINDS: [Kind; 7] = [
    (GAS, "external.Ex=F", mean_velocity),
    (GAS, "source.gain=F*M", |run| {
        run.diagnostic("mass").unwrap() / 200.0 - 1.0
    }),
    (GAS, "source.loss=F", |run| {
        -(run.diagnostic("mass").unwrap() / 200.0).ln()
    }),
    (
        GAS,
        "initial.f=exp(-(v-1)^2/2) collisions.operator=lenard-bernstein collisions.thermal_speed=1 collisions.frequency=F",
        |run| -mean_velocity(run).ln(),
    ),
    (
        GAS,
        "grid.x.boundary=walls grid.x.points=32 field.kind=none initial.f=0 walls.left.inflow=F*M",
        |run| -run.diagnostic("lost_left").unwrap() * TAU.sqrt() / 0.99478,
    ),
    (
        GAS,
        "grid.x.boundary=walls grid.x.points=32 initial.f=1e-9*exp(-(x-100)^2/400)*M walls.left.field=F",
        mean_velocity,
    ),
    (FLUID, "flow.forcing=F*sin(y)", |run| {
        run.diagnostic("max").unwrap()
    }),
];

/// The flux of a Maxwellian through a wall is 0.99478 of the integral, as a sum over these velocities.
#[test]
fn every_kind_of_formula_gives_its_exact_integral() {
    let mut rng = Rng::with_seed(22);
    let mut wrong = Vec::new();
    for (kind, shape) in ndarray::indices((KINDS.len(), SHAPES)) {
        let (case, settings, integral) = KINDS[kind];
        let (shape, area) = draw_shape(&mut rng, shape);
        let schemes = ["IDC3J3", "strang", "lie", "split4"];
        let scheme = rng
            .choice(&schemes[..4 - usize::from(settings.contains("walls"))])
            .unwrap();
        let step = rng
            .choice(["", "time.tolerance=1e-4", "time.cfl=0.5 time.max_dt=0.5"])
            .unwrap();
        let settings = settings.replace('F', &format!("0.3/{area}*({shape})"));
        let line =
            format!("{settings} scheme.time={scheme} scheme.space=linear5 {step} time.end={END}");
        let found = integral(&mut finish(case, &line)) / 0.3;
        if !(0.99..1.01).contains(&found) {
            wrong.push(format!("{found}: {line}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn steps_are_short_only_while_a_pulse_lasts() {
    for (driver, velocity, most_steps) in [
        ("if(3.05<t<3.15,5,0)", 0.5, 50),
        ("100*exp(-((t-5)/0.001)^2)", 0.1 * PI.sqrt(), 130),
        ("1e9*exp(-((t-5)/1e-10)^2)", 0.1 * PI.sqrt(), 250),
        (
            "if(t<19,0,sign(sin(4*pi*t)))+(t>30)*floor(1e6*t)+0.01",
            0.2,
            60,
        ),
    ] {
        let mut simulation = finish(GAS, &format!("external.Ex={driver} scheme.space=linear5"));
        assert_near(mean_velocity(&mut simulation), velocity, 2e-4);
        assert!(
            simulation.steps() <= most_steps,
            "{driver}: {}",
            simulation.steps()
        );
    }
}

/// Each point of space is under the front for the same time.
#[test]
fn a_narrow_front_that_moves_is_seen_at_every_point() {
    for front in [
        "100*(abs(t-3-x/70)<0.005)",
        "exp(-((t-3-x/70)/0.005)^2)/(0.005*sqrt(pi))",
    ] {
        let line = format!(
            "field.kind=none grid.x.max=2e8 source.gain={}*M",
            front.replace("/70", "/7e7")
        );
        let density = finish(GAS, &line).mesh("density").unwrap();
        density
            .iter()
            .for_each(|&density| assert_near(density, 2.0, 5e-3));
    }
}

/// The value is that of `strang` with steps of π/300 and π/900, which land on the switches.
#[test]
fn a_square_wave_gives_the_energy_of_steps_that_land_on_it() {
    let wave = "grid.x.max=4*pi grid.x.points=32 external.Ex=0.5*sign(sin(3*t))*sin(x/2) scheme.epsilon=1e-6";
    for step in ["", "time.cfl=0.5", "scheme.time=strang time.dt=pi/300"] {
        let mut simulation = finish(GAS, &format!("{wave} {step}"));
        assert_near(
            simulation.diagnostic("field_energy").unwrap(),
            5.77e-3,
            2e-5,
        );
    }
}

/// `A' = noise - A`, summed over these very numbers, gives 0.0351 at t = 10.
#[test]
fn a_random_forcing_does_not_depend_on_the_end() {
    let forced = "flow.forcing=noise(1,floor(t/0.01))*sin(4*y) flow.drag=1";
    let [short, long] = [10, 400].map(|end| {
        let mut simulation = start(FLUID, &format!("{forced} time.end={end}"));
        (0..1000).for_each(|_| simulation.step().unwrap());
        assert_near(simulation.time(), 10.0, 1e-12);
        simulation.diagnostic("max").unwrap()
    });
    assert_near(short, 0.0351, 5e-5);
    assert_near(short, long, 1e-13);
}

#[test]
fn the_steps_do_not_depend_on_the_end() {
    for (case, line) in [
        (
            GAS,
            "external.Ex=exp(-(t-4)^2)*sin(pi*x/100-9*t) scheme.time=split4 time.tolerance=1e-6",
        ),
        (
            GAS,
            "field.kind=none source.gain=(t>2)*sin(t)^2*M scheme.time=strang time.tolerance=1e-5",
        ),
        (FLUID, "flow.forcing=t^2*(sin(y)+cos(2*x))/100 time.cfl=0.6"),
    ] {
        let [short, long] = [7, 3000].map(|end| {
            let mut simulation = start(case, &format!("{line} time.end={end}"));
            let times =
                std::iter::repeat_with(|| simulation.step().map(|()| simulation.time()).unwrap());
            times.take_while(|&time| time < 7.0).collect::<Vec<_>>()
        });
        assert!(short.len() > 3, "{line}");
        assert_eq!(short, long, "{line}");
    }
}

#[test]
fn a_driver_that_starts_after_a_resume_is_followed() {
    let sandbox = Sandbox::with_cases();
    let line = "gas.toml field.kind=none external.Ex=if(t<=10,0,20*sin(40*(t-10)))";
    sandbox.run(0, "run", &format!("{line} time.end=10"));
    let run = sandbox.run(2, "run", &format!("{line} --resume"));
    assert_near(
        run.last("momentum") / run.last("mass"),
        0.5 * (1.0 - 400f64.cos()),
        1e-3,
    );
}

#[test]
fn switches_and_pulses_give_the_same_bits_in_every_way() {
    assert_same_in_every_way(
        "@strong-landau grid.x.points=21 grid.v.points=45 time.tolerance=1e-6 scheme.time=split4 external.Ex=0.1*sign(sin(5*t))*sin(x/2)+exp(-((t-1.7)/0.01)^2)",
        3.0,
    );
}

#[test]
fn a_fixed_step_is_kept_with_one_warning_if_it_misses_something() {
    let sandbox = Sandbox::with_cases();
    for (driver, phrase) in [
        (
            "(3.05<t<3.15)",
            Some("passes over a switch of external.Ex at t = 3.05"),
        ),
        ("exp(-((t-5.1)/0.001)^2)", Some("too long for external.Ex")),
        ("0.1*(3<t<4.25)+0.01*abs(t-2.1)", None),
    ] {
        for command in ["check", "run -o run --overwrite"] {
            let line = format!("{command} gas.toml external.Ex={driver} time.dt=0.25");
            let outcome = sandbox.call(0, &line).expect(0);
            assert_eq!(
                outcome.warnings().len(),
                phrase.iter().len(),
                "{}",
                outcome.stderr
            );
            outcome.says(phrase.as_slice());
        }
        assert_eq!(sandbox.read("run/history.csv").lines().count(), 82);
    }
}

#[test]
fn noise_in_time_is_refused_and_a_singular_point_is_passed() {
    let sandbox = Sandbox::with_cases();
    for line in [
        "check gas.toml external.Ex=noise(1,t)",
        "run gas.toml external.Ex=(t>2)*noise(1,t)",
    ] {
        sandbox
            .call(0, line)
            .fails(2, &["external.Ex", "floor(t/0.01)"]);
    }
    let mut simulation = finish(
        GAS,
        "external.Ex=0.1*sqrt(abs(t-1)) time.end=2 scheme.space=linear5",
    );
    assert_near(mean_velocity(&mut simulation), 0.4 / 3.0, 1e-4);
}

#[test]
fn the_far_tail_of_a_pulse_into_an_empty_box_is_not_chased() {
    let pulse = "flow.forcing=3e3*exp(-((t-3.293)/1e-4)^2)*sin(7e4*(t-3.293))^2*sin(y)";
    let mut run = finish(FLUID, &format!("{pulse} scheme.time=split4 time.end=6"));
    assert_near(run.diagnostic("max").unwrap(), 0.15 * PI.sqrt(), 1e-3);
    assert!(run.steps() < 3000, "{}", run.steps());
}
