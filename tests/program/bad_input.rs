//! Bad input exits 2 with one helpful message, and writes nothing.

use std::fs;

use crate::support::*;

fn assert_refused(sandbox: &Sandbox, ranks: usize, line: &str, phrases: &[&str]) {
    for command in ["run", "check"] {
        sandbox
            .call(ranks, &format!("{command} {line}"))
            .fails(2, phrases)
            .says(&["help: "]);
        assert!(!sandbox.path("runs").exists());
    }
}

#[test]
fn a_mistake_in_the_file_is_shown_with_its_key_line_and_remedy() {
    let (sandbox, good) = (
        Sandbox::new(),
        fs::read_to_string(config("weak-landau")).unwrap(),
    );
    let nested = format!("{}1{}", "(".repeat(201), ")".repeat(201));
    let nested_array = format!("{}{}", "[".repeat(5000), "]".repeat(5000));
    let mistakes: &[(&str, &str, &[&str])] = &[
        (
            "points = 64",
            "pionts = 64",
            &["grid.x.pionts", "did you mean `points`"],
        ),
        ("[scheme]", "[shceme]", &["did you mean `scheme`"]),
        ("weno5", "wneo5", &["scheme.space", "did you mean `weno5`"]),
        ("IDC3J3", "IDC9J3", &["scheme.time", "2 to 8 nodes"]),
        (
            "IDC3J3",
            "strnag",
            &["scheme.time", "did you mean `strang`"],
        ),
        (
            "vlasov-poisson",
            "vlasow",
            &["model", "did you mean `vlasov`"],
        ),
        (", points = 64", " ", &["grid.x.points", "missing"]),
        ("cfl = 0.6", "dt = 0.1\ncfl = 0.6", &["time.dt", "time.cfl"]),
        ("cfl = 0.6", "cfl = nan", &["time.cfl", "not finite"]),
        ("cfl = 0.6", "cfl = 0", &["time.cfl", "above 0"]),
        ("cfl = 0.6", "cfl = 1e-200", &["time.cfl", "too short"]),
        ("cfl = 0.6", "cfl = true", &["time.cfl", "a number"]),
        ("end = 30", "end = -1", &["time.end"]),
        ("k = 0.5", "k = \"k + 1\"", &["constants.k", "cycle"]),
        ("k = 0.5", "v = 1\nk = 0.5", &["constants.v", "rename"]),
        (
            "alpha*cos",
            "alhpa*cos",
            &["initial.f", "did you mean `alpha`"],
        ),
        ("sqrt(2*pi)", "sqrt(2*pi", &["initial.f", "never closed"]),
        (
            "sqrt(2*pi)",
            "sqrt(v)",
            &["initial.f", "not finite", "index [0, 0]"],
        ),
        ("sqrt(2*pi)", &nested, &["initial.f", "200 deep"]),
        ("0.01", &nested_array, &["nested too deep"]),
        (
            "points = 64",
            "points = 4",
            &["grid.x.points", "at least 6"],
        ),
        (
            "points = 64",
            "points = 64.5",
            &["grid.x.points", "whole number"],
        ),
        (
            "points = 64",
            "points = 500000000",
            &["grid.x.points", "too large for memory"],
        ),
        ("points = 64", "points = 1e30", &["grid.x.points", "memory"]),
        ("min = 0", "min = 100", &["grid.x.max", "not above"]),
        (
            "min = 0",
            "boundary = \"zero\", min = 0",
            &["grid.x.boundary", "periodic"],
        ),
        (
            "snapshot_interval = 2",
            "meshes = [\"phy\"]",
            &["output.meshes", "did you mean `phi`"],
        ),
        ("f = ", "omega = ", &["initial.omega", "`f`"]),
        ("0.01", "0,01", &["decimal comma"]),
        ("\"2*pi/k\"", "\"2pi/k\"", &["grid.x.max", "2*pi"]),
        ("\"2*pi/k\"", "2pi", &["2*pi"]),
        ("\"weno5\"", "“weno5”", &["curly quotes"]),
    ];
    for (right, wrong, phrases) in mistakes {
        let text = good.replacen(right, wrong, 1);
        let number = 1 + good[..good.find(right).unwrap()].matches('\n').count();
        let line: String = text
            .lines()
            .nth(number - 1)
            .unwrap()
            .chars()
            .take(60)
            .collect();
        sandbox.write("case.toml", &text);
        assert_refused(
            &sandbox,
            0,
            "case.toml",
            &[*phrases, &[format!("case.toml:{number}").as_str(), &line]].concat(),
        );
    }
}

#[test]
fn unusable_files_and_overrides_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "large.toml",
        fs::read_to_string(config("weak-landau")).unwrap() + &"#".repeat(1 << 20),
    );
    sandbox.write("empty.toml", "");
    sandbox.write("binary.toml", b"\x89HDF\r\n\x1a\n\0\0\0\0");
    for (line, phrase) in [
        ("large.toml", "1 MB"),
        ("/dev/zero", "1 MB"),
        ("empty.toml", "model"),
        ("binary.toml", "not a text file"),
        ("weak-landau.toml", "example weak-landau"),
        ("@weak-landau --set time.end", "KEY=VALUE"),
        ("@weak-landau time.ned=3", "--set time.ned=3"),
        ("@weak-landau time.end.value=3", "not a table"),
        ("@weak-landau constants.alhpa=0.1", "did you mean `alpha`"),
        ("@weak-landau external.Ex=1/t", "external.Ex"),
    ] {
        assert_refused(&sandbox, 0, line, &[phrase]);
    }
}

#[test]
fn a_mistake_that_only_the_last_rank_meets_ends_all_with_one_message() {
    assert_refused(
        &Sandbox::new(),
        3,
        "@weak-landau initial.f=sqrt(6-v)",
        &["initial.f", "not finite"],
    );
}

#[test]
fn bad_usage_is_reported_once() {
    Sandbox::new()
        .call(2, "run @weak-landau --resume --overwrite")
        .fails(2, &["--overwrite"]);
}
