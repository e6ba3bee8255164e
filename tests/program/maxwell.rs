//! Electromagnetic fields, against dispersion relations, exact solutions and Gkeyll.

use std::f64::consts::TAU;

use num_complex::Complex64;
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

/// The `x` that minimises `|Σ x_j columns_j - target|`, by Gram and Schmidt.
fn least_squares(columns: Vec<Vec<Complex64>>, target: Vec<Complex64>) -> Vec<Complex64> {
    let (count, mut all) = (columns.len(), [columns, vec![target]].concat());
    let mut upper = vec![vec![Complex64::ZERO; count + 1]; count];
    for i in 0..count {
        let pivot = all[i].clone();
        for j in i + 1..=count {
            let product: Complex64 = pivot.iter().zip(&all[j]).map(|(a, b)| a.conj() * b).sum();
            upper[i][j] = product / pivot.iter().map(Complex64::norm_sqr).sum::<f64>();
            all[j]
                .iter_mut()
                .zip(&pivot)
                .for_each(|(b, a)| *b -= upper[i][j] * a);
        }
    }
    let mut solution = vec![Complex64::ZERO; count];
    for i in (0..count).rev() {
        solution[i] = upper[i][count]
            - (i + 1..count)
                .map(|j| upper[i][j] * solution[j])
                .sum::<Complex64>();
    }
    solution
}

/// Among the waves `e^(-iωt)` in the first mode of a field from the time `from` on, one has this
/// `root`. Light rings beside every slower wave, so Prony's method tells them apart.
#[track_caller]
fn assert_wave(overrides: &str, part: &str, from: f64, root: Complex64) {
    const WAVES: usize = 6;
    let (mut run, mut series) = (start(PLASMA, overrides), Vec::new());
    while !run.is_finished() {
        run.step().unwrap();
        let [size, phase] =
            ["mode", "phase"].map(|name| run.diagnostic(&format!("{name}_1_{part}")).unwrap());
        series.extend((run.time() >= from).then(|| Complex64::from_polar(size, phase)));
    }
    let shifted = |by: usize| series[by..][..series.len() - WAVES].to_vec();
    let weights = least_squares((0..WAVES).map(shifted).collect(), shifted(WAVES));
    let polynomial = |z: Complex64| {
        weights
            .iter()
            .rfold(Complex64::ONE, |sum, weight| sum * z - weight)
    };
    let dt = run.diagnostic("dt").unwrap();
    let mut z = (-Complex64::I * root * dt).exp();
    for _ in 0..50 {
        z -= polynomial(z) * 2e-6 / (polynomial(z + 1e-6) - polynomial(z - 1e-6));
    }
    let found = Complex64::I * z.ln() / dt;
    assert!(
        (found - root).norm() < 1e-4 * root.norm(),
        "{found} is not {root}"
    );
}

/// The roots here and below are those of the kinetic dispersion relation for waves along `B`.
#[test]
fn light_has_its_frequency_also_in_si_units() {
    let (light, root) = (
        "field.initial.Bz=1e-6*B*cos(k*x/L) time.end=12*T",
        Complex64::new(2.699752, -6e-7),
    );
    assert_wave(light, "Bz", 0.0, root);
    let time = (8.8541878e-12 * 9.1093837e-31 / (1e18 * 1.6021766e-19f64.powi(2))).sqrt();
    let units = format!(
        "constants.N=1e18 constants.q=-1.6021766e-19 constants.m=9.1093837e-31 constants.T={time:e} constants.L=T*299792458/5"
    );
    assert_wave(&format!("{light} {units}"), "Bz", 0.0, root / time);
}

#[test]
fn an_anisotropy_grows_at_weibels_rate() {
    let case = "constants.k=1.25 constants.a=0.02/sqrt(2) constants.b=a*sqrt(12) field.light_speed=1 \
        species.e.vx={min='-7*a',max='7*a',points=96} species.e.vy={min='-7*b',max='7*b',points=28} \
        species.e.f=exp(-(vx/a)^2/2-(vy/b)^2/2)/(2*pi*a*b) field.initial.Bz=1e-10*cos(k*x) time.dt=2 time.end=400";
    assert_wave(case, "Bz", 240.0, Complex64::new(0.0, 0.0278371));
}

#[test]
fn whistlers_are_damped_and_driven_at_their_rates() {
    for (k, across, [from, end], root) in [
        (0.25, 1.0f64, [24.0, 44.0], [0.719879, -0.203190]),
        (0.2, 1.0, [20.0, 40.0], [0.675921, -0.090868]),
        (0.15, 2.0, [24.0, 44.0], [0.674283, 0.018731]),
    ] {
        let axis = format!("{{min={},max={},points=20}}", -6.0 * across, 6.0 * across);
        let case = format!(
            "constants.k={k} grid.x.points=4 field.light_speed=10 external.Bx=1 species.e.vy={axis} species.e.vz={axis} \
             species.e.vx.points=40 species.e.f=exp(-vx^2/2-(vy^2+vz^2)/(2*{across}^2))/((2*pi)^1.5*{across}^2) \
             field.initial.By=1e-6*cos(k*x) field.initial.Bz=-1e-6*sin(k*x) time.dt=0.4 time.end={end}"
        );
        assert_wave(&case, "By", from, Complex64::new(root[0], root[1]));
    }
}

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

/// The folder must never be regenerated.
#[test]
fn stored_fields_resume() {
    let sandbox = Sandbox::new();
    sandbox.copy(format!("{ROOT}/tests/data/format-2-fields").as_ref(), "run");
    sandbox
        .call(2, "run run/case.toml -o run --resume")
        .expect(0)
        .says(&["resuming from step 1 "]);
    let (run, unbroken) = (
        Run(sandbox.path("run")),
        sandbox.run(0, "unbroken", "run/case.toml"),
    );
    for column in ["electric_energy", "magnetic_energy"] {
        assert_near(run.last(column) / unbroken.last(column), 1.0, 1e-9);
    }
}

/// A plasma too thin to have a field of its own.
#[test]
fn a_uniform_plasma_drifts_and_gyrates_in_oblique_fields() {
    let (electric, magnetic, first) = (
        glam::dvec3(0.1, -0.2, 0.05),
        glam::dvec3(0.6, -0.3, 0.4),
        glam::dvec3(0.5, 0.2, -0.3),
    );
    let (end, axis, centre) = (
        6.0,
        magnetic.normalize(),
        electric.cross(magnetic) / magnetic.length_squared(),
    );
    let last = centre
        + glam::DQuat::from_axis_angle(axis, magnetic.length() * end) * (first - centre)
        - axis * axis.dot(electric) * end;
    let fields = |table: &str| {
        let of = |name: &str, vector: glam::DVec3| {
            format!(
                "{table}.{name}x={} {table}.{name}y={} {table}.{name}z={}",
                vector.x, vector.y, vector.z
            )
        };
        format!("{} {}", of("E", electric), of("B", magnetic))
    };
    let gas = |u: glam::DVec3| {
        let axes = ["vx", "vy", "vz"]
            .map(|name| format!("species.e.{name}={{min=-9,max=9,points=36}}"))
            .join(" ");
        format!(
            "{axes} grid.x.points=2 output.modes=[] time.end={end} species.e.f=exp(-((vx-({}))^2+(vy-({}))^2+(vz-({}))^2)/2)",
            u.x, u.y, u.z
        )
    };
    let exact = start(PLASMA, &gas(last)).mesh("f_e").unwrap();
    for settings in [
        format!(
            "{} field={{kind='none'}} scheme.time=strang time.dt=6",
            fields("external")
        ),
        format!("{} field.permittivity=1e20 time.dt=3", fields("external")),
        format!(
            "{} field.permittivity=1e20 scheme.time=lie time.dt=2",
            fields("field.initial")
        ),
    ] {
        let error = largest_distance(
            &finish(PLASMA, &format!("{} {settings}", gas(first)))
                .mesh("f_e")
                .unwrap(),
            &exact,
        );
        assert!(error < 2e-6, "{settings}: {error:e}");
    }
}

#[test]
fn a_fixed_oblique_field_keeps_idcs_order_and_agrees_with_a_splitting() {
    for field in [
        "external.Bx=0.6 external.By=0.4*cos(k*x) external.Bz=-0.5",
        "external.Bx=0.8",
        "external.By=0.8",
    ] {
        let case = format!(
            "{THIRD_AXIS} species.e.vx.points=25 field={{}} {field} time.end=0.1 \
             species.e.f=(1+0.2*cos(k*x))*exp(-((vx-0.3)^2+(vy+0.2)^2+(vz-0.4)^2)/2)/(2*pi)^1.5"
        );
        let exact = finish(PLASMA, &format!("{case} time.dt=0.05"))
            .mesh("f_e")
            .unwrap();
        let [long, short] = [0.05, 0.025].map(|dt| {
            largest_distance(
                &finish(PLASMA, &format!("{case} scheme.time=IDC3J2 time.dt={dt}"))
                    .mesh("f_e")
                    .unwrap(),
                &exact,
            )
        });
        assert!(
            long < 1e-6 && long / short > 7.0,
            "{field}: {long:e} {short:e}"
        );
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
        (
            "external.Jx=sin(k*x)*(3<t<3.1)",
            ["external.Jx", "divergence"],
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
