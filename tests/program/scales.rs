//! An unknown may grow by any factor that the physics gives, also from zero.

use std::f64::consts::TAU;

use crate::ranks::assert_same_in_every_way;
use crate::support::{GAS, Sandbox, assert_near, finish, largest};

#[test]
fn a_puff_fills_an_empty_box_in_any_units() {
    for size in [1.0, 1e-20] {
        let line = format!(
            "grid.x.max=1 grid.x.points=32 grid.x.boundary=walls field.kind=none initial.f=0 time.end=0.5 walls.left.inflow={size}*(0.1<t<0.15)*M"
        );
        let lost = finish(GAS, &line).diagnostic("lost_left").unwrap();
        assert_near(lost / size, -0.05 / TAU.sqrt(), 2e-4);
    }
}

#[test]
fn growth_by_thirty_powers_of_ten_keeps_the_sums_exact() {
    let line = "@strong-landau grid.x.points=21 grid.v.points=45 field.permittivity=1e15 initial.f=1e-15*M source.gain=1e-15*exp(70*t)*(2+sin(x/2))*M time.tolerance=1e-5";
    assert_same_in_every_way(line, 1.0);
    let mass = Sandbox::new()
        .run(0, "run", &format!("{line} time.end=1"))
        .last("mass");
    assert_near(mass / (4.0 * TAU * 1e-15 * 70f64.exp() / 70.0), 1.0, 1e-3);
}

/// The barometric layer is 150·exp(-x) times the Maxwellian.
#[test]
fn a_gas_that_settles_against_a_mirror_has_not_blown_up() {
    let line = "gas.toml grid.x.max=150 grid.x.points=300 grid.x.boundary=walls grid.v.min=-6 grid.v.max=6 grid.v.points=32 field.kind=none walls.left.reflect=true walls.right.reflect=true external.Ex=-1 collisions.operator=lenard-bernstein collisions.frequency=1 collisions.thermal_speed=1 scheme.time=strang time.end=200";
    let peaks = Sandbox::with_cases().run(0, "run", line).column("max");
    assert_near(
        peaks[peaks.len() - 1] / peaks[0],
        150.0 * (-0.25f64).exp(),
        3.0,
    );
}

#[test]
fn an_absorbing_layer_blinds_neither_weno_nor_the_edge_warning() {
    let (sandbox, layer) = (Sandbox::with_cases(), "1000*(abs(x-20)>18)");
    let line = format!(
        "gas.toml grid.x.max=40 grid.x.points=128 grid.v.min=-5 grid.v.max=5 field.kind=none scheme.time=strang source.loss={layer}"
    );
    let hat = format!(
        "{line} initial.f=0.5*(abs(v)<2)*(1+(abs(x-20)<4)) source.gain={layer}*0.5*(abs(v)<2) time.end=3"
    );
    assert!(largest(sandbox.run(0, "hat", &hat).column("max")) < 1.001);
    sandbox
        .call(
            0,
            &format!("run {line} source.gain={layer}*M external.Ex=1 time.end=1.3"),
        )
        .expect(0)
        .says(&["at the velocity edge"]);
}

#[test]
fn an_instability_is_caught_beside_a_source_and_collisions() {
    let unstable = "run @weak-landau time.cfl=1.2 scheme.space=linear5 --overwrite --json";
    for more in ["", "source.gain=0.1*M", "collisions.frequency=1e-3"] {
        let sandbox = Sandbox::new();
        sandbox
            .call(0, &format!("{unstable} {more} -o run"))
            .fails(3, &["has grown to", "CFL number"]);
        assert!(
            largest(crate::support::column(
                &sandbox.read("run/history.csv"),
                "max"
            )) < 1e3
        );
    }
}
