//! Vlasov-Poisson in 2D2V and 3D3V.

use ndarray::{ArrayD, Axis};

use crate::ranks::assert_same_on;
use crate::support::*;

const SMALL_4D: &str = "@landau-2d2v grid.x.points=9 grid.y.points=8 grid.vx.points=11 grid.vy.points=10 constants.alpha=0.3";
const SMALL_6D: &str = "@landau-3d3v scheme.space=weno3 grid.x.points=5 grid.y.points=4 grid.z.points=6 grid.vx.points=7 grid.vy.points=5 grid.vz.points=6";

/// Landau damping along one axis. The other velocity axes have length 1, and on them f is 1 +
/// cos(2πv)/2.
fn laid_along(dimensions: usize, axis: usize) -> String {
    let mut text = "model = 'vlasov-poisson'\ntime = { end = 0.6, dt = 0.05 }\n".to_owned();
    let (names, mut f) = (&["x", "y", "z"][..dimensions], String::new());
    for (index, x) in names.iter().enumerate() {
        let v = if dimensions == 1 {
            "v".into()
        } else {
            format!("v{x}")
        };
        if index == axis {
            text += &format!(
                "grid.{x} = {{ min = 0, max = '4*pi', points = 13 }}\ngrid.{v} = {{ min = -6, max = 6, points = 18 }}\n"
            );
            text += &format!("external.E{x} = '0.1*sin({x}/2 - t)'\n");
            f += &format!("(1 + 0.5*cos({x}/2)) * exp(-{v}^2/2) / sqrt(2*pi) * ");
        } else {
            text += &format!(
                "grid.{x} = {{ min = 0, max = 9, points = {} }}\ngrid.{v} = {{ min = 0, max = 1, points = 6 }}\n",
                6 + index
            );
            f += &format!("(1 + cos(2*pi*{v})/2) * ");
        }
    }
    text + &format!("initial.f = '{f} 1'\n")
}

#[test]
fn a_one_dimensional_problem_along_any_axis_gives_the_one_dimensional_answer() {
    for scheme in [
        "scheme.time=IDC3J3 scheme.space=linear5",
        "scheme.time=IDC-Strang3J1 scheme.space=linear3",
        "scheme.time=split4 scheme.space=fourier",
    ] {
        let expected = finish(&laid_along(1, 0), scheme).mesh("f").unwrap();
        for (dimensions, axis) in [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)] {
            let mut f = finish(&laid_along(dimensions, axis), scheme)
                .mesh("f")
                .unwrap();
            for other in (0..2 * dimensions)
                .rev()
                .filter(|other| other % dimensions != axis)
            {
                f = if other < dimensions {
                    f.index_axis_move(Axis(other), 1)
                } else {
                    f.index_axis_move(Axis(other), 0) / 1.5
                };
            }
            assert!(
                largest_distance(&f, &expected) < 1e-14,
                "{scheme}, axis {axis} of {dimensions}"
            );
        }
    }
}

#[test]
fn an_oblique_wave_has_the_rate_and_frequency_of_linear_theory() {
    let sandbox = Sandbox::new();
    sandbox.run(2, "run", "@landau-2d2v");
    let fit = sandbox.call(0, "fit run --from 4 --to 15 --json").json();
    assert_near(fit["growth_rate"].as_f64().unwrap(), -0.40208055, 0.004);
    assert_near(fit["frequency"].as_f64().unwrap(), 1.68289327, 0.0168);
}

#[test]
fn idc_has_order_four_in_four_dimensions() {
    let grid = "grid.x.points=11 grid.y.points=13 grid.vx.points=25 grid.vy.points=23 scheme.space=fourier constants.alpha=0.5";
    assert_near(
        time_order(
            "landau-2d2v",
            &format!("{grid} scheme.time=IDC3J3 time.end=0.2"),
            "f",
            0.05,
        ),
        4.0,
        0.15,
    );
}

#[test]
fn the_bits_depend_neither_on_ranks_nor_on_a_resume() {
    let meshes = "output.meshes=['f','phi','E','current','pressure','f_x_y','f_y_vx','f_vx_vy'] output.snapshot_interval=0.1";
    for line in [
        format!("{SMALL_4D} {meshes} scheme.time=IDC3J2 time.cfl=0.5"),
        format!("{SMALL_6D} {meshes} grid.vx.boundary=zero"),
    ] {
        assert_same_on(&[1, 3, 7], &format!("{line} time.end=0.2"));
        let sandbox = Sandbox::new();
        sandbox.run(3, "run", &format!("{line} time.end=0.1"));
        sandbox
            .run(7, "run", &format!("{line} time.end=0.2 --resume"))
            .assert_same_bits(&sandbox.run(0, "unbroken", &format!("{line} time.end=0.2")));
    }
}

#[test]
fn the_rank_count_is_not_bounded_by_an_axis() {
    assert_same_on(&[64], "@landau-2d2v time.end=0.2");
}

#[test]
fn sixteen_to_the_sixth_runs_on_two_ranks() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(
        2,
        "run",
        "@landau-3d3v grid.x.points=16 grid.y.points=16 grid.z.points=16 scheme.time=strang scheme.space=linear7 time.dt=0.1 time.end=0.2",
    );
    assert_eq!(run.summary()["points"], 1 << 24);
    // Early on, each of the three waves rings at the plasma frequency.
    for axis in ["x", "y", "z"] {
        assert_near(
            run.column(&format!("mode_1_{axis}"))[2],
            0.02 * (1.0 - 0.02 * 1.25),
            1e-5,
        );
    }
}

#[test]
fn moments_and_projections_are_the_integrals_of_f() {
    let case = "model = 'vlasov-poisson'
        grid = { x = { min = 0, max = '2*pi', points = 6 }, y = { min = 0, max = 3, points = 7 } }
        time.end = 1
        [species.beam]
        charge = -2
        mass = 3
        vx = { min = -9, max = 11, points = 40 }
        vy = { min = -16, max = 16, points = 64 }
        f = '(2 + sin(x) + y) * exp(-(vx - 1)^2/2 - (vy - vx)^2/2) / (2*pi)'";
    let mut simulation = start(case, "");
    let (f, density) = (
        simulation.mesh("f_beam").unwrap(),
        simulation.mesh("density_beam").unwrap(),
    );
    assert_near(density[[1, 2]], 2.0 + 0.75f64.sqrt() + 6.0 / 7.0, 1e-13);
    for (name, factor) in [
        ("rho", -2.0),
        ("current_beam/x", -2.0),
        ("current_beam/y", -2.0),
        ("pressure_beam/xx", 3.0),
        ("pressure_beam/xy", 3.0),
        ("pressure_beam/yy", 6.0),
    ] {
        assert!(
            largest_distance(&simulation.mesh(name).unwrap(), &(factor * &density)) < 1e-12,
            "{name}"
        );
    }
    let (names, spacings) = (
        ["x", "y", "vx", "vy"],
        [std::f64::consts::PI / 3.0, 3.0 / 7.0, 0.5, 0.5],
    );
    for (a, b) in ndarray::indices((4, 4)).into_iter().filter(|(a, b)| a < b) {
        let integrate = |f: ArrayD<f64>, axis: usize| f.sum_axis(Axis(axis)) * spacings[axis];
        let expected = (0..4)
            .rev()
            .filter(|axis| ![a, b].contains(axis))
            .fold(f.clone(), integrate);
        assert!(
            largest_distance(
                &simulation
                    .mesh(&format!("f_beam_{}_{}", names[a], names[b]))
                    .unwrap(),
                &expected
            ) < 1e-13
        );
    }
}

#[test]
fn each_mesh_is_written_at_its_own_interval() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(0, "run", &format!("{SMALL_4D} time.end=0.5 output.meshes=['f','rho'] output.snapshot_interval=0.1 output.mesh_intervals.f=0.3"));
    let has_f: Vec<bool> = run
        .series("snapshots")
        .iter()
        .map(|path| meshes(path).contains_key("f"))
        .collect();
    assert_eq!(has_f, [true, false, false, true, false, true]);
}

#[test]
fn check_plans_a_grid_that_only_a_cluster_can_hold() {
    let sizes = ["x", "y", "z", "vx", "vy", "vz"]
        .map(|axis| format!("grid.{axis}.points=48"))
        .join(" ");
    let plan = Sandbox::new()
        .call(
            0,
            &format!("check @landau-3d3v {sizes} time.dt=0.1 --ranks 4096 --json"),
        )
        .json();
    assert_eq!(
        (&plan["points"], &plan["steps"], &plan["is_sampled"]),
        (&48u64.pow(6).into(), &120.into(), &true.into())
    );
    Sandbox::new()
        .call(0, "check @landau-2d2v grid.z={min=0,max=1,points=8}")
        .fails(2, &["grid.vz", "missing"]);
}
