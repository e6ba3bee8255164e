//! Errors that are measured, and runs that are refined until they meet an accuracy.

use serde_json::Value;

use crate::support::{Run, Sandbox, assert_near, finish};

const LANDAU: &str = "@strong-landau scheme.time=auto scheme.space=auto grid.x.points=32 grid.v.points=32 time.end=10";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Gkeyll and a spectral solver agree on the energy at the end, and it starts at π.
#[test]
fn refine_meets_an_accuracy_and_leaves_an_ordinary_run() {
    let sandbox = Sandbox::new();
    let line = format!("refine {LANDAU} --column field_energy --accuracy 1e-6 -o run --json");
    let found = sandbox.call(0, &line).says(&["round 2: "]).json();
    let run = Run(sandbox.path("run"));
    assert!(found["is_met"] == true && number(&found["error"]) <= 1e-6);
    assert_eq!(run.summary()["verified_error"], found["error"]);
    assert_near(run.last("field_energy"), 5.718_798_46e-3, 3e-6);
    sandbox
        .run(2, "again", "run/case.toml")
        .assert_same_bits(&run);
    let overrides: Vec<_> = found["overrides"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one.as_str().unwrap())
        .collect();
    sandbox
        .run(0, "by-hand", &format!("{LANDAU} {}", overrides.join(" ")))
        .assert_same_bits(&run);
    sandbox.call(0, &line).fails(2, &["--overwrite"]);
}

#[test]
fn verify_is_near_the_true_error_and_the_same_on_any_ranks() {
    let settings = "scheme.time=strang scheme.space=linear5 time.end=10";
    let field = |more: &str| {
        finish("two-stream-2", &format!("{settings} {more}"))
            .mesh("E/x")
            .unwrap()
    };
    let coarse = "grid.x.points=16 grid.v.points=48 time.dt=0.25";
    let (ours, exact) = (
        field(coarse),
        field("grid.x.points=64 grid.v.points=256 time.dt=0.02"),
    );
    let square =
        |values: &dyn Fn(usize) -> f64| (0..16).map(|point| values(point).powi(2)).sum::<f64>();
    let truth = (square(&|point| ours[point] - exact[4 * point])
        / square(&|point| exact[4 * point]))
    .sqrt();
    let sandbox = Sandbox::new();
    let [one, three] = [0, 3].map(|ranks| {
        sandbox
            .call(
                ranks,
                &format!("verify @two-stream-2 {settings} {coarse} --json"),
            )
            .json()
    });
    assert!(
        (0.5..10.0).contains(&(number(&one["error"]) / truth)),
        "{one} {truth}"
    );
    assert_eq!(one, three);
    assert_eq!(sandbox.names("").len(), 0);
}

#[test]
fn a_range_that_cuts_the_plasma_off_is_the_largest_part_and_is_widened() {
    let (sandbox, line) = (
        Sandbox::new(),
        "@weak-landau scheme.time=auto scheme.space=auto grid.x.points=16 grid.v={min=-3,max=3,points=48} time.end=10",
    );
    let found = sandbox.call(0, &format!("verify {line} --json")).json();
    assert!(number(&found["parts"]["grid.v.range"]) > 0.5 * number(&found["error"]));
    sandbox
        .call(2, &format!("refine {line} --accuracy 1e-3"))
        .expect(0)
        .says(&["grid.v.max="]);
}

#[test]
fn refine_gives_the_root_of_landau_to_the_accuracy_asked_for() {
    let line = "refine @weak-landau constants.alpha=1e-7 scheme.time=strang time.dt=0.2 grid.x.points=16 grid.v.points=64 time.end=40";
    let found = Sandbox::new()
        .call(
            0,
            &format!("{line} --column mode_1 --fit --from 15 --to 35 --accuracy 1e-4 --json"),
        )
        .json();
    assert_near(number(&found["frequency"]), 1.415_661_89, 1e-4);
    assert_near(number(&found["growth_rate"]), -0.153_359_47, 1e-4);
}

#[test]
fn refine_stops_with_its_best_run_where_an_error_will_not_fall_or_time_runs_out() {
    let sandbox = Sandbox::new();
    let line = "refine @decaying-turbulence grid.x.points=12 grid.y.points=12 time.end=3 --accuracy 1e-3 --overwrite -o run";
    sandbox
        .call(0, line)
        .expect(6)
        .says(&["hardly fallen", "until t ="]);
    assert!(number(&Run(sandbox.path("run")).summary()["verified_error"]) > 1e-3);
    let line =
        format!("refine {LANDAU} time.end=40 --accuracy 1e-9 --wall-limit 2s --overwrite -o run");
    sandbox.call(0, &line).expect(6).says(&["wall limit"]);
    assert!(sandbox.path("run/history.csv").exists() && !sandbox.path("run/.round").exists());
}

#[test]
fn a_snapshot_is_resampled_and_what_cannot_be_judged_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "start", &format!("{LANDAU} time.end=0"));
    let from = format!(
        "verify {LANDAU} time.end=1 initial.f={{file='{}'}}",
        sandbox.path("start/snapshots/data_00000000.h5").display()
    );
    sandbox
        .call(0, &from)
        .expect(0)
        .says(&["grid.x.points", "grid.v.points"]);
    let file = hdf5::File::create(sandbox.path("plain.h5")).unwrap();
    file.new_dataset::<f64>()
        .shape([32, 32])
        .create("f")
        .unwrap();
    file.close().unwrap();
    let plain = format!(
        "verify {LANDAU} initial.f={{file='{}'}}",
        sandbox.path("plain.h5").display()
    );
    sandbox.call(0, &plain).fails(2, &["fits one grid only"]);
    sandbox
        .call(0, &format!("verify {LANDAU} --column energy"))
        .fails(2, &["no diagnostic"]);
    sandbox
        .call(0, "verify @two-temperatures time.end=0.1")
        .expect(0)
        .says(&["does not change"]);
}

#[test]
fn converge_warns_where_its_ladder_means_nothing() {
    let sandbox = Sandbox::new();
    let line = "converge @buneman time.end=2";
    sandbox
        .call(
            0,
            &format!("{line} grid.x.points=16 time.max_phase=0.5 --tolerance 1e-3,1e-4"),
        )
        .expect(0)
        .says(&["a cap or the grid sets the step"]);
    sandbox
        .call(0, &format!("{line} --points 32,64"))
        .expect(0)
        .says(&["does not resolve species.ions.f"]);
}
