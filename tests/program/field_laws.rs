//! Boltzmann electrons, isolated systems, round walls and the β term, against exact answers.

use std::f64::consts::{PI, TAU};

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const IONS: &str = r#"
model = "vlasov"
grid.x = { min = 0, max = 20, points = 128 }
grid.v = { min = -3, max = 3, points = 256 }
initial.f = "(1 + 0.5*cos(pi*x/10))*exp(-v^2/0.2)/sqrt(0.2*pi)"
field.boltzmann.temperature = 1
scheme = { time = "auto", space = "auto" }
output.meshes = ["f", "density", "phi", "E"]
time.end = 8
"#;

/// The largest distance of a mesh of space from a function of its points.
fn error(mesh: &ndarray::ArrayD<f64>, exact: impl Fn(&[usize]) -> f64) -> f64 {
    use ndarray::Dimension;
    largest(
        mesh.indexed_iter()
            .map(|(index, value)| (value - exact(index.slice())).abs()),
    )
}

#[test]
fn a_large_ion_wave_is_that_of_a_spectral_solver_and_keeps_its_energy() {
    let mut run = finish(IONS, "");
    for (mesh, values) in [
        ("density", [0.8036512, 1.3044845]),
        ("phi", [-0.2119148, 0.2487293]),
    ] {
        let found = run.mesh(mesh).unwrap();
        assert_near(found[0], values[0], 1e-5);
        assert_near(found[64], values[1], 1e-5);
    }
    assert_near(
        run.diagnostic("total_energy").unwrap(),
        start(IONS, "").diagnostic("total_energy").unwrap(),
        1e-5,
    );
}

#[test]
fn the_steps_of_a_quasi_neutral_plasma_follow_sound_and_not_the_plasma_frequency() {
    let line = "grid.x.points=32 grid.v.points=64 initial.f=(1+1e-4*cos(pi*x/10))*exp(-v^2/0.2)/sqrt(0.2*pi) time.end=4";
    let sandbox = Sandbox::new();
    sandbox.write("ions.toml", IONS);
    let [small, tiny] = [1e-5, 1e-12].map(|permittivity| {
        let (outcome, run) = sandbox.outcome(&format!(
            "ions.toml {line} field.permittivity={permittivity}"
        ));
        outcome.stays_calm();
        assert!(run.last("step") < 100.0);
        run.last_meshes()["phi"][0]
    });
    assert_near(tiny, small, 1e-9);
}

/// The potential is chosen, and the charge follows from it.
#[test]
fn boltzmann_electrons_have_the_exact_potential_at_any_debye_length_and_contrast() {
    for (length, amplitude, is_plane) in [
        (1e-4, 1e-6, false),
        (1e-3, 8.0, false),
        (30.0, 0.5, false),
        (1e-2, 2.0, true),
        (3.0, 0.5, true),
    ] {
        let phase = if is_plane { "(x+y)" } else { "x" };
        let bend = length * length * amplitude * f64::from(1 + u8::from(is_plane));
        let velocity = "={min=0,max=8,points=8}";
        let axes = if is_plane {
            format!("grid.y={{min=0,max='2*pi',points=12}} grid.vx{velocity} grid.vy{velocity}")
        } else {
            format!("grid.v{velocity}")
        };
        let mut run = start(
            "model = 'vlasov'\ntime.end = 1",
            &format!(
                "grid.x={{min=0,max='2*pi',points=32}} {axes} field.boltzmann.temperature=1 field.permittivity={} \
                 initial.f=(exp({amplitude}*sin({phase}))+{bend}*sin({phase}))/{}",
                length * length,
                if is_plane { 64 } else { 8 }
            ),
        );
        let phase = |index: &[usize]| {
            TAU * (index[0] as f64 / 32.0 + index.get(1).map_or(0.0, |&y| y as f64 / 12.0))
        };
        let errors = [
            error(&run.mesh("phi").unwrap(), |index| {
                amplitude * phase(index).sin()
            }),
            error(&run.mesh("E/x").unwrap(), |index| {
                -amplitude * phase(index).cos()
            }),
        ];
        assert!(
            largest(errors) < 1e-8 * amplitude,
            "{length} {amplitude}: {errors:?}"
        );
    }
}

#[test]
fn the_field_of_boltzmann_electrons_between_walls_has_order_six() {
    for walls in [
        "walls.left.potential=sin(1) walls.right.potential=sin(5)",
        "walls.left.field=-cos(1) walls.right.potential=sin(5)",
        "walls.left.potential=sin(1) walls.right.field=-cos(5)",
    ] {
        let [coarse, fine] = [32, 64].map(|points| {
            let line = format!("grid.x={{min=1,max=5,points={points},boundary='walls'}} initial.f=(exp(sin(x))+sin(x))/6 {walls}");
            error(&start(IONS, &line).mesh("E/x").unwrap(), |index| -(1.0 + 4.0 * (index[0] as f64 + 0.5) / f64::from(points)).cos())
        });
        assert!(
            (coarse / fine).log2() > 5.5 && fine < 1e-6,
            "{walls}: {coarse:e} {fine:e}"
        );
    }
}

#[test]
fn a_soliton_an_expansion_and_a_sheath_follow_their_theories() {
    let sandbox = Sandbox::new();
    let (outcome, run) =
        sandbox.outcome("@ion-soliton grid.x.max=640 grid.x.points=512 time.end=550");
    outcome.stays_calm();
    let (times, centres) = (run.column("time"), run.column("centre"));
    let (half, sound) = (times.len() / 2, 1.0003f64.sqrt());
    let excess = (run.last("centre") - centres[half]) / (550.0 - times[half]) - sound;
    // Sagdeev's speed for that peak. Its first order is a third of the peak.
    let peak = largest(run.last_meshes()["phi"].iter().copied());
    assert_near(
        excess / (peak.exp_m1() / (2.0 * (peak.exp_m1() - peak)).sqrt() - 1.0),
        1.0,
        0.02,
    );

    let field = finish("expansion", "").mesh("E/x").unwrap();
    let front = (0..field.len())
        .max_by(|&a, &b| field[a].total_cmp(&field[b]))
        .unwrap();
    let tau = 8.0 / (2.0 * 1f64.exp()).sqrt();
    let mora = 16.0 / tau * (tau * tau.asinh() - tau.hypot(1.0) + 1.0);
    assert_near((front as f64 / 8.0 - 95.0) / mora, 1.0, 0.04);

    let field = finish("ion-sheath", "").mesh("E/x").unwrap();
    assert_near(1.5 * field[199] - 0.5 * field[198], 2.766, 0.01);
}

#[test]
fn the_field_of_an_isolated_gaussian_is_exact_in_any_dimension_and_in_a_long_box() {
    for dimensions in 1..=3 {
        // The Gaussian is off the centre, and its charge is 1.
        let (names, boxes) = (
            &["x", "y", "z"][..dimensions],
            [(-8.0, 8.0, 40), (-8.0, 40.0, 117), (-9.0, 7.5, 42)],
        );
        let mut text = "model = 'vlasov'\ntime.end = 1\nfield.boundary = 'isolated'\nscheme.time = 'lie'\nscheme.space = 'weno3'\n".to_owned();
        for (name, (min, max, points)) in names.iter().zip(boxes) {
            let velocity = if dimensions == 1 { "" } else { name };
            text += &format!(
                "grid.{name} = {{ min = {min}, max = {max}, points = {points} }}\ngrid.v{velocity} = {{ min = 0, max = 1, points = 4 }}\n"
            );
        }
        let squares: Vec<_> = names.iter().map(|name| format!("({name}-0.3)^2")).collect();
        let mut run = start(
            &text,
            &format!(
                "initial.f=exp(-({})/2)/sqrt(2*pi)^{dimensions}",
                squares.join("+")
            ),
        );
        let place = |index: &[usize]| {
            Vec::from_iter(index.iter().zip(boxes).map(|(&i, (min, max, points))| {
                min + (max - min) * i as f64 / f64::from(points) - 0.3
            }))
        };
        let radius = |index: &[usize]| place(index).into_iter().fold(0.0, f64::hypot);
        let erf = |r: f64| libm::erf(r / 2f64.sqrt());
        let bell = |r: f64| (-0.5 * r * r).exp();
        let field = |r: f64| {
            [
                0.5 * erf(r),
                (1.0 - bell(r)) / (TAU * r),
                (erf(r) - (2.0 / PI).sqrt() * r * bell(r)) / (4.0 * PI * r * r),
            ][dimensions - 1]
        };
        for (axis, name) in names.iter().enumerate() {
            let found = error(&run.mesh(&format!("E/{name}")).unwrap(), |index| {
                field(radius(index)) * place(index)[axis] / radius(index)
            });
            assert!(found < 1e-11, "{dimensions} {name}: {found:e}");
        }
        const EULER: f64 = 0.577_215_664_901_532_9;
        let energy = [
            -0.5 / PI.sqrt(),
            (EULER - 4f64.ln()) / (8.0 * PI),
            1.0 / (8.0 * PI * PI.sqrt()),
        ];
        assert_near(
            run.diagnostic("field_energy").unwrap(),
            energy[dimensions - 1],
            1e-11,
        );
    }
}

#[test]
fn a_round_wall_adds_the_image_of_a_charge_to_a_flow_and_to_a_plasma() {
    let grid = "grid.x={min=-1,max=1,points=96} grid.y={min=-1,max=1,points=96}";
    let blob = "exp(-((x-0.3)^2+(y+0.4)^2)/0.005)/(0.005*pi)";
    let mut flow = start(
        FLUID,
        &format!("{grid} initial.omega={blob} flow={{boundary='isolated',wall_radius=1.5}}"),
    );
    let mut plasma = start(
        "model = 'vlasov'\ntime.end = 1\nfield = { boundary = 'isolated', wall_radius = 1.5 }",
        &format!(
            "{grid} grid.vx={{min=0,max=1,points=6}} grid.vy={{min=0,max=1,points=6}} initial.f={blob}"
        ),
    );
    let [phi, u_x, u_y] = ["phi", "u/x", "u/y"].map(|name| flow.mesh(name).unwrap());
    for (row, column) in [(10, 80), (48, 90), (20, 20)] {
        let [x, y] = [row, column].map(|index| index as f64 / 48.0 - 1.0);
        let [own, image] =
            [1.0, 9.0].map(|scale| glam::DVec2::new(x - 0.3 * scale, y + 0.4 * scale));
        let gradient = (own / own.length_squared() - image / image.length_squared()) / TAU;
        assert_near(
            phi[[row, column]],
            (3.0 * own.length() / image.length()).ln() / TAU,
            1e-10,
        );
        assert_near(u_x[[row, column]], -gradient.y, 1e-10);
        assert_near(u_y[[row, column]], gradient.x, 1e-10);
        assert_near(
            plasma.mesh("E/y").unwrap()[[row, column]],
            gradient.y,
            1e-10,
        );
    }
}

#[test]
fn a_ring_has_the_roots_of_the_linearised_equation() {
    let sandbox = Sandbox::new();
    for (line, root) in [
        ("flow.wall_radius=0.8", [0.36090, 0.11320]),
        (
            "flow={boundary='isolated'} constants.m=4",
            [0.45452, 0.13123],
        ),
    ] {
        sandbox.outcome(&format!(
            "@diocotron constants.alpha=1e-6 time.dt=1 time.end=70 {line}"
        ));
        let fit = sandbox
            .call(0, "fit run --column wave --from 35 --json")
            .json();
        let [frequency, rate] = ["frequency", "growth_rate"].map(|key| fit[key].as_f64().unwrap());
        assert!(
            (frequency - root[0]).hypot(rate - root[1]) < 2e-3 * root[0].hypot(root[1]),
            "{frequency} {rate}"
        );
    }
}

#[test]
fn the_centre_of_an_isolated_system_does_not_feel_its_field() {
    let sandbox = Sandbox::new();
    let (outcome, run) = sandbox.outcome("@mismatched-beam");
    outcome.stays_calm();
    assert_near(run.last("centre"), 0.3 * 30f64.cos(), 1e-5);
    let fit = sandbox
        .call(0, "fit run --column width --from 0 --to 15 --json")
        .json();
    assert_near(fit["frequency"].as_f64().unwrap(), 2.5f64.sqrt(), 0.08);
    let sheet = "@mismatched-beam grid.x.min=-20 grid.x.max=20 external={} initial.f=0.5*sech(x/2)^2*exp(0.1*v-0.005)*M time.end=20";
    let (outcome, run) = sandbox.outcome(&format!("{sheet} field.kind=gravity field.G=0.25/pi"));
    outcome.stays_calm();
    assert_near(run.last("centre"), 2.0, 1e-4);
    sandbox
        .outcome("@mismatched-beam external={} time.end=4")
        .0
        .says(&[
            "at the edge of the isolated box",
            "has left through the open edges",
        ]);
    let walled = "@jeans grid.x.boundary=walls time.end=0.1";
    sandbox
        .outcome(walled)
        .0
        .says(&["field.boundary = \"isolated\""]);
    sandbox
        .outcome("@diocotron flow.wall_radius=0.6 time.end=1")
        .0
        .says(&["at the round wall"]);
}

#[test]
fn a_drift_wave_is_exact_at_any_amplitude_and_turbulence_keeps_both_invariants() {
    let case = "grid.x.points=48 grid.y.points=48 scheme={time='auto',space='auto'} flow.screening_length=0.5";
    for (amplitude, beta) in [(1e-9, 2.0), (1.0, 2.0), (1e-3, -2e4f64)] {
        let end = 60.0 / beta.abs();
        let mut run = finish(
            FLUID,
            &format!("{case} initial.omega={amplitude}*cos(x+y) flow.beta={beta} time.end={end}"),
        );
        let exact = |index: &[usize]| {
            amplitude * (TAU * (index[0] + index[1]) as f64 / 48.0 + beta / 6.0 * end).cos()
        };
        assert!(
            error(&run.mesh("omega").unwrap(), exact) < 1e-3 * amplitude,
            "{amplitude} {beta}"
        );
    }
    let line = format!(
        "{case} grid.x.points=96 grid.y.points=96 flow.beta=1 initial.omega=cos(x)+sin(x+2*y)+cos(y+1) time.end=4"
    );
    let [mut first, mut last] = [start(FLUID, &line), finish(FLUID, &line)];
    for name in ["energy", "enstrophy"] {
        assert_near(
            last.diagnostic(name).unwrap() / first.diagnostic(name).unwrap(),
            1.0,
            1e-5,
        );
    }
}

/// A scheme that lets Rossby waves grow ends far above this.
#[test]
fn the_energy_of_zonal_jets_follows_the_power_and_the_drag() {
    let mut run = finish("zonal-jets", "time.end=150");
    assert_near(
        run.diagnostic("energy").unwrap(),
        -0.2 * (-1.2f64).exp_m1(),
        0.03,
    );
}

#[test]
fn each_law_keeps_the_order_of_split4_and_of_idc() {
    let blob = "grid.x={min=-7,max=7,points=128} grid.y={min=-7,max=7,points=128} initial.omega=exp(-x^2/2-(y-0.5)^2) \
                scheme.space=linear9 time.end=2";
    let flows = [
        "flow.boundary=isolated",
        "flow={boundary='isolated',wall_radius=6}",
        "flow={beta=1,screening_length=2}",
    ]
    .map(|law| format!("{blob} {law}"));
    let plasmas = [
        (
            IONS,
            "grid.x.points=64 grid.v.points=128 scheme.space=linear9 time.end=4",
        ),
        (
            "mismatched-beam",
            "grid.v={min=-5,max=5,points=96} time.end=2 output.snapshot_interval=2",
        ),
    ];
    let flows = flows
        .iter()
        .zip([2.0, 2.0, 1.0])
        .map(|(line, dt)| (FLUID, &line[..], "omega", [dt, 0.5]));
    let plasmas = plasmas
        .into_iter()
        .zip([[2.0, 0.125], [2.0, 0.008]])
        .map(|((case, line), steps)| (case, line, "f", steps));
    for (case, line, mesh, steps) in flows.chain(plasmas) {
        for (scheme, dt) in ["split4", "IDC3J3"].into_iter().zip(steps) {
            let order = time_order(case, &format!("{line} scheme.time={scheme}"), mesh, dt);
            assert!(order > 3.6, "{line} {scheme}: {order}");
        }
    }
}

#[test]
fn each_law_has_the_same_bits_in_every_way() {
    let plane =
        "@landau-2d2v grid.x.points=12 grid.y.points=10 grid.vx.points=12 grid.vy.points=12";
    for line in [
        &format!("{plane} field.boltzmann.temperature=2 constants.alpha=0.3"),
        &format!("{plane} field={{boundary='isolated',wall_radius=30}} grid.y.boundary=zero"),
        "@diocotron grid.x.points=44 grid.y.points=37",
    ] {
        assert_same_in_every_way(line, 1.0);
    }
}

#[test]
fn what_has_no_solution_or_is_not_built_is_refused_with_its_reason() {
    let sandbox = Sandbox::new();
    for (line, phrase) in [
        (
            "@ion-soliton species.ions.charge=-1",
            "no charge to neutralise",
        ),
        ("@ion-soliton field.screening_length=1", "count twice"),
        ("@ion-soliton field.boundary=isolated", "fill all space"),
        ("@ion-soliton grid.x.boundary=zero", "unless it is isolated"),
        (
            "@ion-sheath walls.right.potential=sin(t)",
            "cannot change in time",
        ),
        (
            "@ion-sheath walls.right.potential=1e300",
            "does not converge",
        ),
        ("@mismatched-beam field.wall_radius=3", "two axes"),
        ("@diocotron flow.beta=1", "Rossby waves"),
        ("@diocotron flow.boundary=periodic", "no round wall"),
        ("@weibel field.boundary=isolated", "Fourier modes"),
    ] {
        sandbox.call(0, &format!("run {line}")).fails(2, &[phrase]);
    }
}
