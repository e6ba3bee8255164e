//! Electromagnetic fields, against exact solutions and Gkeyll.

mod dispersion;
mod oblique;

use std::f64::consts::TAU;

use vlasov_idc::Simulation;

use crate::ranks::{assert_same_in_every_way, assert_same_on};
use crate::support::*;

/// A Maxwellian in 1D2V, in units of time `T`, of length `L` and of density `N`.
const PLASMA: &str = "model = 'vlasov-poisson'
constants = { k = 0.5, T = 1, L = 1, N = 1, q = -1, m = 1, V = 'L/T', B = 'm/(q*T)' }
grid.x = { min = 0, max = '2*pi*L/k', points = 8 }
field = { kind = 'electromagnetic', light_speed = '5*V', permittivity = 'N*q^2*T^2/m' }
scheme = { time = 'split4', space = 'fourier' }
time = { end = '2*T', monitor = false, dt = '0.25*T' }
output.modes = [1]
[species.e]
charge = 'q'
mass = 'm'
vx = { min = '-7*V', max = '7*V', points = 28 }
vy = { min = '-7*V', max = '7*V', points = 28 }
f = 'N*exp(-(vx^2 + vy^2)/V^2/2) / (2*pi*V^2)'";
const THIRD_AXIS: &str = "species.e.vz={min=-7,max=7,points=24} species.e.vy.points=24";
const VACUUM: &str = "species.e.f=0 species.e.vx.points=2 species.e.vy.points=2";
const NONLINEAR: &str = "@weibel grid.x.points=24 species.electrons.vx.points=24 species.electrons.vy.points=26 \
    constants.temperature=0.02 constants.alpha=0.1";

/// Gkeyll (gkylzero 94664d7) gave these on 24 × 36 × 36 cells of order 2.
#[test]
fn the_nonlinear_weibel_instability_has_gkeylls_energies() {
    let mut run = start(
        "weibel",
        "time.dt=1 time.monitor=false scheme.space=linear9",
    );
    for (time, energy, tolerance) in [
        (20.0, 4.76988e-5, 2e-3),
        (40.0, 2.66086e-3, 2e-3),
        (50.0, 1.78615e-2, 2e-3),
        (58.0, 5.37247e-2, 2e-3),
        (72.0, 6.90239e-2, 1e-2),
    ] {
        while run.time() < time {
            run.step().unwrap();
        }
        assert_near(
            run.diagnostic("magnetic_energy").unwrap() / energy,
            1.0,
            tolerance,
        );
    }
    assert_eq!(run.steps(), 72);
}

/// The order of the differences in each of `meshes`, and that of the drift of the energy.
fn orders(overrides: &str, meshes: &[&str], dt: f64) -> Vec<f64> {
    let energy = start(PLASMA, overrides).diagnostic("total_energy").unwrap();
    let mut runs =
        [1.0, 0.5, 0.25].map(|part| finish(PLASMA, &format!("{overrides} time.dt={}", dt * part)));
    let of_mesh = |name: &&str| {
        let [a, b, c] = runs.each_mut().map(|run| run.mesh(name).unwrap());
        (mean_distance(&a, &b) / mean_distance(&b, &c)).log2()
    };
    let mut orders: Vec<_> = meshes.iter().map(of_mesh).collect();
    let [a, b, c] = runs
        .each_mut()
        .map(|run| run.diagnostic("total_energy").unwrap() - energy);
    orders.push(((a - b) / (b - c)).abs().log2());
    assert!(c.abs() < (a - b).abs(), "{a:e} {b:e} {c:e}");
    orders
}

#[test]
fn split4_has_order_4_in_an_oblique_field_with_two_species_and_in_a_plane() {
    let axis = "{min=-7,max=7,points=29}";
    let species = |name: &str, charge: f64, mass: f64, wave: &str| {
        format!(
            "species.{name}={{charge={charge},mass={mass},vx={axis},vy={axis},vz={axis},f='(1+{wave})*exp(-(vx^2+vy^2+vz^2)/2)/(2*pi)^1.5'}}"
        )
    };
    let oblique = format!(
        "{} {} grid.x.points=15 external.Bx=0.4 external.By=0.3 external.Bz=0.2 field.initial.Bz=0.1*sin(k*x) \
         field.initial.Ez=0.1*cos(k*x) time.end=0.4",
        species("e", -1.0, 1.0, "0.1*cos(k*x)"),
        species("i", 1.0, 4.0, "0.1*sin(k*x)*tanh(vy/4)"),
    );
    let plane = "grid.x.points=15 grid.y={min=0,max='4*pi',points=15} species.e.vx.points=27 species.e.vy.points=27 \
        species.e.f=(1+0.1*cos(k*x)*sin(k*y))*exp(-(vx^2+vy^2)/2)/(2*pi) field.initial.Bz=0.2*sin(k*x+k*y) \
        field.initial.Ex=0.1*cos(k*y) time.end=0.4";
    for case in [&oblique, plane] {
        let orders = orders(case, &["f_e", "B/z", "E/y"], 0.2);
        assert!(
            orders[..3].iter().all(|order| (order - 4.0).abs() < 0.3) && orders[3] > 3.7,
            "{orders:?}"
        );
    }
}

#[test]
fn the_other_splittings_keep_their_orders_with_collisions_sources_and_an_antenna() {
    let case = "grid.x.points=15 species.e.f=(1+0.1*cos(k*x))*exp(-(vx^2+(vy-0.3)^2)/2)/(2*pi) \
        field.initial.Bz=0.2*sin(k*x) external.Jy=0.3*cos(k*x-2*t) external.Ey=0.1*sin(t) time.end=1";
    let bath = "species.e.collisions={operator='lenard-bernstein',frequency=0.5,thermal_speed=1}";
    for (settings, order) in [
        ("scheme.time=lie", 1.0),
        (
            "scheme.time=strang species.e.collisions.frequency=0.5 species.e.source.loss=0.1",
            2.0,
        ),
        (&format!("scheme.time=strang {bath}"), 2.0),
        ("scheme.time=strang field.conductivity=1+cos(k*x)", 2.0),
    ] {
        let measured = time_order(PLASMA, &format!("{case} {settings}"), "E/y", 0.125);
        assert_near(measured, order, 0.2);
    }
    let [four, six] = ["split4 time.dt=0.05", "split6"].map(|scheme| {
        finish(PLASMA, &format!("{case} scheme.time={scheme}"))
            .mesh("f_e")
            .unwrap()
    });
    assert!(largest_distance(&four, &six) < 1e-7);
}

#[test]
fn a_wave_is_the_same_along_x_in_1d3v_along_y_in_2d3v_and_along_z_in_3d3v() {
    let [first, others @ ..] = [["x", "y", "z"], ["y", "z", "x"], ["z", "x", "y"]].map(|[a, b, c]| {
        let space = ["x", "y", "z"].into_iter().filter(|&axis| axis <= a).map(|axis| {
            format!("grid.{axis}={{min=0,max='4*pi',points={}}}", if axis == a { 8 } else { 1 })
        });
        let case = format!(
            "{} {THIRD_AXIS} species.e.vx.points=24 species.e.f=(1+0.1*cos(k*{a}))*exp(-(vx^2+vy^2+vz^2)/2)/(2*pi)^1.5 \
             external.B{a}=0.5 field.initial.B{b}=0.2*sin(k*{a}) external.J{c}=0.1*cos(k*{a}-t) time.end=0.5 output.modes=[]",
            space.collect::<Vec<_>>().join(" ")
        );
        let mut run = finish(PLASMA, &case);
        [format!("E/{a}"), format!("E/{b}"), format!("B/{c}")].map(|name| ndarray::Array::from_iter(run.mesh(&name).unwrap()).into_dyn())
    });
    for (ours, theirs) in others.iter().flat_map(|other| first.iter().zip(other)) {
        assert!(largest_distance(ours, theirs) < 1e-3 * largest(ours.abs()));
    }
}

#[track_caller]
fn assert_field(run: &mut Simulation, mesh: &str, exact: impl Fn(&[f64]) -> f64, tolerance: f64) {
    let values = run.mesh(mesh).unwrap();
    let error = |(index, value): (ndarray::IxDyn, &f64)| {
        let place: Vec<_> = (0..values.ndim())
            .map(|axis| index[axis] as f64 / values.shape()[axis] as f64 * 2.0 * TAU)
            .collect();
        (value - exact(&place)).abs()
    };
    assert_near(largest(values.indexed_iter().map(error)), 0.0, tolerance);
}

#[test]
fn light_crosses_a_vacuum_exactly_in_one_step_on_any_axes() {
    for points in [16, 2304] {
        let wave = format!(
            "{VACUUM} grid.x.points={points} field.initial.Ey=5*sin(x) field.initial.Bz=sin(x) time.end=0.1 time.dt=1"
        );
        assert_field(
            &mut finish(PLASMA, &wave),
            "B/z",
            |place| (place[0] - 0.5).sin(),
            1e-11,
        );
    }
    for points in [6, 14] {
        let axis = format!("{{min=0,max='4*pi',points={points}}}");
        let wave = format!(
            "{VACUUM} species.e.vz={{min=-1,max=1,points=2}} grid.x={axis} grid.y={axis} grid.z={axis} constants.s=1/sqrt(2) \
             field.initial={{Ex='s*W',Ez='-s*W',Bx='-s/7.5*W',By='s/3.75*W',Bz='-s/7.5*W'}} field.light_speed=5*sqrt(0.75) time.dt=2"
        );
        let mut run = finish(PLASMA, &wave.replace('W', "cos((x+y+z)/2)"));
        let exact = |place: &[f64]| (0.5 * place.iter().sum::<f64>() - 7.5).cos() * 0.5f64.sqrt();
        assert_field(&mut run, "E/x", exact, 1e-12);
    }
}

#[test]
fn an_antenna_radiates_and_a_conductor_damps_as_they_must() {
    // At resonance the wave grows in proportion to the time.
    let mut driven = finish(
        PLASMA,
        &format!("{VACUUM} grid.x.points=64 external.Jy=cos(k*x)*cos(2.5*t) time.end=4"),
    );
    assert_field(
        &mut driven,
        "E/y",
        |place| -0.5 * (4.0 * 10f64.cos() + 10f64.sin() / 2.5) * (0.5 * place[0]).cos(),
        1e-6,
    );
    for scheme in ["strang", "split4", "split6"] {
        let settings = format!(
            "{VACUUM} grid.x.points=128 field.conductivity=3 field.initial.Bz=cos(k*x) field.initial.Ex=1 time.dt=1 scheme.time={scheme}"
        );
        let (mut damped, left) = (
            finish(PLASMA, &settings),
            (-3f64).exp() * (4f64.cos() + 0.75 * 4f64.sin()),
        );
        assert_field(
            &mut damped,
            "B/z",
            |place| left * (0.5 * place[0]).cos(),
            1e-6,
        );
        assert_field(&mut damped, "E/x", |_| (-6f64).exp(), 1e-6);
    }
}

#[test]
fn an_overdense_plasma_reflects_a_pulse_which_the_layers_then_absorb() {
    let sandbox = Sandbox::new();
    let line = "@light-pulse species.electrons.vx.points=16 species.electrons.vy.points=16 time.dt=0.5 time.end=160 output.snapshot_interval=10";
    let run = sandbox.run(0, "run", line);
    let (times, energies) = (run.column("time"), run.column("magnetic_energy"));
    let at = |time: f64| energies[times.iter().position(|&own| own == time).unwrap()];
    assert_near(at(100.0) / at(50.0), 1.0, 0.01);
    assert!(at(160.0) < 1e-3 * at(50.0), "{:e}", at(160.0) / at(50.0));
    let field = &meshes(&run.series("snapshots")[10])["B/z"];
    assert!(largest(field.abs().into_iter().skip(330)) < 1e-3 * largest(field.abs()));
    sandbox.call(0, "plot run").expect(0);
    for name in ["energies", "space_time_Ey", "space_time_Bz", "profiles"] {
        assert!(
            sandbox.path(&format!("run/plots/{name}.png")).exists(),
            "{name}"
        );
    }
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    let driven = "external.Jy=0.01*sin(k*x-t) field.conductivity=1+cos(k*x) external.Bz=0.3";
    assert_same_in_every_way(
        &format!("{NONLINEAR} {driven} species.electrons.collisions.frequency=0.01"),
        2.0,
    );
    let coarse = "species.electrons.vx.points=8 species.electrons.vy.points=8 scheme.time=strang time.dt=0.01";
    let plane = format!(
        "{NONLINEAR} {driven} {coarse} grid.x.points=48 grid.y={{min=0,max=9,points=45}} field.initial.Ex=sin(2*pi*y/9)"
    );
    assert_same_in_every_way(&plane, 0.04);
    assert_same_on(
        &[1, 3, 8],
        &format!("{NONLINEAR} {driven} {coarse} grid.x.points=2100 time.end=0.02"),
    );
    let oblique = "@whistler species.electrons.vx.points=12 species.electrons.vy.points=12 species.electrons.vz.points=12 \
        constants.alpha=0.1 external.By=0.5 scheme.space=weno5 time.end=1";
    assert_same_on(&[3, 8], oblique);
}

#[test]
fn the_fields_are_checked_resampled_and_read_from_arrays() {
    let sandbox = Sandbox::new();
    let line = format!("{NONLINEAR} time.dt=0.5");
    let first = sandbox.run(0, "first", &format!("{line} time.end=2"));
    let file = first.series("snapshots").pop().unwrap();
    let later = format!(
        "{} time.dt=0.5 time.end=0",
        NONLINEAR.replace("@weibel", "later.toml")
    );
    let text = std::fs::read_to_string(config("weibel")).unwrap();
    sandbox.write("later.toml", text.replace("initial.Bz", "# "));
    let source = |dataset: &str, more: &str| {
        format!("{{file='{}',dataset='{dataset}'{more}}}", file.display())
    };
    let f = |more: &str| format!("species.electrons.f={}", source("f_electrons", more));

    let finer = sandbox.run(
        2,
        "finer",
        &format!("{later} {} grid.x.points=48", f(",resample=true")),
    );
    let parts = [("Ex", "E/x"), ("Ey", "E/y"), ("Bz", "B/z")]
        .map(|(key, mesh)| format!("field.initial.{key}={}", source(mesh, "")));
    let copied = sandbox.run(
        3,
        "copied",
        &format!("{later} {} {}", f(""), parts.join(" ")),
    );
    for column in ["electric_energy", "magnetic_energy"] {
        assert_near(finer.last(column) / first.last(column), 1.0, 1e-5);
        assert_near(copied.last(column) / first.last(column), 1.0, 1e-12);
    }
    sandbox
        .call(0, &format!("check {later} {}", f("")))
        .expect(0)
        .says(&["also holds E and B"]);

    let input = sandbox.path("input.h5");
    let write_input = |level: f64| {
        let values = ndarray::Array1::from_elem(24, level);
        hdf5::File::create(&input)
            .unwrap()
            .new_dataset_builder()
            .with_data(&values)
            .create("B")
            .unwrap();
    };
    let given = format!(
        "{line} field.initial.Bz={{file='{}',dataset='B'}}",
        input.display()
    );
    write_input(0.01);
    sandbox.run(0, "given", &format!("{given} time.end=1"));
    sandbox.run(2, "given", &format!("{given} time.end=2 --resume"));
    write_input(0.02);
    sandbox
        .call(0, &format!("run {given} time.end=3 --resume -o given"))
        .fails(2, &["another array", "field.initial.Bz"]);

    let stored = hdf5::File::open_rw(&file).unwrap();
    let fields = stored.dataset("vlasov_idc/fields").unwrap();
    fields
        .write(&(fields.read_1d::<f64>().unwrap() * 2.0))
        .unwrap();
    drop((fields, stored));
    sandbox
        .call(0, &format!("run {line} time.end=3 --resume -o first"))
        .expect(0)
        .says(&["checksum"]);
}

#[test]
fn what_cannot_be_right_is_refused_and_what_is_doubtful_is_warned_of() {
    let sandbox = Sandbox::new();
    let plane = "grid.y={min=0,max='2*pi',points=16}";
    for (line, phrases) in [
        ("scheme.time=IDC3J3", ["scheme.time", "split4"]),
        ("grid.x.boundary=walls", ["periodic space", "conductivity"]),
        (
            "field.initial.Ex=1+1e-5*sin(k*x)",
            ["field.initial.Ex", "divergence"],
        ),
        (
            &format!("{plane} field.initial.Ey=sin(y)"),
            ["field.initial.Ey", "divergence"],
        ),
        ("field.initial.By=1", ["field.initial.By", "vz"]),
        ("external.Jz=1", ["external.Jz", "no axis vz"]),
        ("external.Bx=1", ["external.Bx", "vz"]),
        (
            "field.conductivity=sin(k*x)",
            ["field.conductivity", "negative"],
        ),
        ("field.conductivity=1e9", ["field.conductivity", "reflects"]),
        (
            "field.screening_length=1",
            ["screening_length", "no meaning"],
        ),
        (
            "field={kind='electromagnetic'}",
            ["field.light_speed", "missing"],
        ),
        (
            "field.kind=electric",
            ["field.light_speed", "electromagnetic"],
        ),
    ] {
        sandbox
            .call(0, &format!("check {NONLINEAR} {line}"))
            .fails(2, &phrases);
    }
    sandbox
        .call(0, "check @whistler external.Bx=1+cos(k*x)")
        .fails(2, &["external.Bx", "divergence"]);

    let warnings = |line: &str| {
        sandbox
            .call(
                0,
                &format!("check @weibel grid.x.points=16 time.dt=1 {line}"),
            )
            .expect(0)
            .warnings()
            .join("\n")
    };
    let beam = "species.electrons.f=exp(-(vx^2+(vy-0.3)^2)/0.02)/(0.02*pi)";
    assert!(warnings(beam).contains("external.Jy = 0.3"));
    let electron = "species.electrons.charge=-1.6e-19 species.electrons.mass=9.1e-31";
    assert!(warnings(electron).contains("field.permittivity is 1"));
    assert!(warnings("field.light_speed=0.4").contains("above the speed of light"));
    assert!(
        warnings("species.electrons.vx={min=-0.5,max=0.5,points=32} field.initial.Bz=1")
            .contains("turns into the velocity edge")
    );
    let curl = format!(
        "{plane} field.initial.Ex=1e-3*cos(k*x)*cos(y) field.initial.Ey=1e-3*k*sin(k*x)*sin(y)"
    );
    for line in ["", &format!("{beam} external.Jy=0.3"), &curl] {
        assert_eq!(warnings(line), "");
    }
}
