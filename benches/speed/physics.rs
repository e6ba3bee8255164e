//! Large steps in the flows, and what further terms cost.

use std::process::Command;

use crate::table::Target::{AtLeast, AtMost, Unset};
use crate::table::{cost_row, row};
use crate::work::{Measured, PROGRAM, Work, output_of, scratch};

fn smooth_flow(settings: &str, steps: usize) -> Work {
    let flow = "initial.rho=sin(y)+0.5*cos(x/2)+0.3*cos(x+y) grid.x.points=512 grid.y.points=512 \
        scheme.space=linear5 output.meshes=['rho']";
    Work::new(
        "kelvin-helmholtz",
        &format!("{flow} {settings}"),
        2.0 / steps as f64,
        steps,
    )
}

/// The mean distance between the last snapshots in two folders.
fn distance(folders: [&str; 2]) -> f64 {
    let last = |folder| {
        let files = std::fs::read_dir(scratch(folder).join("snapshots")).expect("a run");
        files
            .map(|entry| entry.expect("a file").path())
            .max()
            .expect("a snapshot")
    };
    let text = output_of(
        Command::new(PROGRAM)
            .args(["diff", "--json"])
            .args(folders.map(last)),
    );
    let mean = text
        .lines()
        .find_map(|line| line.trim().strip_prefix("\"mean\": "));
    mean.and_then(|mean| mean.trim_end_matches(',').parse().ok())
        .expect("a mean")
}

pub fn large_steps() {
    row(
        "Flow, 512²: a sweep at CFL 20 over one at 0.6",
        AtMost(2.0),
        || {
            let sweeping = |cfl: f64| {
                let measured = smooth_flow(
                    &format!("scheme.time=lie scheme.space=weno5 time.cfl={cfl} time.end={cfl}/3"),
                    1,
                )
                .run();
                let sweeps = measured
                    .phases()
                    .into_iter()
                    .filter(|phase| phase.0.ends_with("sweeps"));
                1e9 * sweeps.map(|phase| phase.1).sum::<f64>()
                    / (2.0 * measured.get("steps") * measured.get("points"))
            };
            let (short, long) = (sweeping(0.6), sweeping(20.0));
            (long / short, format!("{long:.2} ns over {short:.2}"))
        },
    );
    row(
        "Flow, 512², to an error of 1e-6: IDC3J3's time over `split4`'s",
        AtLeast(8.0),
        || {
            let seconds = |measured: Measured| measured.get("step_seconds") * measured.get("steps");
            // IDC takes the longest step at which it is stable, and its error is then far smaller.
            let corrected =
                seconds(smooth_flow("scheme.time=IDC3J3 time.cfl=0.7", 1).run_in("other"));
            let composed = seconds(smooth_flow("scheme.time=split4", 8).run());
            let error = distance(["run", "other"]);
            assert!(error < 1e-6, "the error is {error:e}");
            (
                corrected / composed,
                format!("{corrected:.2} s over {composed:.3}; error {error:.1e}"),
            )
        },
    );
}

pub fn further_terms() {
    let strang = Work::landau(1024, "strang", "weno5");
    for (name, periodic) in [
        ("`strang`", &strang),
        ("IDC3J3", &Work::landau(1024, "IDC3J3", "weno5")),
    ] {
        let walled = periodic
            .with("grid.x.boundary=walls walls.left.inflow=exp(-v^2/2)/2 field.background=-1");
        cost_row(
            &format!("Walls, {name}, 1024²: relative time"),
            AtMost(1.25),
            &walled,
            periodic,
        );
    }
    for (operator, most) in [("dougherty", 3.0), ("bgk", 2.5)] {
        let work = strang.with(&format!(
            "collisions.operator={operator} collisions.frequency=0.1"
        ));
        cost_row(
            &format!("Collisions, {operator}, `strang`, 1024²: relative time"),
            AtMost(most),
            &work,
            &strang,
        );
    }
}

pub fn field_laws() {
    let plain = Work::landau(512, "strang", "linear9");
    cost_row(
        "Boltzmann electrons, `strang`, 512²: relative time",
        AtMost(1.5),
        &plain.with("field.boltzmann.temperature=1"),
        &plain,
    );
    let periodic = smooth_flow("scheme.time=split4 initial.rho=exp(-(x-6)^2-3*(y-3)^2)", 8);
    let isolated = periodic.with("flow.boundary=isolated");
    cost_row(
        "An isolated flow, `split4`, 512²: relative time",
        AtMost(2.5),
        &isolated,
        &periodic,
    );
    cost_row(
        "The same in a round wall",
        Unset,
        &isolated.with("flow.wall_radius=15"),
        &periodic,
    );
}

pub fn relativity() {
    let plain = Work::landau(512, "split4", "linear9");
    cost_row(
        "Relativity, `split4`, 512²: relative time",
        AtMost(1.1),
        &plain.with("relativistic=true field.light_speed=3"),
        &plain,
    );
}

pub fn rotation() {
    row(
        "1D2V with `Bz`, 128³: a sweep over one in 1D1V",
        AtMost(1.3),
        || {
            let cube = "grid.x.points=128 grid.vx.points=128 grid.vy.points=128 scheme.time=lie scheme.space=weno5 output.modes=[1]";
            let (square, turning) = (
                Work::landau(1448, "lie", "weno5"),
                Work::new("bernstein", cube, 0.05, 30),
            );
            let (unit, measured) = (square.nanoseconds() / 2.0, turning.run());
            let cost = measured.get("point_step_nanoseconds") / 4.0;
            (
                cost / unit,
                format!("{cost:.2} ns over {unit:.2}; {}", measured.profile()),
            )
        },
    );
}

pub fn maxwell() {
    let evolving = Work::new(
        "weibel",
        "scheme.time=split4 scheme.space=monotone7",
        1.0,
        30,
    );
    let fixed = evolving.with("field={} external.Bz=0.01");
    cost_row(
        "Maxwell's equations over a fixed `Bz`, `split4`, 64³: relative time",
        AtMost(1.5),
        &evolving,
        &fixed,
    );
    cost_row(
        "A hundredfold speed of light, `split4`, 64³: relative time",
        Unset,
        &evolving.with("field.light_speed=100"),
        &evolving,
    );
}

pub fn mixtures() {
    let grid =
        "grid.x.points=512 grid.x.max=50 species.electrons.v.points=512 species.ions.v.points=512";
    let reading = Work::new(
        "two-temperatures",
        &format!("{grid} scheme.time=strang scheme.space=weno5"),
        0.02,
        30,
    );
    let apart = reading
        .with("species.electrons.collisions={frequency=1} species.ions.collisions.frequency=1");
    for (name, work) in [
        ("", reading.with("species.electrons.collisions.frequency=1")),
        (" that read the plasma", reading),
    ] {
        cost_row(
            &format!("Collisions between species{name}, over those within, 512²"),
            Unset,
            &work,
            &apart,
        );
    }
}

pub fn estimates() {
    for (time, space, step, end, most) in [
        ("strang", "linear5", "tolerance=1e-5", 10, 1.0 / 3.0),
        ("split4", "linear7", "tolerance=1e-8", 40, 1.0 / 3.0),
        ("IDC3J3", "weno5", "tolerance=1e-6", 2, 1.0 / 3.0),
        ("strang", "linear5", "dt=0.01", 40, 0.03),
        ("IDC3J3", "weno5", "cfl=0.6", 20, 0.03),
    ] {
        let work = Work::landau(256, time, space)
            .with(&format!("time.monitor=true time.{step} time.end={end}"));
        row(
            &format!("Error estimates, `{time}` + `{space}`, 256², {step}: share of the run"),
            AtMost(most),
            || {
                let measured = work.run();
                let probing = measured
                    .phases()
                    .into_iter()
                    .filter(|phase| phase.0 == "probes");
                (
                    probing.map(|phase| phase.1).sum::<f64>() / measured.seconds(),
                    format!("{} steps", measured.get("steps")),
                )
            },
        );
    }
}

pub fn monotone() {
    for (space, most) in [("monotone5", 1.0), ("monotone7", 1.2)] {
        let [work, weno] = [space, "weno5"].map(|space| Work::landau(1024, "lie", space));
        cost_row(
            &format!("`{space}` over `weno5`, `lie`, 1024²: relative time"),
            AtMost(most),
            &work,
            &weno,
        );
    }
}

pub fn own_columns() {
    let plain = Work::landau(512, "split4", "linear9").with("time.end=3 output.history_every=1");
    let columns = "output.columns={centroid='integral(x*f)/integral(f)',tail='integral((v>3)*f)',work='integral(v*Ex*f)',\
                   emittance='sqrt(integral(x^2*f)*integral(v^2*f)-integral(x*v*f)^2)/integral(f)'}";
    row(
        "Four columns over phase space, `split4`, 512²: what they add to a step",
        AtMost(0.25),
        || {
            let [without, with] = [plain.run(), plain.with(columns).run()].map(|one| {
                (
                    one.phase("diagnostics") / one.get("steps"),
                    one.get("step_seconds"),
                )
            });
            (
                (with.0 - without.0) / with.1,
                format!("{:.2} ms a step", 1e3 * with.1),
            )
        },
    );
}

pub fn whole_runs() {
    let plain = Work::landau(512, "strang", "weno5");
    for (name, setting, most) in [
        (
            "a gain that pulsates",
            "source.gain=exp(-(x-6)^2-v^2/2)*(1+sin(t))",
            1.5,
        ),
        (
            "a gain that moves",
            "source.gain=exp(-(x-6-sin(t))^2-v^2/2)",
            3.0,
        ),
        ("a steady gain", "source.gain=exp(-(x-6)^2-v^2/2)", 1.3),
        ("Dougherty collisions", "collisions.frequency=0.1", 1.8),
    ] {
        let plain = plain.with("time.end=10");
        cost_row(
            &format!("Whole runs: `strang`, 512², with {name}"),
            AtMost(most),
            &plain.with(setting),
            &plain,
        );
    }
    let grid = "grid.x.points=16 grid.y.points=16 grid.z.points=16 grid.vx.points=32 grid.vy.points=32 grid.vz.points=32";
    let large = Work::new(
        "landau-3d3v",
        &format!("{grid} scheme.time=strang scheme.space=linear5 output.mesh_intervals={{}}"),
        0.1,
        2,
    );
    row(
        "Whole runs: 16³ × 32³, all but steps and writing, in steps",
        AtMost(2.5),
        || {
            let measured = large.run();
            let (step, writing) = (measured.get("step_seconds"), measured.phase("output"));
            let copies = measured.get("peak_memory_bytes") / (8.0 * measured.get("points"));
            (
                (measured.get("wall_seconds") - writing) / step - 2.0,
                format!(
                    "{copies:.2} copies of f at the peak; {}",
                    measured.profile()
                ),
            )
        },
    );
}
