//! Walls that absorb, emit and reflect.

use ndarray::{ArrayD, Axis, Slice};

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const BOX: &str = "model = 'vlasov-poisson'
    grid.x = { min = -2, max = 2, points = 32, boundary = 'walls' }
    grid.v = { min = -8, max = 8, points = 64 }
    initial.f = '(1 + 0.5*sin(x)) * exp(-(v - 0.5)^2/2) / sqrt(2*pi)'
    time.end = 1";

/// The order with which `solution`, a formula of x, v and `T`, is met as all of the grid is
/// refined.
fn order(solution: &str, overrides: &str) -> f64 {
    let [coarse, fine] = [32, 64].map(|points| {
        let at = |time: &str| {
            format!(
                "grid.x.points={points} grid.v.points={} initial.f={}",
                4 * points,
                solution.replace('T', time)
            )
        };
        let exact = start(BOX, &at("1")).mesh("f").unwrap();
        mean_distance(
            &finish(BOX, &format!("{} time.cfl=0.6 {overrides}", at("0")))
                .mesh("f")
                .unwrap(),
            &exact,
        )
    });
    (coarse / fine).log2()
}

#[test]
fn idc_keeps_its_order_on_an_equilibrium() {
    let solution = |x: &str| format!("0.32/cos(0.4*{x})^2*exp(-v^2/2)/sqrt(2*pi)");
    let walls = format!(
        "walls.left.inflow={0} walls.right.inflow={0}",
        solution("2")
    );
    for space in ["linear5", "weno5"] {
        let measured = order(&solution("x"), &format!("{walls} scheme.space={space}"));
        assert!(measured > 4.0, "{space}: {measured}");
    }
}

/// Free streaming in the uniform field `cos(t)`.
#[test]
fn idc_keeps_its_order_with_an_inflow_that_changes() {
    let solution = |x: &str, t: &str| {
        format!("(2+sin({x}-(v-sin({t}))*{t}-1+cos({t})))*exp(-(v-sin({t}))^2/2)")
    };
    let walls = format!(
        "walls.left.inflow={} walls.right.inflow={}",
        solution("-2", "t"),
        solution("2", "t")
    );
    for variant in ["scheme.space=linear5", "scheme.space=weno5"] {
        let measured = order(
            &solution("x", "T"),
            &format!("{walls} field.kind=none external.Ex=cos(t) {variant}"),
        );
        assert!(measured > 3.9, "{variant}: {measured}");
    }
}

#[test]
fn what_is_lost_at_the_walls_closes_the_balance_of_mass() {
    for walls in [
        "",
        "walls.left.inflow=(1+t)*exp(-v^2) walls.right.potential=sin(t)",
        "walls.right.reflect=true walls.right.field=0",
    ] {
        for scheme in [
            "lie time.dt=0.3",
            "strang time.dt=1 scheme.space=weno9",
            "strang scheme.positive=true",
            "IDC3J3",
            "IDC2J1 scheme.space=linear3",
            "IDC-Strang3J1",
            "IDC3J2 collisions.frequency=3",
        ] {
            if walls.contains("inflow") && scheme.contains("Strang") {
                continue;
            }
            let overrides = format!("{walls} scheme.time={scheme}");
            let mut simulation = finish(BOX, &overrides);
            let [mass, left, right] = ["mass", "lost_left", "lost_right"]
                .map(|name| simulation.diagnostic(name).unwrap());
            let balance = mass + left + right - start(BOX, &overrides).diagnostic("mass").unwrap();
            assert!(
                balance.abs() < 1e-12 && left.abs() > 0.01,
                "{overrides}: {balance:e}"
            );
        }
    }
}

#[test]
fn two_mirrors_give_the_symmetric_run_of_twice_the_length() {
    let wave =
        "initial.f=(1+0.3*cos(pi*x/4)+0.2*v*sin(pi*x/4))*exp(-v^2/2)/sqrt(2*pi) time.end=1.2";
    let mirrors = "grid.x.min=0 grid.x.max=4 walls.left.reflect=true walls.right.reflect=true walls.left.field=0";
    let doubled = "grid.x.boundary=periodic grid.x.min=1/16 grid.x.max=8+1/16 grid.x.points=64";
    for (field, background, tolerance) in [
        ("field.kind=none", "", 1e-13),
        ("", "field.background=-1", 1e-7),
    ] {
        for scheme in [
            "IDC3J3 time.dt=0.015",
            "strang time.dt=0.6",
            "split4 time.dt=0.3 scheme.space=linear7",
        ] {
            let shared = format!("{wave} {field} scheme.time={scheme}");
            let ours = finish(BOX, &format!("{shared} {mirrors} {background}"))
                .mesh("f")
                .unwrap();
            let mut whole = finish(BOX, &format!("{shared} {doubled}"))
                .mesh("f")
                .unwrap();
            whole.slice_axis_inplace(Axis(0), Slice::from(..32));
            let error = largest_distance(&ours, &whole);
            assert!(error < tolerance, "{shared}: {error:e}");
        }
    }
}

#[test]
fn an_absorbing_wall_does_not_ring_and_lets_nothing_in() {
    let full = "initial.f=exp(-v^2/2) field.kind=none grid.x.points=64 time.end=0.5";
    for (scheme, ripple) in [
        ("IDC3J3", 2e-3),
        ("strang time.dt=0.1", 2e-3),
        ("strang scheme.positive=true scheme.space=linear5", 0.0),
    ] {
        let mut simulation = start(BOX, &format!("{full} scheme.time={scheme}"));
        let mut before = f64::INFINITY;
        while !simulation.is_finished() {
            simulation.step().unwrap();
            let [mass, low, high] =
                ["mass", "min", "max"].map(|name| simulation.diagnostic(name).unwrap());
            assert!(
                mass < before && low >= -ripple && (ripple == 0.0 || high < 1.0 + ripple),
                "{scheme}: {low:e}, {high}"
            );
            before = mass;
        }
        assert_near(simulation.diagnostic("flux_right").unwrap(), 1.0, 0.01);
        assert_near(simulation.diagnostic("lost_left").unwrap(), 0.5, 0.005);
    }
}

#[test]
fn the_walls_set_the_potential_and_the_field() {
    let charged = "initial.f=exp(-v^2/2)/sqrt(2*pi) field.permittivity=2 time.end=0";
    for (walls, slope, offset) in [
        ("walls.left.potential=3 walls.right.potential=1", -0.5, 3.0),
        ("walls.left.field=1 walls.right.potential=1", -2.0, 6.0),
        ("walls.left.potential=3 walls.right.field=1", 0.0, 4.0),
    ] {
        let mut simulation = start(BOX, &format!("{charged} {walls}"));
        let along = |rule: &dyn Fn(f64) -> f64| {
            ArrayD::from_shape_fn(vec![32], |index| rule(-2.0 + (index[0] as f64 + 0.5) / 8.0))
        };
        assert!(
            largest_distance(
                &simulation.mesh("phi").unwrap(),
                &along(&|x| offset + slope * x - x * x / 4.0)
            ) < 1e-12,
            "{walls}"
        );
        assert!(
            largest_distance(
                &simulation.mesh("E/x").unwrap(),
                &along(&|x| x / 2.0 - slope)
            ) < 1e-12,
            "{walls}"
        );
    }
}

/// The values solve the steady equations.
#[test]
fn the_diode_has_langmuirs_barrier_and_flux() {
    let mut simulation = finish("diode", "");
    let barrier = simulation
        .mesh("phi")
        .unwrap()
        .fold(0.0, |most: f64, &value| most.max(value));
    assert_near(barrier / 1.47729, 1.0, 0.01);
    assert_near(
        simulation.diagnostic("flux_right").unwrap() / 0.091061,
        1.0,
        0.01,
    );
}

#[test]
fn a_floating_sheath_draws_no_current_and_meets_bohms_criterion() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(0, "run", "@sheath");
    let [electrons, ions] = ["electrons", "ions"]
        .map(|name| *run.column(&format!("flux_right_{name}")).last().unwrap());
    // The integral of the source.
    let supply = 0.004 * 25.0 * 0.906402;
    assert!(
        (electrons / ions - 1.0).abs() < 0.01 && (ions / supply - 1.0).abs() < 0.02,
        "{electrons}, {ions}"
    );
    let meshes = run.last_meshes();
    let (density, flux) = (&meshes["density_ions"], &meshes["current_ions/x"]);
    let edge = (0..128)
        .find(|&cell| meshes["density_electrons"][cell] < 0.9 * density[cell])
        .unwrap();
    assert!(edge > 96 && flux[edge] / density[edge] > 0.1, "{edge}");
    sandbox.call(0, "plot run").expect(0);
    assert!(
        ["wall_fluxes", "profiles"]
            .iter()
            .all(|name| sandbox.path(&format!("run/plots/{name}.png")).exists())
    );
}

/// Gkeyll's own values move by 8e-5 between two of its grids.
#[test]
fn auto_leaves_as_many_particles_beside_a_wall_as_gkeyll() {
    let sandbox = Sandbox::new();
    let (outcome, run) = sandbox.outcome("@emptying-sheath output.history_every=1e9");
    outcome.stays_calm();
    for (name, left) in [("mass_electrons", 0.974541), ("mass_ions", 0.984531)] {
        assert_near(run.last(name) / run.column(name)[0], left, 1e-4);
    }
}

#[test]
fn converge_and_input_arrays_know_the_centres_of_cells() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", BOX);
    let smooth = "case.toml initial.f=exp(-4*x^2-v^2) scheme.space=linear5 time.end=0.1";
    let table = sandbox
        .call(0, &format!("converge {smooth} --points 32,64 --json"))
        .json();
    assert!(table["rows"][1]["order"].as_f64().unwrap() > 4.0, "{table}");
    sandbox.run(0, "first", smooth);
    let again = "check case.toml initial.f={file='first/snapshots/data_00000000.h5'}";
    assert_eq!(sandbox.call(0, again).expect(0).warnings(), [""; 0]);
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    let grid = "grid.x.points=231 grid.v.points=211 initial.f=exp(-v^2)";
    assert_same_in_every_way(
        &format!("@diode {grid} walls.right.reflect=true walls.left.potential=t"),
        0.05,
    );
    assert_same_in_every_way("@sheath time.dt=0.4 output.history_every=1", 1.6);
    let turning = "grid.x.boundary=walls walls.left.reflect=true field.background=-1 scheme.time=IDC-Strang3J1 scheme.space=weno5 time.cfl=0.5";
    assert_same_in_every_way(&format!("@bernstein {turning}"), 0.1);
}

#[test]
fn what_cannot_be_right_at_a_wall_is_refused_with_the_cure() {
    let sandbox = Sandbox::new();
    for (line, phrases) in [
        ("@diode scheme.space=fourier", ["periodic", "linear9"]),
        ("@diode scheme.space=weno7", ["ghost cells", "weno5"]),
        ("@diode field.screening_length=1", ["screening", "species"]),
        ("@diode scheme.time=IDC-Strang3J1", ["inflow", "IDC3J3"]),
        ("@diode scheme.time=split4", ["backwards", "IDC3J3"]),
        (
            "@diode walls.left.field=0",
            ["contradicts", "one of the two"],
        ),
        (
            "@diode walls.left.reflect=true",
            ["walls.left.inflow", "mirror"],
        ),
        (
            "@diode walls.left.potential=1/t",
            ["walls.left.potential", "not finite"],
        ),
        (
            "@diode walls.right.reflect=true grid.v.min=-5",
            ["opposite", "negative of max"],
        ),
        (
            "@sheath walls.right={field=1}",
            ["walls.right.field", "potential at one wall"],
        ),
        (
            "@sheath walls.right.inflow=exp(-v^2)",
            ["which species", "electrons ="],
        ),
        (
            "@sheath walls.right.inflow.ion=1",
            ["no such species", "ions"],
        ),
        (
            "@weak-landau walls.left.potential=1",
            ["periodic", "boundary"],
        ),
        (
            "@landau-2d2v grid.x.boundary=walls",
            ["one axis of space", "remove y"],
        ),
        ("@shear-layer grid.x.boundary=walls", ["only for", "plasma"]),
    ] {
        sandbox.call(0, &format!("check {line}")).fails(2, &phrases);
    }
}
