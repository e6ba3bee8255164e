//! The manual and the help stay true.

use std::fs;
use std::path::{Path, PathBuf};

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

#[test]
fn every_case_file_in_the_manual_passes_check() {
    let (sandbox, mut cases) = (Sandbox::new(), 0);
    for (path, text) in pages() {
        for block in text.split("```toml\n").skip(1) {
            sandbox.write("case.toml", block.split("```").next().unwrap());
            assert_eq!(
                sandbox.call(0, "check case.toml").expect(0).warnings(),
                [""; 0],
                "{path:?}"
            );
            cases += 1;
        }
    }
    assert!(cases >= 3);
}

#[test]
fn every_link_in_the_manual_leads_to_a_file() {
    for (path, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.starts_with("http"))
        {
            assert!(
                path.parent().unwrap().join(link).exists(),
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
