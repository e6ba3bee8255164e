//! Conductors and antennas that hold charge, and an initial field that obeys Gauss's law.

use std::f64::consts::PI;

use crate::ranks::assert_same_in_every_way;
use crate::support::{Sandbox, assert_near, finish, largest};

const VACUUM: &str = r#"
model = "vlasov"
grid.x = { min = 0, max = "2*pi", points = 16 }
field = { kind = "electromagnetic", light_speed = 3, permittivity = 2 }
time = { end = 3, dt = 0.25 }
[species.e]
charge = -1
mass = 1e12
vx = { min = -1e-9, max = 1e-9, points = 8 }
vy = { min = -1e-9, max = 1e-9, points = 8 }
f = 0
"#;

#[test]
fn a_layer_leaves_a_distant_slab_alone() {
    for scheme in ["auto", "strang time.dt=0.05"] {
        let [with, without] = [2, 0].map(|sigma| {
            let settings = format!("constants.sigma={sigma} scheme.time={scheme} time.end=4.5*pi");
            finish("distant-layers", &settings).mesh("E/x").unwrap() / 0.005
        });
        assert_near(with[128], 1.0, 2e-3);
        assert!(largest((with - without).abs()) < 1e-3, "{scheme}");
    }
}

#[test]
fn an_antenna_with_a_divergence_leaves_its_charge() {
    let mut run = finish(VACUUM, "external.Jx=sin(x)*cos(t) output.modes=[1]");
    let amplitude = -0.5 * 3f64.sin();
    assert_near(run.mesh("E/x").unwrap()[4], amplitude, 1e-9);
    assert_near(run.diagnostic("mode_1").unwrap(), amplitude.abs(), 1e-9);
    assert_near(
        run.diagnostic("field_energy").unwrap(),
        PI * amplitude.powi(2),
        1e-9,
    );
}

#[test]
fn a_conductor_shorts_out_the_field_of_a_charge_within_it() {
    let mut run = finish(VACUUM, "field.background=cos(x) field.conductivity=1");
    let amplitude = 0.5 * (-1.5f64).exp();
    assert_near(run.mesh("E/x").unwrap()[4], amplitude, 1e-8);
    assert_near(
        run.diagnostic("field_energy").unwrap(),
        PI * amplitude.powi(2),
        1e-8,
    );
}

#[test]
fn held_charge_has_the_same_bits_in_every_way() {
    assert_same_in_every_way(
        "@distant-layers grid.x.points=64 species.e.vx.points=16 field.conductivity=1+cos(pi*x/50) external.Jx=1e-3*sin(pi*x/50)",
        1.0,
    );
}

#[test]
fn an_initial_field_may_obey_gauss_and_may_have_no_other_divergence() {
    let sandbox = Sandbox::new();
    sandbox
        .outcome("@oblique-mode species.e.collisions.frequency=0")
        .0
        .stays_calm();
    let fit = sandbox
        .call(0, "fit run --column magnetic_energy --from 40 --json")
        .json();
    assert_near(fit["growth_rate"].as_f64().unwrap(), 0.182_793, 2e-5);
    sandbox
        .call(0, "check @oblique-mode field.initial.Ex=0")
        .fails(2, &["Gauss's law"]);
}
