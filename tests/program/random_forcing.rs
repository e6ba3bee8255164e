//! A random force on a ring of modes.

use ndarray::s;

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const RING: &str = "flow.random_forcing={wavenumber=4,width=2,power=1e-20,interval=0.05,seed=7} scheme.time=strang scheme.space=linear5";

#[test]
fn one_draw_gives_exactly_its_power_in_any_box() {
    for grid in ["", "grid.x.max=9 grid.y.min=1 grid.x.points=21"] {
        let mut run = finish(FLUID, &format!("{RING} {grid} time.end=0.05"));
        assert_near(
            run.diagnostic("energy").unwrap() / (1e-20 * 0.05),
            1.0,
            1e-9,
        );
    }
}

/// Each of the 24 waves forgets itself in `1/drag`, so the mean over 150 of those times errs by 1.7%.
#[test]
fn the_mean_energy_is_the_power_over_twice_the_drag() {
    let sandbox = Sandbox::with_cases();
    let run = sandbox.run(
        0,
        "run",
        &format!("fluid.toml {RING} flow.drag=0.2 time.dt=0.05 time.end=775"),
    );
    let mean = |column: &str| run.column(column)[500..].iter().sum::<f64>() / 15_001.0 / 1e-20;
    assert_near(mean("energy") * 0.4, 1.0, 0.05);
    assert_near(mean("forcing_power"), 1.0, 0.05);
    sandbox.call(0, "plot run").expect(0);
    assert!(sandbox.path("run/plots/spectrum.png").exists());
}

#[test]
fn the_force_depends_on_the_seed_but_not_on_the_step_the_scheme_or_the_grid() {
    let vorticity = |settings: &str| {
        finish(FLUID, &format!("{RING} time.end=0.52 {settings}"))
            .mesh("omega")
            .unwrap()
    };
    let plain = vorticity("");
    let size = largest(plain.abs());
    let finer = vorticity("grid.x.points=32 grid.y.points=48")
        .slice_move(s![..;2, ..;3])
        .into_dyn();
    for other in [
        vorticity("time.dt=0.01"),
        vorticity("scheme.time=IDC3J3"),
        vorticity("scheme.time=auto"),
        finer,
    ] {
        assert!(largest_distance(&plain, &other) < 1e-8 * size);
    }
    assert!(largest_distance(&plain, &vorticity("flow.random_forcing.seed=8")) > 0.5 * size);
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    let case =
        "@forced-turbulence grid.x.points=50 grid.y.points=48 flow.forcing=sin(y-t) time={end=1}";
    for scheme in ["IDC3J3", "auto"] {
        assert_same_in_every_way(
            &format!("{case} scheme.time={scheme} output.history_every=1"),
            0.24,
        );
    }
}

#[test]
fn a_ring_that_the_grid_lacks_is_refused_and_a_long_step_is_warned_of() {
    let sandbox = Sandbox::with_cases();
    let check = |settings: &str| sandbox.call(0, &format!("check fluid.toml {RING} {settings}"));
    check("flow.random_forcing.wavenumber=7").fails(2, &["reaches mode 8", "more points"]);
    check("flow.random_forcing.wavenumber=1.7 flow.random_forcing.width=0.1")
        .fails(2, &["no mode", "widen"]);
    check("flow.random_forcing.interval=0").fails(2, &["interval", "above 0"]);
    check("time.dt=0.12")
        .expect(0)
        .says(&["passes over a switch of flow.random_forcing"]);
    assert_eq!(check("time.dt=0.025").expect(0).warnings(), [""; 0]);
}
