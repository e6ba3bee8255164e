//! The threads of one rank. The main thread is one of them, and the only one that calls MPI.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::World;
use super::launcher::number_in;
use crate::error::{Error, Result};
use crate::kernels::simd::without_subnormals;

static THREADS: OnceLock<usize> = OnceLock::new();

/// With fewer points, waking a thread takes longer than its work.
const FEWEST_POINTS_A_THREAD: usize = 8192;

/// Starts the threads, once for the process. Without this call there is one.
pub fn start(threads: usize) -> Result<()> {
    if threads > 1 {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global()
            .map_err(|cause| Error::input(format!("cannot start {threads} threads: {cause}")))?;
    }
    THREADS.get_or_init(|| threads);
    Ok(())
}

pub fn threads() -> usize {
    THREADS.get().copied().unwrap_or(1)
}

/// One worker for each thread that a slab of `points` can keep busy.
pub fn workers<W>(points: usize, new_worker: impl FnMut() -> W) -> Vec<W> {
    std::iter::repeat_with(new_worker).take((points / FEWEST_POINTS_A_THREAD).clamp(1, threads())).collect()
}

/// Workers with nothing of their own. They take no memory, so this is no allocation.
pub fn plain_workers(points: usize) -> Vec<()> {
    workers(points, || ())
}

/// Calls `job` with runs that cover `0..count`, each with a worker and its number, and waits for all. Workers take
/// the next run when they are free, so one on a slow core does not hold up the rest.
pub(super) fn share_out<W: Send>(
    workers: &mut [W],
    count: usize,
    job: impl Fn(usize, &mut W, Range<usize>) + Sync,
) {
    const RUNS_A_WORKER: usize = 16;
    if let [only] = workers {
        return without_subnormals(|| job(0, only, 0..count));
    }
    // Multiples of eight keep batches of rows and bundles of columns whole.
    let even = count.div_ceil(workers.len()).max(1);
    let (length, next) = (even.div_ceil(RUNS_A_WORKER).next_multiple_of(8).min(even), AtomicUsize::new(0));
    workers.par_iter_mut().enumerate().for_each(|(number, worker)| {
        let starts =
            std::iter::repeat_with(|| next.fetch_add(length, Relaxed)).take_while(|&start| start < count);
        without_subnormals(|| starts.for_each(|start| job(number, worker, start..count.min(start + length))));
    });
}

/// The cores that every rank can have to itself.
pub fn default_threads(world: World) -> usize {
    let mine = affinity();
    let overlaps = |other: &&Vec<u8>| other.iter().zip(&mine).any(|(a, b)| a & b != 0);
    let sharers = world.gather_on_node(&mine).iter().filter(overlaps).count().max(1);
    let cores = std::thread::available_parallelism().map_or(1, usize::from) / sharers;
    // Not every Slurm site binds tasks to the cores that it grants.
    let granted = number_in("SLURM_JOB_ID").map(|_| number_in("SLURM_CPUS_PER_TASK").unwrap_or(1));
    let threads = cores.min(granted.unwrap_or(cores)).max(1);
    -world.max([-(threads as f64)])[0] as usize
}

/// One bit for each core on which this process may run.
fn affinity() -> [u8; 512] {
    let mut mask = [0xff; 512];
    #[cfg(target_os = "linux")]
    // SAFETY: the kernel writes at most the stated size. If it fails, all cores stay marked.
    unsafe {
        libc::sched_getaffinity(0, mask.len(), mask.as_mut_ptr().cast());
    }
    mask
}
