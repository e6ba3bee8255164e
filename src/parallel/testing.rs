//! Lets a unit test run itself again under `mpirun`.

use std::process::Command;

use super::{World, is_launched};

/// Runs `body` alone, and then on each number of ranks, once with the usual messages and once with tiny ones.
pub fn on_ranks(counts: &[usize], body: impl FnOnce(World)) {
    body(World::join());
    if is_launched() {
        return;
    }
    let test = std::thread::current().name().expect("tests run on named threads").to_owned();
    for (ranks, limit) in counts.iter().flat_map(|ranks| [(ranks, "1000000000"), (ranks, "400")]) {
        let output = Command::new("timeout")
            .args(["300", "bash", concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/local-mpirun.sh")])
            .args(["-n", &ranks.to_string()])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", &test, "--nocapture"])
            .env("VLASOV_IDC_MAX_MESSAGE_BYTES", limit)
            .output()
            .unwrap();
        let [printed, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert!(
            output.status.success() && printed.contains("1 passed"),
            "on {ranks} ranks:\n{printed}{errors}"
        );
    }
}
