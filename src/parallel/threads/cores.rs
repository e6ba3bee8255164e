//! The cores that a rank may use.

use crate::parallel::World;
use crate::parallel::ranks::launcher::number_in;

/// The cores that this rank can have to itself.
pub fn default_threads(world: &World) -> usize {
    let mine = affinity();
    let overlaps = |other: &&Vec<u8>| other.iter().zip(&mine).any(|(a, b)| a & b != 0);
    let sharers = world
        .gather_on_node(&mine)
        .iter()
        .filter(overlaps)
        .count()
        .max(1);
    let cores = std::thread::available_parallelism().map_or(1, usize::from) / sharers;
    // Not every Slurm site binds tasks to the cores that it grants.
    let granted = number_in("SLURM_JOB_ID").map(|_| number_in("SLURM_CPUS_PER_TASK").unwrap_or(1));
    cores.min(granted.unwrap_or(cores)).max(1)
}

/// One bit for each core on which this process may run.
fn affinity() -> [u8; 512] {
    #[cfg_attr(not(target_os = "linux"), expect(unused_mut))]
    let mut mask = [0xff; 512];
    #[cfg(target_os = "linux")]
    // SAFETY: the kernel writes at most the stated size. If it fails, all cores stay marked.
    unsafe {
        libc::sched_getaffinity(0, mask.len(), mask.as_mut_ptr().cast());
    }
    mask
}
