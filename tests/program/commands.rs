//! The commands and the files that they leave.

use std::fs;

use crate::support::*;

const TINY: &str = "@weak-landau grid.x.points=16 grid.v.points=32 time.end=1";

#[test]
fn every_file_in_configs_is_bundled_valid_and_runs() {
    let sandbox = Sandbox::new();
    let listing = sandbox.call(0, "example").expect(0).stdout;
    let files: Vec<_> = fs::read_dir(format!("{ROOT}/configs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!(listing.lines().count(), files.len());
    for file in files {
        let name = file.file_stem().unwrap().to_str().unwrap();
        assert_eq!(
            sandbox.call(0, &format!("example {name}")).stdout,
            fs::read_to_string(&file).unwrap()
        );
        let plan = sandbox.call(0, &format!("check @{name} --json")).json();
        assert_eq!(plan["warnings"], serde_json::json!([]), "{name}");
        let run = sandbox.run(
            2,
            name,
            &format!("@{name} time.end={}", 1.5 * plan["dt"].as_f64().unwrap()),
        );
        assert_eq!(
            (&run.summary()["status"], &run.summary()["steps"]),
            (&"finished".into(), &2.into()),
            "{name}"
        );
        let is_open = [
            "diode",
            "forced-turbulence",
            "kolmogorov",
            "recycling-sheath",
            "sheath",
            "wave-packet",
            "ion-sheath",
            "mismatched-beam",
            "wake",
            "raman-backscatter",
            "zonal-jets",
        ]
        .contains(&name);
        assert_eq!(
            run.summary()["drift"]["mass"]
                .as_f64()
                .map(|drift| drift.abs() < 1e-13),
            (!is_open).then_some(true),
            "{name}"
        );
    }
    sandbox
        .call(0, "example week-landau")
        .fails(2, &["did you mean `weak-landau`"]);
}

#[test]
fn a_run_leaves_the_documented_files() {
    let sandbox = Sandbox::new();
    sandbox
        .call(
            0,
            &format!("run {TINY} time.dt=0.05 output.snapshot_interval=0.3"),
        )
        .expect(0);
    let run = Run(sandbox.path("runs/weak-landau"));
    let header = "step,time,dt,mass,momentum,kinetic_energy,field_energy,total_energy,l1_norm,l2_norm,entropy,min,max,mode_1,mode_2,mode_3,mode_4";
    assert_eq!(run.history().lines().next(), Some(header));
    assert_eq!(run.column("dt"), [&[0.0][..], &[0.05; 20]].concat());
    let names = [0, 6, 12, 18, 20].map(|step| run.0.join(format!("snapshots/data_{step:08}.h5")));
    assert_eq!(run.series("snapshots"), names);
    assert!(run.last_meshes().keys().eq(["E/x", "f", "phi", "rho"]));

    let stored = sandbox.read("runs/weak-landau/case.toml");
    assert!(
        ["dt = 0.05", "history_every = 1", "periodic"]
            .iter()
            .all(|part| stored.contains(part))
            && !stored.contains("cfl")
    );
    sandbox
        .run(0, "again", "runs/weak-landau/case.toml")
        .assert_same_bits(&run);
}

#[test]
fn a_run_is_replaced_only_on_request_and_other_files_survive() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "run", &format!("{TINY} output.snapshot_interval=0.2"));
    let foreign = [
        "run/notes.txt",
        "run/snapshots/data_mine.h5",
        "run/snapshots/data_00000000.h5.bak",
    ];
    foreign.iter().for_each(|name| sandbox.write(name, "mine"));
    let before = sandbox.files("run");
    sandbox
        .call(2, &format!("run {TINY} -o run"))
        .fails(2, &["--overwrite"]);
    sandbox
        .call(0, &format!("run {TINY} -o run --overwrite initial.f=1/0"))
        .expect(2);
    assert!(sandbox.files("run") == before);

    let run = sandbox.run(
        0,
        "run",
        "run/case.toml output.snapshot_interval=1 --overwrite",
    );
    assert_eq!(run.series("snapshots").len(), 3);
    assert!(foreign.iter().all(|name| sandbox.read(name) == "mine"));
}

#[test]
fn a_run_never_replaces_its_own_input() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "run", TINY);
    sandbox.write("mine/case.toml", fs::read(config("weak-landau")).unwrap());
    let before = sandbox.files("");
    sandbox
        .call(0, "run mine/case.toml -o mine --overwrite")
        .fails(2, &["its own input"]);
    sandbox
        .call(0, &format!("run {TINY} -o mine --overwrite"))
        .fails(2, &["did not write"]);
    let from_snapshot = format!(
        "initial.f={{file='{}'}}",
        sandbox.path("run/snapshots/data_00000000.h5").display()
    );
    sandbox
        .call(0, &format!("run {TINY} {from_snapshot} -o run --overwrite"))
        .fails(2, &["its own input"]);
    assert!(sandbox.files("") == before);
}

#[test]
fn a_run_that_has_lost_its_case_leaves_no_stale_grid() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "run", TINY);
    fs::remove_file(sandbox.path("run/case.toml")).unwrap();
    sandbox.run(0, "run", &format!("{TINY} grid.x.points=24 --overwrite"));
    let datasets = hdf5::File::open(sandbox.path("run/snapshots.grid"))
        .unwrap()
        .datasets()
        .unwrap();
    assert!(!datasets.is_empty() && datasets.iter().all(|dataset| dataset.shape()[0] == 24));
}

#[test]
fn check_predicts_the_run() {
    let (sandbox, line) = (
        Sandbox::new(),
        "@weak-landau time.end=1 time.dt=0.03 output.snapshot_interval=0.4",
    );
    let [one, eight] = [1, 8].map(|ranks| {
        sandbox
            .call(0, &format!("check {line} --ranks {ranks} --json"))
            .json()
    });
    assert!(sandbox.files("").is_empty());
    let run = sandbox.run(0, "run", line);
    assert_eq!(
        (&one["steps"], &one["snapshots"]),
        (
            &run.summary()["steps"],
            &run.series("snapshots").len().into()
        )
    );
    assert_near(one["recurrence_time"].as_f64().unwrap(), 256.0, 1e-12);
    assert!(eight["memory_bytes"].as_u64().unwrap() < one["memory_bytes"].as_u64().unwrap() / 3);
}

#[test]
fn diff_gives_the_three_norms() {
    let sandbox = Sandbox::new();
    for (name, extra) in [
        ("a", "initial.f=1"),
        ("b", "initial.f=1+2*(v<-3.2)"),
        ("c", "grid.x.points=8"),
        ("d", "grid.v.max=7"),
    ] {
        sandbox.run(0, name, &format!("{TINY} time.end=0 {extra}"));
    }
    let diff = |other: &str, options: &str| {
        sandbox.call(
            0,
            &format!(
                "diff a/snapshots/data_00000000.h5 {other}/snapshots/data_00000000.h5 {options}"
            ),
        )
    };
    let norms = diff("b", "--json").json();
    assert_eq!(
        ["mean", "rms", "max"].map(|norm| norms[norm].as_f64().unwrap()),
        [0.5, 1.0, 2.0]
    );
    assert_eq!(diff("b", "--mesh E --json").json()["max"], 0.0);
    diff("c", "").fails(2, &["[16, 32]", "[8, 32]"]);
    diff("b", "--mesh rh").fails(2, &["did you mean `rho`"]);
    assert!(diff("b", "").warnings().is_empty());
    diff("d", "")
        .expect(0)
        .says(&["warning: ", "v from -6.283185 to 7.000000"]);
    sandbox.call(0, "diff a b").fails(2, &["is a folder"]);
    diff("absent", "").fails(4, &["cannot read"]);
}

#[test]
fn a_log_gets_plain_lines_once_and_a_terminal_gets_a_bar() {
    let sandbox = Sandbox::new();
    let logged = sandbox.call(3, &format!("run {TINY} -o a")).expect(0);
    assert!(
        !logged.stderr.contains(['\r', '\x1b'])
            && logged.stderr.matches("vlasov-poisson").count() == 1
    );
    let quiet = sandbox
        .call(0, &format!("run {TINY} -o b --quiet"))
        .expect(0);
    assert_eq!(quiet.stdout + &quiet.stderr, "");
    let line = format!(
        "'{PROGRAM}' run '{}' --set time.end=1e6 --wall-limit 2s",
        config("weak-landau")
    );
    Outcome::of(
        sandbox
            .timed("script")
            .args(["-qec", &line, "/dev/null"])
            .env("TERM", "xterm"),
    )
    .expect(75)
    .says(&["░", " left"]);
}
