//! Features in pairs, each with a known answer.

use crate::support::*;

const BOX: &str =
    "grid.x.boundary=walls grid.x.max=10 grid.x.points=32 initial.f=exp(-2*(x-5)^2)*M time.end=0.5";
const MIRRORS: &str = "walls.left.reflect=true walls.right.reflect=true";

#[test]
fn an_inflow_is_stable_in_a_long_step() {
    let maxwellian = "grid.x={min=0,max=1,points=32,boundary='walls'} grid.v={min=-6,max=6,points=24} field.kind=none walls.left.inflow=1*M walls.right.inflow=1*M";
    let exact = start(GAS, maxwellian).mesh("f").unwrap();
    for space in ["linear5", "weno5", "monotone5"] {
        for step in [
            "scheme.time=strang time.cfl=2",
            "scheme.time=lie time.cfl=0.75",
        ] {
            let ripple = "initial.f=(1+0.1*sin(pi*x)^2*(v!=0))*M time.end=6";
            let f = finish(
                GAS,
                &format!("{maxwellian} {ripple} scheme.space={space} {step}"),
            )
            .mesh("f")
            .unwrap();
            assert_near(largest_distance(&f, &exact), 0.0, 1e-12);
        }
    }
}

#[test]
fn the_walls_of_a_shock_tube_keep_its_undisturbed_gas() {
    let tube = "grid.x={min=0,max=1,points=200,boundary='walls'} grid.v={min=-6,max=6,points=32} field.kind=none \
        initial.f=if(x<0.5,1*M,0.125*exp(-v^2/1.6)/sqrt(1.6*pi)) walls.left.inflow=1*M walls.right.inflow=0.125*exp(-v^2/1.6)/sqrt(1.6*pi) \
        collisions.operator=bgk collisions.frequency=1000 scheme.time=strang time.end=0.15 time.cfl=2";
    for space in ["linear5", "weno5"] {
        let density = finish(GAS, &format!("{tube} scheme.space={space}"))
            .mesh("density")
            .unwrap();
        assert_near(density[0], 1.0, 1e-7);
        assert_near(density[199], 0.125, 1e-7);
    }
}

#[test]
fn a_mirror_under_a_force_keeps_the_order_the_mass_and_the_energy() {
    let equilibrium = |points: usize| {
        format!(
            "grid.x={{min=-2,max=2,points={points},boundary='walls'}} grid.v.points={} initial.f=0.32/cos(0.4*x)^2*M {MIRRORS} time.end=1",
            4 * points
        )
    };
    let [coarse, fine] = [16, 64].map(|points| {
        let (mut first, mut last) = (
            start(GAS, &equilibrium(points)),
            finish(GAS, &equilibrium(points)),
        );
        let mut change =
            |name| last.diagnostic(name).unwrap() / first.diagnostic(name).unwrap() - 1.0;
        assert_near(change("mass"), 0.0, 1e-13);
        assert!(points < 64 || change("total_energy").abs() < 1e-6);
        mean_distance(&first.mesh("f").unwrap(), &last.mesh("f").unwrap())
    });
    assert!((coarse / fine).log(4.0) >= 4.3, "{coarse} {fine}");
}

#[test]
fn the_potential_of_a_wall_acts_on_a_gas_with_no_field_of_its_own() {
    for scheme in ["lie", "strang", "IDC3J3"] {
        let mut run = finish(
            GAS,
            &format!("{BOX} field.kind=none walls.left.potential=10 scheme.time={scheme}"),
        );
        assert_near(mean_velocity(&mut run), 0.5, 1e-4);
    }
}

/// Only the tail beyond four thermal speeds is lost, and what collisions bring there. The mass is
/// that of `strang` with a step of 0.001.
#[test]
fn a_loss_of_any_size_beside_collisions_takes_only_the_tail() {
    let gas = "grid.x.max=10 grid.x.points=8 grid.v.points=32 field.kind=none collisions.frequency=0.1 time.end=1";
    for loss in ["source.loss=1e6*(abs(v)>4)", "source.loss=1e20*(abs(v)>4)"] {
        for operator in ["dougherty", "bgk"] {
            let mass = |scheme: &str| {
                finish(
                    GAS,
                    &format!("{gas} {loss} collisions.operator={operator} {scheme}"),
                )
                .diagnostic("mass")
                .unwrap()
                    / 10.0
            };
            let expected = if operator == "bgk" {
                mass("scheme.time=strang time.dt=0.001")
            } else {
                0.999956
            };
            // The first is the default tolerance.
            assert_near(mass(""), expected, 1e-5);
            assert_near(mass("time.dt=0.1"), expected, 1e-6);
        }
    }
}

#[test]
fn resampling_between_walls_keeps_the_potential() {
    let sandbox = Sandbox::with_cases();
    let sheaths = "gas.toml grid.x.max=40 grid.x.boundary=walls field.background=-1 time.end=0";
    sandbox.run(
        1,
        "coarse",
        &format!("{sheaths} grid.x.points=32 initial.f=(1-exp(-x/2)-exp((x-40)/2))*M"),
    );
    let stored = "initial.f={file='coarse/snapshots/data_00000000.h5',resample=true}";
    let fine = sandbox.run(2, "fine", &format!("{sheaths} grid.x.points=128 {stored}"));
    assert_near(
        fine.last_meshes()["phi"].fold(0.0, |least: f64, &phi| least.min(phi)),
        -3.9996,
        4e-3,
    );
}

#[test]
fn stars_collapse_alike_in_si_units() {
    let stars = r#"
model = "vlasov-poisson"
constants = { n = 3.4e-51, m = 2e30, sigma = 2e4, G = 6.674e-11, rate = "sqrt(4*pi*G*m*n)", k = "0.5*rate/sigma" }
grid.x = { min = 0, max = "2*pi/k", points = 64 }
field = { kind = "gravity", G = "G" }
time.end = "6/rate"
[species.stars]
mass = "m"
v = { min = "-6*sigma", max = "6*sigma", points = 128 }
f = "n*(1 + 1e-4*cos(k*x))*exp(-(v/sigma)^2/2)/(sigma*sqrt(2*pi))"
"#;
    let [first, last] =
        [start(stars, ""), finish(stars, "")].map(|mut run| run.diagnostic("mode_1").unwrap());
    assert_near(last / first, 41.69, 0.01);
}

#[test]
fn what_no_float_can_hold_is_refused() {
    let sandbox = Sandbox::with_cases();
    for (setting, reason) in [
        ("initial.f=1e-150*M", "too small"),
        ("initial.f=1e120*M", "too large"),
        (
            "initial.f=1e99*M grid.x.max=1e99 grid.v.min=-1e10 grid.v.max=1e10",
            "other units",
        ),
    ] {
        sandbox
            .call(1, &format!("run gas.toml {setting}"))
            .fails(2, &[reason]);
    }
}

#[test]
fn converge_finds_a_reference_for_any_case_that_runs() {
    let sandbox = Sandbox::with_cases();
    let settings = format!(" {BOX} scheme.time=strang scheme.space=weno7");
    sandbox
        .call(1, &format!("converge gas.toml --dt 0.1,0.05{settings}"))
        .expect(0)
        .says(&["strang"]);
}

#[test]
fn the_work_of_a_driver_or_a_wall_is_no_drift() {
    let sandbox = Sandbox::with_cases();
    for (name, settings) in [
        ("driver", "external.Ex=0.5 time.end=2".into()),
        ("wall", format!("{BOX} {MIRRORS} walls.left.potential=10")),
    ] {
        let drift = &sandbox
            .run(1, name, &format!("gas.toml {settings}"))
            .summary()["drift"];
        assert!(drift.get("total_energy").is_none() && drift.get("mass").is_some());
    }
}

#[test]
fn mass_that_leaves_by_the_velocity_edge_is_told_from_what_walls_take() {
    let sandbox = Sandbox::with_cases();
    let settings =
        format!("gas.toml {BOX} grid.v.boundary=zero scheme.time=strang time.end=3 time.dt=3");
    let leaks = |more: &str| {
        sandbox
            .call(1, &format!("run {settings} --overwrite {more}"))
            .expect(0)
            .warnings()
            .concat()
            .contains("velocity edge")
    };
    assert!(leaks("external.Ex=3") && !leaks(""));
}

#[test]
fn collisions_beside_a_vacuum_keep_f_in_its_range() {
    let cloud = "grid.x.min=0 grid.x.max=10 grid.x.points=64 grid.v.min=-8 grid.v.max=8 grid.v.points=128 initial.f=exp(-4*(x-5)^2)*exp(-v^2/2)/sqrt(2*pi) field.kind=none collisions.frequency=1000 time.end=4";
    assert!(finish(GAS, &format!("{cloud} scheme.time=auto scheme.space=auto")).steps() < 2000);
    let mut run = finish(GAS, cloud);
    let [low, high] = ["min", "max"].map(|name| run.diagnostic(name).unwrap());
    assert!(low > -0.02 && high < 0.4, "{low} {high}");
}
