//! Collisions between species, against Gkeyll and the equations of their moments.

use glam::DVec3;
use vlasov_idc::Simulation;

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const POINT: &str = "model = 'vlasov-poisson'
grid.x = { min = 0, max = 1, points = 1 }
field.kind = 'none'
time.end = 1";

/// Two species in a box, with a frequency that follows the temperature.
const BOX: &str = "model = 'vlasov-poisson'
constants.nu = 1
grid.x = { min = 0, max = '4*pi', points = 24 }
scheme.space = 'fourier'
time = { end = 0.4, monitor = false, dt = 0.02 }
[species.e]
charge = -1
mass = 1
v = { min = -10, max = 10, points = 63 }
f = '(1 + 0.2*cos(x/2)) * exp(-(v - 0.3*sin(x/2))^2/(2.4 + 0.4*cos(x/2))) / sqrt(2.4*pi)'
collisions = { frequency = 'nu*density/temperature^1.5', with = { i = 'nu/temperature^1.5' } }
[species.i]
charge = 1
mass = 4
v = { min = -5, max = 5, points = 63 }
f = '(1 + 0.1*sin(x/2)) * exp(-(v + 0.1)^2/0.4) / sqrt(0.4*pi)'";

#[derive(Clone, Copy, Debug)]
struct Gas {
    mass: f64,
    density: f64,
    drift: DVec3,
    temperature: f64,
}

impl Gas {
    /// Its table, on a grid that reaches to `edge` along each of the `axes`.
    fn table(self, name: &str, axes: &[&str], edge: f64, points: usize) -> String {
        let grid: String = axes
            .iter()
            .map(|axis| format!("{axis}={{min=-{edge},max={edge},points={points}}},"))
            .collect();
        let squares: Vec<_> = axes
            .iter()
            .zip(self.drift.to_array())
            .map(|(axis, u)| format!("({axis}-({u}))^2"))
            .collect();
        let (spread, count) = (self.temperature / self.mass, axes.len());
        let f = format!(
            "{}*exp(-({})/(2*{spread}))/(2*pi*{spread})^({count}/2)",
            self.density,
            squares.join("+")
        );
        format!("species.{name}={{mass={},{grid}f='{f}'}}", self.mass)
    }

    fn measured(run: &mut Simulation, name: &str, mass: f64, axes: &[&str]) -> Self {
        let mut value = |column: &str, axis: &str| {
            run.diagnostic(&format!("{column}_{name}{axis}"))
                .unwrap_or(0.0)
        };
        let (total, suffixes) = (
            value("mass", ""),
            [if axes.len() > 1 { "_x" } else { "" }, "_y", "_z"],
        );
        let drift = DVec3::from(suffixes.map(|axis| value("momentum", axis))) / total;
        let temperature = mass
            * (2.0 * value("kinetic_energy", "") / total - drift.length_squared())
            / axes.len() as f64;
        Self {
            mass,
            density: total / mass,
            drift,
            temperature,
        }
    }
}

fn gas(mass: f64, density: f64, drift: [f64; 3], temperature: f64) -> Gas {
    Gas {
        mass,
        density,
        drift: drift.into(),
        temperature,
    }
}

#[track_caller]
fn assert_totals_kept(case: &str, overrides: &str, last: &mut Simulation, columns: &[&str]) {
    let mut first = start(case, overrides);
    for column in columns {
        let before = first.diagnostic(column).unwrap();
        assert_near(
            last.diagnostic(column).unwrap(),
            before,
            2e-12 * before.abs().max(1.0),
        );
    }
}

/// Gkeyll (gkylzero 94664d7) gave these drifts and temperatures.
#[test]
fn two_species_relax_as_in_gkeyll() {
    let species = [
        gas(1.0, 1.0, [0.1, 0.0, 0.0], 1.0).table("a", &["v"], 8.0, 96),
        gas(0.05, 1.0, [2.5, 0.0, 0.0], 0.5).table("b", &["v"], 32.0, 96),
    ];
    let rates = "species.a.collisions={frequency=100,with={b=22.3607}} species.b.collisions.frequency=316.228";
    for scheme in ["", "scheme.time=auto scheme.space=auto"] {
        for (time, expected) in [
            (0.0025, [0.150742, 1.485160, 0.989005, 0.700485]),
            (0.02, [0.213243, 0.235144, 0.935597, 0.838664]),
        ] {
            let settings = format!("{} {rates} {scheme} time.end={time}", species.join(" "));
            let mut run = finish(POINT, &settings);
            let [a, b] = [("a", 1.0), ("b", 0.05)]
                .map(|(name, mass)| Gas::measured(&mut run, name, mass, &["v"]));
            for (found, expected) in [a.drift.x, b.drift.x, a.temperature, b.temperature]
                .into_iter()
                .zip(expected)
            {
                assert_near(found, expected, 1e-4);
            }
            assert_totals_kept(
                POINT,
                &settings,
                &mut run,
                &["mass_a", "mass_b", "momentum", "total_energy"],
            );
        }
    }
}

/// The moments after a unit of time, by many steps of Euler's method.
fn by_the_moment_equations(mut gases: [Gas; 3], pairs: [(usize, usize, f64); 3]) -> [Gas; 3] {
    const STEPS: usize = 400_000;
    for _ in 0..STEPS {
        let before = gases;
        for (first, second, rate) in pairs {
            for (s, r) in [(first, second), (second, first)] {
                let (own, other) = (before[s], before[r]);
                let strength = rate * other.density * before[first].mass / own.mass / STEPS as f64;
                let (gap, share) = (other.drift - own.drift, own.mass / (own.mass + other.mass));
                gases[s].drift += 0.5 * strength * gap;
                gases[s].temperature += strength
                    * share
                    * (other.temperature - own.temperature
                        + other.mass * gap.length_squared() / 3.0);
            }
        }
    }
    gases
}

#[test]
fn three_species_in_three_velocities_follow_their_moments_at_a_real_mass_ratio() {
    let (axes, names) = (["vx", "vy", "vz"], ["e", "p", "d"]);
    let gases = [
        gas(1.0, 1.0, [0.5, -0.2, 0.1], 1.0),
        gas(1836.0, 0.6, [0.0, 0.01, 0.0], 0.6),
        gas(3672.0, 0.4, [-0.005, 0.0, 0.002], 1.2),
    ];
    let tables = [(0, 7.0), (1, 0.15), (2, 0.12)]
        .map(|(one, edge)| gases[one].table(names[one], &axes, edge, 20));
    let exact = by_the_moment_equations(gases, [(0, 1, 2.0), (0, 2, 3.0), (1, 2, 1.5)]);
    for scheme in ["scheme.time=strang time.dt=0.02", "time.dt=0.1"] {
        let settings = format!(
            "{} species.e.collisions={{frequency=1,with={{p=2,d=3}}}} species.p.collisions.with.d=1.5 time.monitor=false {scheme}",
            tables.join(" ")
        );
        let mut run = finish(POINT, &settings);
        for (name, exact) in names.into_iter().zip(exact) {
            let found = Gas::measured(&mut run, name, exact.mass, &axes);
            assert_near(found.temperature, exact.temperature, 1e-4);
            assert_near(
                found.drift.distance(exact.drift) * exact.mass.sqrt(),
                0.0,
                1e-4,
            );
        }
        assert_totals_kept(
            POINT,
            &settings,
            &mut run,
            &[
                "mass_e",
                "mass_d",
                "momentum_x",
                "momentum_z",
                "total_energy",
            ],
        );
    }
}

#[test]
fn each_scheme_keeps_its_order_in_a_box() {
    let source =
        "species.e.source={gain='0.3*density_i*temperature*exp(-v^2/2)',loss='0.2*density'}";
    for further in ["", source] {
        for (scheme, order) in [("IDC3J3", 4.0), ("strang", 2.0)] {
            for mesh in ["f_e", "f_i"] {
                assert_near(
                    time_order(
                        BOX,
                        &format!("scheme.time={scheme} time.end=0.08 {further}"),
                        mesh,
                        0.02,
                    ),
                    order,
                    0.3,
                );
            }
        }
    }
}

#[test]
fn at_a_frequency_of_a_million_the_species_share_one_drift_and_temperature() {
    for scheme in ["IDC3J3", "strang", "split4"] {
        let settings = format!(
            "constants.nu=1e6 scheme.space=weno5 field.kind=none time.end=2 time.dt=0.04 scheme.time={scheme}"
        );
        let mut run = finish(BOX, &settings);
        let [e, i] = [("e", -1.0), ("i", 1.0)].map(|(name, charge)| {
            let [density, current, pressure] =
                [("density", ""), ("current", "/x"), ("pressure", "/xx")]
                    .map(|(mesh, part)| run.mesh(&format!("{mesh}_{name}{part}")).unwrap());
            [current * charge / &density, pressure / &density]
        });
        for (ours, theirs) in e.iter().zip(&i) {
            assert!(
                largest_distance(ours, theirs) < 1e-4,
                "{scheme}: {:e}",
                largest_distance(ours, theirs)
            );
        }
        assert!(run.diagnostic("min_e").unwrap() > -1e-6 && run.diagnostic("max_e").unwrap() < 0.6);
        assert_totals_kept(
            BOX,
            &settings,
            &mut run,
            &["mass_e", "mass_i", "momentum", "total_energy"],
        );
    }
}

#[test]
fn beside_a_vacuum_they_stay_finite_and_keep_their_totals() {
    let clouds = "species.e.f=(abs(x-5)<2)*exp(-v^2/2) species.i.f=(abs(x-8)<2)*exp(-2*v^2) grid.x.points=48 field.kind=none time.end=1";
    for scheme in ["IDC3J3", "strang"] {
        for (nu, space) in [(1.0, "weno5"), (1e4, "weno5"), (10.0, "monotone7")] {
            let settings =
                format!("{clouds} constants.nu={nu} scheme.time={scheme} scheme.space={space}");
            let mut run = finish(BOX, &settings);
            let [low, high] = ["min_e", "max_e"].map(|column| run.diagnostic(column).unwrap());
            assert!(low > -0.02 && high < 1.5, "{settings}: {low} {high}");
            assert_totals_kept(
                BOX,
                &settings,
                &mut run,
                &["mass_e", "mass_i", "momentum", "total_energy"],
            );
        }
    }
}

#[test]
fn the_bundled_temperatures_equalise_at_their_rate_and_are_drawn() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(0, "run", "@two-temperatures time.end=10");
    let gap = 2.0 * (run.last("kinetic_energy_electrons") - run.last("kinetic_energy_ions"));
    assert_near(gap, 1.6 * (-2f64).exp(), 1e-4);
    sandbox.call(0, "plot run").expect(0);
    assert!(sandbox.path("run/plots/energies.png").exists());
    sandbox
        .call(0, "converge @two-temperatures time.end=1 --points 48,96")
        .expect(0);
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    let sandbox = Sandbox::new();
    sandbox.write("box.toml", BOX);
    let line = format!(
        "{} scheme.space=weno5 species.i.source.gain=density_e*exp(-2*v^2) time={{end=1}}",
        sandbox.path("box.toml").display()
    );
    for scheme in ["IDC3J3", "strang"] {
        assert_same_in_every_way(&format!("{line} scheme.time={scheme}"), 0.2);
    }
}

#[test]
fn a_bad_pair_is_refused_and_a_narrow_grid_is_warned_of() {
    let sandbox = Sandbox::new();
    for (line, phrases) in [
        (
            "species.ions.collisions.with.electrons=1",
            ["named twice", "species.electrons.collisions.with.ions"],
        ),
        (
            "species.ions.collisions.with.ions=1",
            ["itself", "collisions.frequency"],
        ),
        (
            "species.ions.collisions.with.electron=1",
            ["no such species", "electrons"],
        ),
        (
            "species.ions.collisions={operator='bgk',frequency=1}",
            ["Dougherty", "species.ions.collisions.operator"],
        ),
        ("constants.rate=-1", ["with.ions", "negative"]),
        (
            "species.ions.source.loss=v^2 scheme.time=IDC3J3",
            ["depends on the velocity", "strang"],
        ),
    ] {
        sandbox
            .call(0, &format!("check @two-temperatures {line}"))
            .fails(2, &phrases);
    }
    let narrow = "run @two-temperatures species.ions.v.min=-0.8 species.ions.v.max=0.8";
    sandbox
        .call(0, narrow)
        .expect(0)
        .says(&["f_ions", "velocity edge"]);
    let coarse = "run @two-temperatures species.electrons.v.points=20 species.ions.f=100*exp(-v^2/0.04) time.dt=0.01 time.end=1 --overwrite";
    sandbox
        .call(0, coarse)
        .expect(0)
        .says(&["f_electrons is colder", "species.electrons.v.points"]);
}
