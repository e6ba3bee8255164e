//! Dougherty, Lenard-Bernstein and BGK collisions.

use ndarray::ArrayD;

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const CASE: &str = "collisional-landau";
const BGK: &str = "collisions.operator=bgk";
const DOUGHERTY: &str = "collisions.operator=dougherty";
const FIXED: &str = "collisions.operator=lenard-bernstein collisions.thermal_speed=1";
const FOUR_AXES: &str = "model = 'vlasov-poisson'
    grid.x = { min = 0, max = '4*pi', points = 6 }
    grid.y = { min = 0, max = '4*pi', points = 6 }
    grid.vx = { min = -9, max = 9, points = 40 }
    grid.vy = { min = -7, max = 8, points = 44 }
    initial.f = 'exp(-(vx - 0.3)^2/3 - vy^2) / 5'
    collisions.frequency = 0.5
    scheme.space = 'linear5'
    time.end = 1";

/// The roots are those of the linearised equations, at k = 0.5 and a frequency of 0.1.
#[test]
fn a_langmuir_wave_has_the_root_of_each_operator() {
    for (operator, root) in [
        (FIXED, [1.364254, -0.210741]),
        (DOUGHERTY, [1.388729, -0.105369]),
        (BGK, [1.401930, -0.132698]),
    ] {
        for scheme in ["IDC3J3", "strang time.dt=0.02", "split4 time.dt=0.1"] {
            let line = format!(
                "@{CASE} {operator} scheme.time={scheme} scheme.space=linear7 grid.x.points=16 constants.alpha=1e-6"
            );
            let mode =
                format!("{line} initial.f=(1+alpha*cos(k*x)*v)*exp(-v^2/2)/sqrt(2*pi) time.end=30");
            assert_root(&mode, 15.0, root, 2e-4);
        }
    }
}

/// The cumulants of orders 3 and 4 at the first point of space.
fn cumulants(f: &ArrayD<f64>) -> [f64; 2] {
    let points = f.shape()[1];
    let v = |cell: usize| -8.0 + 16.0 * cell as f64 / points as f64;
    let sum = |power: i32, about: f64| {
        (0..points)
            .map(|cell| (v(cell) - about).powi(power) * f[[0, cell]])
            .sum::<f64>()
    };
    let [second, third, fourth] =
        [2, 3, 4].map(|power| sum(power, sum(1, 0.0) / sum(0, 0.0)) / sum(0, 0.0));
    [third, fourth - 3.0 * second * second]
}

#[test]
fn a_uniform_plasma_relaxes_at_the_known_rates_with_the_default_step() {
    let beams = "initial.f=exp(-2*(v-1.5)^2)+3*exp(-(v+0.5)^2) grid.x.points=8 grid.x.max=1e4 field.kind=none collisions.frequency=2 time.end=0.4";
    let before = cumulants(&start(CASE, beams).mesh("f").unwrap());
    for (operator, multiples) in [(DOUGHERTY, [3.0, 4.0]), (BGK, [1.0, 1.0])] {
        for scheme in ["IDC3J3", "strang", "split6"] {
            let after = cumulants(
                &finish(CASE, &format!("{beams} {operator} scheme.time={scheme}"))
                    .mesh("f")
                    .unwrap(),
            );
            for order in 0..2 {
                assert_near(
                    (before[order] / after[order]).ln() / 0.8,
                    multiples[order],
                    2e-3,
                );
            }
        }
    }
}

#[test]
fn an_anisotropy_decays_at_the_rate_of_each_operator() {
    for (operator, rate) in [(DOUGHERTY, 1.0), (BGK, 0.5)] {
        for scheme in ["IDC3J3", "strang"] {
            let overrides = format!("{operator} scheme.time={scheme}");
            let [before, after] = [start, finish].map(|stage| {
                let mut simulation = stage(FOUR_AXES, &overrides);
                (simulation.mesh("pressure/xx").unwrap() - simulation.mesh("pressure/yy").unwrap())
                    [[0, 0]]
            });
            assert_near((before / after).ln(), rate, 1e-3);
        }
    }
}

#[test]
fn mass_momentum_and_energy_are_kept_at_any_frequency_even_where_f_reaches_the_edge() {
    let wide = "initial.f=exp(-(v-3)^2/8)+exp(-(v+2)^2) grid.x.points=8 field.kind=none time.dt=0.05 time.end=0.5";
    for operator in [DOUGHERTY, BGK] {
        for frequency in [0.1, 30.0, 1e6] {
            for scheme in ["IDC3J3", "strang", "split4"] {
                for (case, data, momentum) in [
                    (CASE, wide, "momentum"),
                    (FOUR_AXES, "time.dt=0.1 time.end=0.2", "momentum_x"),
                ] {
                    let overrides = format!(
                        "{data} {operator} collisions.frequency={frequency} scheme.time={scheme}"
                    );
                    let (mut before, mut after) =
                        (start(case, &overrides), finish(case, &overrides));
                    // IDC's first step sums the frequency times a departure from equilibrium.
                    let tolerance = if scheme == "IDC3J3" {
                        1e-13 + 1e-16 * frequency
                    } else {
                        1e-13
                    };
                    for name in ["mass", momentum, "kinetic_energy"] {
                        let drift = after.diagnostic(name).unwrap()
                            / before.diagnostic(name).unwrap()
                            - 1.0;
                        assert!(drift.abs() < tolerance, "{overrides}: {name} {drift:e}");
                    }
                }
            }
        }
    }
}

#[test]
fn the_operator_has_order_four_in_velocity() {
    // Under Lenard-Bernstein a shifted Maxwellian keeps its shape, and its drift decays.
    let [coarse, fine] = [48, 96].map(|points| {
        let shared = format!("{FIXED} collisions.frequency=1 grid.x.points=8 grid.v.points={points} time.end=0.5 time.dt=0.01");
        let exact = start(CASE, &format!("{shared} initial.f=exp(-(v-exp(-0.5))^2/2)")).mesh("f").unwrap();
        largest_distance(&finish(CASE, &format!("{shared} initial.f=exp(-(v-1)^2/2)")).mesh("f").unwrap(), &exact)
    });
    assert_near((coarse / fine).log2(), 4.0, 0.15);
}

#[test]
fn idc_keeps_order_four_also_beside_any_loss() {
    let wave =
        "constants.alpha=0.2 grid.x.points=96 grid.v.points=128 scheme.space=linear9 time.end=0.48";
    for terms in [
        BGK,
        DOUGHERTY,
        FIXED,
        "collisions.frequency=0.2+0.1*sin(x/2-3*t) source.loss=1+cos(x/2)",
        "source.loss=v^2/9 source.gain=exp(-v^2)",
    ] {
        let order = time_order(CASE, &format!("{wave} {terms}"), "f", 0.016);
        assert!((order - 4.0).abs() < 0.3, "{terms}: {order}");
    }
    assert_near(time_order(FOUR_AXES, "time.end=0.4", "f", 0.025), 4.0, 0.3);
}

/// A linear reconstruction rings at the jumps, so it is held only to the invariants.
#[test]
fn a_vacuum_and_negative_ripples_do_no_harm() {
    let puff = "initial.f=(abs(x-6)<1)*(abs(v-1)<1) field.kind=none grid.x.points=64 grid.v.points=64 time.end=2";
    for operator in [DOUGHERTY, BGK] {
        for frequency in [1.0, 1e3, 1e6] {
            for scheme in [
                "IDC3J3",
                "strang scheme.space=linear5 time.cfl=0.6",
                "IDC3J3 scheme.space=linear5",
            ] {
                let overrides = format!(
                    "{puff} {operator} collisions.frequency={frequency} scheme.time={scheme}"
                );
                let (mut before, mut after) = (start(CASE, &overrides), finish(CASE, &overrides));
                let [mass, energy] = ["mass", "kinetic_energy"]
                    .map(|name| after.diagnostic(name).unwrap() / before.diagnostic(name).unwrap());
                let [low, high] = ["min", "max"].map(|name| after.diagnostic(name).unwrap());
                assert!(
                    (mass - 1.0).abs() < 1e-9
                        && (energy - 1.0).abs() < 1e-6
                        && (scheme.contains("linear") || low > -0.1 && high < 2.0),
                    "{overrides}: {mass} {energy} {low} {high}"
                );
            }
        }
    }
}

/// The density of Sod's problem for γ = 3, at `speed` = distance over time.
fn riemann_density(speed: f64) -> f64 {
    let sound = 3f64.sqrt();
    let behind_fan = |p: f64| sound * (1.0 - p.cbrt());
    let behind_shock = |p: f64| (p - 0.1) * (4.0 / (p + 0.05)).sqrt();
    let (mut low, mut high) = (0.1, 1.0);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if behind_fan(middle) > behind_shock(middle) {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    let (u, shocked) = (behind_fan(low), 0.125 * (low + 0.05) / (0.5 * low + 0.1));
    if speed < u {
        (0.5 * (1.0 - speed / sound)).clamp(low.cbrt(), 1.0)
    } else if speed < u * shocked / (shocked - 0.125) {
        shocked
    } else {
        0.125
    }
}

#[test]
fn the_shock_tube_approaches_the_riemann_solution() {
    for operator in [BGK, DOUGHERTY] {
        let [coarse, fine] = [100, 400].map(|points| {
            let density = finish("shock-tube", &format!("{operator} grid.x.points={points}"))
                .mesh("density")
                .unwrap();
            let exact = |cell: usize| {
                riemann_density(((2.0 * cell as f64 / points as f64 - 1.0).abs() - 0.5) / 0.1)
            };
            (0..points)
                .map(|cell| (density[cell] - exact(cell)).abs())
                .sum::<f64>()
                / points as f64
        });
        assert!(
            fine < 0.4 * coarse && fine < 5e-3,
            "{operator}: {coarse}, {fine}"
        );
    }
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    let case = format!(
        "@{CASE} constants.alpha=0.3 grid.x.points=251 grid.v.points=203 collisions.frequency=1+sin(x/2-t)"
    );
    for variant in [
        "source.loss=v^2/50 field.background=cos(x)",
        "scheme.time=strang collisions.operator=bgk source.gain=exp(-v^2)*cos(t) field.screening_length=2",
        "scheme.time=split4 source.loss=1+cos(x)",
    ] {
        assert_same_in_every_way(&format!("{case} {variant}"), 0.04);
    }
    assert_same_in_every_way(
        "@ion-acoustic species.ions.collisions.frequency=1 species.electrons.source.loss=0.1",
        0.2,
    );
}

#[test]
fn a_pairing_that_would_be_wrong_is_refused() {
    let sandbox = Sandbox::new();
    for (line, phrases) in [
        ("scheme.time=split6-vp", ["without collisions", "split6"]),
        (
            "scheme.time=IDC-Strang3J1",
            ["cannot take collisions", "IDC3J3"],
        ),
        (
            "scheme.time=strang scheme.positive=true",
            ["scheme.positive", "collisions"],
        ),
        ("collisions.frequency=cos(t)", ["negative", "max(0"]),
        ("collisions.operator=bkg", ["collisions.operator", "bgk"]),
        (
            "collisions.thermal_speed=1",
            ["keeps the temperature", "lenard-bernstein"],
        ),
        (
            "collisions.operator=lenard-bernstein",
            ["thermal_speed", "missing"],
        ),
        (
            "collisions.operator=lenard-bernstein collisions.thermal_speed=0.01",
            ["no thermal speed below", "more velocity"],
        ),
    ] {
        sandbox
            .call(0, &format!("check @{CASE} {line}"))
            .fails(2, &phrases);
    }
    sandbox
        .call(0, "check @ion-acoustic collisions.frequency=1")
        .fails(2, &["species.NAME.collisions"]);
    sandbox
        .call(0, "check @kolmogorov collisions.frequency=1")
        .fails(2, &["no such table"]);
}
