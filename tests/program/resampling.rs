//! Going on from a snapshot with another grid.

use crate::support::*;

fn from_the_end_of(run: &Run) -> String {
    format!(
        "{{file='{}',resample=true}}",
        run.series("snapshots").last().unwrap().display()
    )
}

#[test]
fn landau_damping_keeps_its_mass_and_follows_the_fine_run() {
    let sandbox = Sandbox::new();
    let on = |points: usize| {
        format!(
            "@strong-landau scheme.time=split4 time.dt=0.25 scheme.space=linear9 grid.x.points={points} grid.v.points={}",
            2 * points
        )
    };
    let coarse = sandbox.run(0, "coarse", &format!("{} time.end=5", on(64)));
    let line = format!(
        "{} time.end=5 initial.f={}",
        on(128),
        from_the_end_of(&coarse)
    );
    let resampled = sandbox.run(0, "resampled", &line);
    sandbox.run(3, "shared", &line).assert_same_bits(&resampled);
    assert_near(
        resampled.column("mass")[0] / coarse.column("mass").last().unwrap(),
        1.0,
        1e-14,
    );
    let fine = sandbox.run(0, "fine", &format!("{} time.end=10", on(128)));
    let error = largest_distance(&resampled.last_meshes()["f"], &fine.last_meshes()["f"]);
    assert!(error < 1e-4, "{error:e}");
}

#[test]
fn any_grid_gets_the_same_smooth_data() {
    for (case, unknown, grid) in [
        (
            "@weak-landau initial.f=(2+sin(x/2))*exp(-v^2)",
            "f",
            "grid.x.points=45 grid.v.min=-9 grid.v.points=301",
        ),
        (
            "@diode initial.f=exp(-(x-5)^2-v^2)",
            "f",
            "grid.x.points=157 grid.v.points=200",
        ),
        (
            "@kolmogorov initial.omega=1+sin(x/2+y)",
            "omega",
            "grid.x.points=97 grid.y.points=50",
        ),
        (
            "@bernstein",
            "f",
            "grid.x.points=50 grid.vx.points=61 grid.vy.points=96",
        ),
    ] {
        let sandbox = Sandbox::new();
        let stored = sandbox.run(0, "stored", &format!("{case} time.end=0"));
        let exact = sandbox.run(0, "exact", &format!("{case} {grid} time.end=0"));
        let line = format!(
            "{case} {grid} time.end=0 initial.{unknown}={}",
            from_the_end_of(&stored)
        );
        assert_eq!(
            sandbox
                .call(0, &format!("check {line}"))
                .expect(0)
                .warnings(),
            [""; 0]
        );
        let error = largest_distance(
            &sandbox.run(2, "moved", &line).last_meshes()[unknown],
            &exact.last_meshes()[unknown],
        );
        assert!(error < 1e-6, "{case}: {error:e}");
    }
}

#[test]
fn a_grid_that_would_lose_a_part_is_refused() {
    let sandbox = Sandbox::new();
    let stored = from_the_end_of(&sandbox.run(0, "stored", "@weak-landau time.end=0"));
    for (line, phrase) in [
        ("@weak-landau grid.v.max=5", "may also grow"),
        ("@weak-landau grid.x.max=20", "keep the box"),
        ("@bernstein", "has the axes"),
    ] {
        sandbox
            .call(0, &format!("check {line} initial.f={stored}"))
            .fails(2, &[phrase]);
    }
}
