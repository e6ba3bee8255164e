//! A core for each test's MPI jobs.
//!
//! Ranks that wait for each other spin. Beside another test they would lose a whole time slice at each
//! message, which makes a job thirty times as slow as when they take turns on one core.

use std::sync::{LazyLock, Mutex};

/// For each core that this process may use: how many tests have it, and its number.
static CORES: LazyLock<Mutex<Vec<(usize, usize)>>> = LazyLock::new(|| {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let list = status
        .lines()
        .find_map(|line| line.strip_prefix("Cpus_allowed_list:"))
        .unwrap();
    let cores = list.trim().split(',').flat_map(|range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        first.parse().unwrap()..=last.parse().unwrap()
    });
    Mutex::new(cores.map(|core| (0, core)).collect())
});

/// A place in [`CORES`], held until the test's thread ends.
struct Lease(usize);

impl Lease {
    fn new() -> Self {
        let mut cores = CORES.lock().unwrap();
        let place = (0..cores.len()).min_by_key(|&place| cores[place]).unwrap();
        cores[place].0 += 1;
        Self(place)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        CORES.lock().unwrap()[self.0].0 -= 1;
    }
}

pub fn own_core() -> String {
    thread_local!(static LEASE: Lease = Lease::new());
    let place = LEASE.with(|lease| lease.0);
    CORES.lock().unwrap()[place].1.to_string()
}
