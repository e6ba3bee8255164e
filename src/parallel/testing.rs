//! Lets a unit test run itself again under `mpirun`.

use std::process::{Command, Output};

use super::{World, is_launched};

pub fn launch_this_test(ranks: usize, settings: &[(&str, &str)]) -> Output {
    let test = std::thread::current()
        .name()
        .expect("tests run on named threads")
        .to_owned();
    Command::new("timeout")
        .args([
            "-k",
            "5",
            "200",
            concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/local-mpirun.sh"),
        ])
        .args(["-n", &ranks.to_string()])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", &test, "--nocapture"])
        .envs(settings.iter().copied())
        .output()
        .unwrap()
}

/// Runs `body` alone, and then on each number of ranks, once as usual, and once with tiny messages
/// and with memory shared only within pairs of ranks.
pub fn on_ranks(counts: &[usize], body: impl FnOnce(&World)) {
    body(&World::join());
    if is_launched() {
        return;
    }
    let strained = [
        ("VLASOV_IDC_MAX_MESSAGE_BYTES", "400"),
        ("VLASOV_IDC_SHARING_RANKS", "2"),
    ];
    for (ranks, settings) in counts
        .iter()
        .flat_map(|&ranks| [(ranks, &[][..]), (ranks, &strained)])
    {
        let output = launch_this_test(ranks, settings);
        let [printed, errors] =
            [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert!(
            output.status.success() && printed.contains("1 passed"),
            "on {ranks} ranks:\n{printed}{errors}"
        );
    }
}
