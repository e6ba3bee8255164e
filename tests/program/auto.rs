//! `auto`, and the monotone sweeps that it takes.

use crate::ranks::assert_same_in_every_way;
use crate::support::{GAS, Sandbox, assert_near, bundled, finish, largest, start, time_order};

const AUTO: &str = "scheme.time=auto scheme.space=auto";
const LANDAU: &str = "grid.x.max=4*pi grid.x.points=64 grid.v={min='-2*pi',max='2*pi',points=256} initial.f=(1+cos(x/2)/2)*M";

/// Gkeyll and a spectral solver agree on these energies.
#[test]
fn strong_landau_damping_is_right_with_no_step_given() {
    let exact = [
        0.664094795,
        0.376069517,
        0.304341821,
        0.074072003,
        0.114314744,
        4.27414553e-3,
        2.03332962e-2,
        1.46525845e-3,
        2.21116622e-4,
        5.71879846e-3,
    ];
    let mut simulation = start(
        GAS,
        &format!("{LANDAU} {AUTO} time.end=10 output.snapshot_interval=1"),
    );
    for (time, energy) in (1..).zip(exact) {
        while simulation.time() < f64::from(time) {
            simulation.step().unwrap();
        }
        assert_near(
            simulation.diagnostic("field_energy").unwrap(),
            energy,
            3e-5 * exact[9].max(energy),
        );
    }
    assert!(simulation.steps() <= 40);
}

#[test]
fn auto_says_what_it_takes_and_is_never_refused() {
    let sandbox = Sandbox::with_cases();
    for (settings, choice) in [
        ("", "split6-vp with linear9"),
        ("scheme.positive=true external.Ex=1", "split4 with linear9"),
        (
            "grid.x.boundary=walls time.tolerance=1e-10 source.loss=1e-3",
            "strang with monotone5",
        ),
        (
            "grid.x.boundary=walls walls.left.reflect=true walls.right.reflect=true",
            "split4 with linear5 along x and linear9 along v",
        ),
        ("collisions.frequency=1", "IDC3J3 with linear9"),
        ("collisions.frequency=0.03", "strang with linear9"),
        ("collisions.frequency=1e-3", "split4 with linear9"),
        (
            "collisions.frequency=0.03 time.tolerance=1e-9",
            "IDC3J3 with linear9",
        ),
        (
            "source.loss=1 time.tolerance=1e-9 scheme.positive=true",
            "split4 with linear9",
        ),
        ("grid.x.points=4", "split6-vp with fourier along x"),
        (
            "grid.x.points=4 initial.f=(v<1)*M",
            "weno3 along x and monotone7 along v",
        ),
        (
            "collisions.frequency=1e-3 initial.f=exp(-(x/8-12)^2/9)*M",
            "with monotone7",
        ),
    ] {
        sandbox
            .call(
                0,
                &format!(
                    "check gas.toml {AUTO} grid.x.points=16 field.permittivity=100 {settings}"
                ),
            )
            .expect(0)
            .says(&[choice, "auto took", ", since "]);
    }
    for (settings, choice) in [
        ("initial.omega=sin(x)*(y<7)", "split4"),
        ("initial.omega=(1<x<2)*(1<y<2)", "strang"),
        ("initial.omega=(1<x<2)*(1<y<2) flow.viscosity=0.1", "split4"),
        ("initial.omega=(1<x<2)*(1<y<2) time.dt=1", "split4"),
        (
            "flow.random_forcing={wavenumber=3,width=2,power=1,interval=0.1}",
            "strang",
        ),
    ] {
        sandbox
            .call(0, &format!("check fluid.toml {AUTO} {settings}"))
            .expect(0)
            .says(&[&format!("auto took {choice}")]);
    }
    for case in bundled() {
        sandbox
            .call(0, &format!("check @{case} {AUTO} time.dt=0.01"))
            .expect(0);
    }
}

#[test]
fn a_run_keeps_and_records_its_choice() {
    let (sandbox, line) = (
        Sandbox::with_cases(),
        format!("gas.toml {LANDAU} {AUTO} collisions.frequency=1 output.snapshot_interval=1"),
    );
    let unbroken = sandbox.run(0, "unbroken", &format!("{line} time.end=2"));
    sandbox.run(2, "run", &format!("{line} time.end=1"));
    sandbox
        .run(3, "run", &format!("{line} time.end=2 --resume"))
        .assert_same_bits(&unbroken);
    sandbox
        .run(0, "again", "unbroken/case.toml")
        .assert_same_bits(&unbroken);
    sandbox.run(
        0,
        "run",
        &format!("{line} time.end=2.01 time.tolerance=1e-9 --resume"),
    );
    assert!(sandbox.read("run/case.toml").contains("time = \"strang\""));
}

#[test]
fn monotone_sweeps_keep_the_order_of_corrections_and_stay_bounded_with_them() {
    let coarse = "grid.x.points=32 grid.v.points=64";
    for space in ["monotone5", "monotone7", "monotone9"] {
        let order = time_order(
            "strong-landau",
            &format!("grid.x.points=48 grid.v.points=128 time.end=0.48 scheme.space={space}"),
            "f",
            0.016,
        );
        assert_near(order, 4.0, 0.2);
        let f = finish(
            "strong-landau",
            &format!("{coarse} scheme.space={space} time.cfl=0.55 time.end=100"),
        )
        .mesh("f")
        .unwrap();
        assert!(largest(f.clone()) < 0.6 && largest(-f) < 0.02, "{space}");
    }
}

#[test]
fn monotone_sweeps_serve_walls_positivity_flows_and_six_dimensions() {
    for (line, end) in [
        (
            "@diode grid.x.points=24 grid.v.points=40 scheme.space=monotone5",
            1.0,
        ),
        (
            "@diode grid.x.points=24 grid.v.points=40 scheme.space=monotone9 scheme.time=strang scheme.positive=true",
            1.0,
        ),
        (
            "@vortex-patch grid.x.points=40 grid.y.points=37 scheme.space=monotone7 scheme.time=split4 time.dt=0.25",
            1.0,
        ),
        (
            "@landau-3d3v grid.vx.points=9 grid.vy.points=8 grid.vz.points=8 scheme.space=monotone7 scheme.time=strang time.dt=0.1",
            0.2,
        ),
    ] {
        assert_same_in_every_way(line, end);
    }
    let mut positive = finish(
        "strong-landau",
        "grid.x.points=32 grid.v.points=64 scheme.time=split4 time.dt=0.5 scheme.space=monotone7 scheme.positive=true",
    );
    assert!(positive.diagnostic("min").unwrap() >= 0.0);
}
