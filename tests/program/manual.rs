//! The manual and the help stay true.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use vlasov_idc::Case;

use crate::support::*;

fn pages() -> Vec<(PathBuf, String)> {
    let mut paths: Vec<_> = fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.push(Path::new(ROOT).join("README.md"));
    paths
        .into_iter()
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// A case is saved under the last name of a case file in the text before it.
#[test]
fn every_case_in_the_manual_passes_check_and_every_command_runs() {
    let (mut cases, mut scripts) = (0, 0);
    for (path, text) in pages() {
        let (sandbox, parts) = (Sandbox::new(), Vec::from_iter(text.split("```")));
        for [before, block] in parts.as_chunks().0 {
            match block.split_once('\n').unwrap() {
                ("toml", case) => {
                    let name = before
                        .rsplit('`')
                        .find(|word| word.ends_with(".toml"))
                        .unwrap();
                    sandbox.write(name, case);
                    assert_eq!(
                        sandbox
                            .call(0, &format!("check {name}"))
                            .expect(0)
                            .warnings(),
                        [""; 0],
                        "{path:?}"
                    );
                    cases += 1;
                }
                ("sh", commands) => {
                    let programs = format!(
                        "vlasov-idc() {{ {PROGRAM} \"$@\"; }}; mpirun() {{ {MPIRUN} \"${{@/#vlasov-idc/{PROGRAM}}}\"; }}"
                    );
                    let outcome = Outcome::of(
                        sandbox
                            .timed("bash")
                            .args(["-ec", &format!("{programs}\n{commands}")]),
                    )
                    .expect(0);
                    assert_eq!(outcome.warnings(), [""; 0], "{path:?}");
                    scripts += 1;
                }
                (kind, _) => assert!(["python", "bash"].contains(&kind), "{kind} in {path:?}"),
            }
        }
    }
    assert!(cases >= 8 && scripts >= 20);
}

/// The rows of the first table after a `heading`, without its line of dashes.
fn table(page: &str, heading: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(format!("{ROOT}/docs/{page}.md")).unwrap();
    let lines = text
        .split_once(heading)
        .unwrap()
        .1
        .lines()
        .skip_while(|line| !line.starts_with('|'));
    let rows = lines
        .take_while(|line| line.starts_with('|'))
        .filter(|line| !line.starts_with("|-"));
    rows.map(|row| {
        row.trim_matches('|')
            .split('|')
            .map(|cell| cell.trim().into())
            .collect()
    })
    .collect()
}

fn quoted(text: &str) -> impl Iterator<Item = String> {
    text.split('`').skip(1).step_by(2).map(String::from)
}

/// The keys at and below `path`. A table that serves in several places is listed in just one.
fn keys_of(schema: &Value, node: &Value, path: &str) -> Vec<String> {
    let homes = [
        ("AxisTable", "grid.x"),
        ("DatasetTable", "initial.f"),
        ("WallTable", "walls.left"),
        ("CollisionsTable", "collisions"),
        ("SourceTable", "source"),
    ];
    if let Some(name) = node["$ref"]
        .as_str()
        .and_then(|name| name.rsplit('/').next())
    {
        let is_elsewhere = homes.iter().any(|home| home.0 == name && home.1 != path);
        return if is_elsewhere {
            vec![path.into()]
        } else {
            keys_of(schema, &schema["definitions"][name], path)
        };
    }
    if let Some(choices) = node["anyOf"].as_array().or(node["allOf"].as_array()) {
        let choices = choices.iter().filter(|choice| choice["type"] != "null");
        return choices
            .flat_map(|choice| keys_of(schema, choice, path))
            .collect();
    }
    match node["properties"].as_object() {
        Some(own) => own
            .iter()
            .flat_map(|(name, node)| {
                keys_of(
                    schema,
                    node,
                    format!("{path}.{name}").trim_start_matches('.'),
                )
            })
            .collect(),
        None if path == "species" => keys_of(schema, &node["additionalProperties"], "species.NAME"),
        None => vec![path.into()],
    }
}

#[test]
fn the_table_of_keys_is_the_schema() {
    let schema = Sandbox::new().call(0, "schema").json();
    let listed: BTreeSet<_> = table("keys", "# All keys")
        .iter()
        .flat_map(|row| quoted(&row[0]))
        .collect();
    let known = BTreeSet::from_iter(keys_of(&schema, &schema, ""));
    assert_eq!(Vec::from_iter(listed.symmetric_difference(&known)), [""; 0]);
}

#[test]
fn the_table_of_features_is_what_the_program_refuses() {
    const WALLS: &str = "weak-landau grid.x.boundary=walls";
    let examples: [&[&str]; 17] = [
        &["weak-landau", "jeans"],
        &["ion-acoustic", "landau-2d2v", "keen-wave"],
        &[
            "weak-landau field.screening_length=1",
            "weak-landau field.background=1",
            "ion-soliton",
            "weak-landau field.boundary=isolated",
        ],
        &["weak-landau grid.v.boundary=zero"],
        &["mismatched-beam"],
        &["bernstein", "landau-3d3v external.Bx=1"],
        &["weibel"],
        &["relativistic-two-stream"],
        &["wake"],
        &["weak-landau source.gain=density"],
        &["collisional-landau", "two-temperatures"],
        &["two-temperatures species.ions.source.loss=v^2"],
        &[&format!(
            "{WALLS} walls.left.reflect=true walls.right.reflect=true"
        )],
        &[WALLS],
        &[
            &format!("{WALLS} walls.left.inflow=1"),
            &format!("{WALLS} walls.left.reflect=0.5"),
        ],
        &["shear-layer", "kelvin-helmholtz", "diocotron"],
        &["kolmogorov", "forced-turbulence", "zonal-jets"],
    ];
    let rows = table("schemes", "## What goes with what");
    assert_eq!(rows.len(), 1 + examples.len());
    for (row, example) in rows[1..]
        .iter()
        .zip(examples)
        .flat_map(|(row, lines)| lines.iter().map(move |line| (row, line)))
    {
        for (column, answer) in rows[0].iter().zip(row).skip(1) {
            for choice in quoted(column) {
                let key = match &*choice {
                    "fourier" => "scheme.space=fourier".into(),
                    "positive" => "scheme.positive=true".into(),
                    scheme => format!("scheme.time={scheme}"),
                };
                let words: Vec<_> = example
                    .split(' ')
                    .chain([
                        "scheme.time=strang",
                        "scheme.space=weno5",
                        "time.cfl=0.2",
                        &key,
                    ])
                    .collect();
                let is_taken = Case::load(config(words[0]), &words[1..]).is_ok();
                assert_eq!(
                    answer,
                    if is_taken { "yes" } else { "no" },
                    "{}: {choice}",
                    row[0]
                );
            }
        }
    }
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_to_its_heading() {
    let anchor = |heading: &str| {
        let words = heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-");
        words.replace(|sign: char| !sign.is_alphanumeric() && sign != '-', "")
    };
    for (path, text) in pages() {
        let links = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                target.exists() && (heading.is_empty() || has_heading()),
                "{link} in {path:?}"
            );
        }
    }
}

#[test]
fn every_command_has_an_example_completions_and_all_its_options_in_the_manual() {
    let (sandbox, reference) = (
        Sandbox::new(),
        fs::read_to_string(format!("{ROOT}/docs/commands.md")).unwrap(),
    );
    let completions = sandbox.call(0, "completions bash").expect(0).stdout;
    for command in [
        "run",
        "check",
        "example",
        "diff",
        "converge",
        "verify",
        "refine",
        "stability",
        "plot",
        "fit",
        "schema",
        "completions",
    ] {
        let help = sandbox
            .call(0, &format!("{command} --help"))
            .expect(0)
            .says(&["Example:", &format!("vlasov-idc {command} ")])
            .stdout;
        for option in help
            .split([' ', ',', '\n', '|', '>'])
            .filter(|word| word.starts_with("--") && *word != "--help")
        {
            assert!(
                reference.contains(option) && completions.contains(option),
                "{command} {option}"
            );
        }
    }
}
