//! The memory that a case needs, and that a machine has.

use std::fs;
use std::path::Path;

use indicatif::DecimalBytes;

use crate::case::Case;
use crate::case::MeshKind;
use crate::error::Result;
use crate::models;
use crate::parallel::World;

/// An estimate of the bytes that one of `ranks` ranks needs, beyond the program itself.
pub fn bytes_a_rank(case: &Case, ranks: usize, threads: usize) -> f64 {
    let threads = threads as f64;
    let scratch = case.unknowns().map(|unknown| {
        let rows = unknown.rows.points() as f64;
        let columns = unknown.columns.points() as f64;
        (threads * 40.0 * rows).min(3.0 * rows * columns) + threads * 6.0 * columns
    });
    // A mean over time keeps three arrays, and makes a fourth.
    let means = case
        .output
        .choices
        .iter()
        .filter(|one| matches!(one.kind, MeshKind::Mean(_)));
    let means = 4 * means.map(|one| one.points).sum::<usize>() / ranks;
    8.0 * (means as f64 + models::of(case).memory(case, ranks) + scratch.sum::<f64>())
}

/// The memory of this machine, or of the job's control group if that is less.
fn available_bytes() -> f64 {
    // SAFETY: these only read settings of the system.
    let physical = unsafe {
        libc::sysconf(libc::_SC_PHYS_PAGES) as f64 * libc::sysconf(libc::_SC_PAGESIZE) as f64
    };
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let folders = groups
        .lines()
        .filter_map(|line| line.split_once(":/"))
        .filter(|(kind, _)| kind.ends_with(':') || kind.contains("memory"));
    let files = folders
        .flat_map(|(_, group)| Path::new(group).ancestors())
        .flat_map(|group| {
            [
                Path::new("/sys/fs/cgroup").join(group).join("memory.max"),
                Path::new("/sys/fs/cgroup/memory")
                    .join(group)
                    .join("memory.limit_in_bytes"),
            ]
        });
    files
        .filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok())
        .fold(physical, f64::min)
}

/// Refuses a case whose `ranks_here` of `ranks` ranks do not fit this machine.
pub fn check_fits(case: &Case, ranks: usize, ranks_here: usize, threads: usize) -> Result<()> {
    let needed = bytes_a_rank(case, ranks, threads) * ranks_here as f64;
    let available = available_bytes();
    if needed <= available {
        return Ok(());
    }
    let axes = case
        .unknowns()
        .flat_map(|unknown| unknown.axes().into_iter().map(move |axis| (unknown, axis)));
    let (unknown, axis) = axes
        .max_by_key(|(_, axis)| axis.points)
        .expect("at least one axis");
    let [needed, available] = [needed, available].map(|bytes| DecimalBytes(bytes as u64));
    Err(case.error_at(
        &format!("{}.points", unknown.axis_key(&axis)),
        format!("the grid is too large for memory: {ranks_here} rank(s) need {needed}, and this machine has {available}"),
        "use fewer points, more nodes or a scheme without corrections; `check --ranks P` gives the need of a rank",
    ))
}

pub fn check_memory(world: &World, case: &Case) -> Result<()> {
    world.agree(check_fits(
        case,
        world.size,
        world.ranks_on_node(),
        world.threads(),
    ))
}

/// The most memory that this process has held.
pub fn peak_bytes() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .trim()
            .strip_suffix(" kB")?
            .parse::<u64>()
            .ok()
    });
    kilobytes.map_or_else(peak_of_usage, |kilobytes| kilobytes * 1024)
}

/// The same where there is no /proc. On Linux it would count the memory of the parent too.
fn peak_of_usage() -> u64 {
    // SAFETY: zeros are valid in the record, and the call only writes to that.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 }
}

#[test]
fn the_peak_is_known_without_proc_too() {
    let known = peak_bytes();
    assert!((known / 2..1 << 40).contains(&peak_of_usage()) && known > 1 << 20);
}
