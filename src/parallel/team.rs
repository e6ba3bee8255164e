//! The threads of one rank. The main thread is one of them, and the only one that calls MPI.
//!
//! A stage can be as short as a few microseconds, so the helpers spin between stages before they
//! sleep. Each thread gets the same share of every loop, which keeps its data in its own cache.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crossbeam_utils::{Backoff, CachePadded};

use super::launcher::number_in;
use super::{Partition, World};
use crate::error::{Error, Result};

/// With fewer points, moving a thread's results to the others takes longer than its work.
const FEWEST_POINTS_A_THREAD: usize = 24_000;
/// How long a helper looks for work before it sleeps.
const PATIENCE: Duration = Duration::from_millis(1);

static TEAM: OnceLock<Team> = OnceLock::new();
static BOARD: CachePadded<Board> = CachePadded::new(Board {
    notice: AtomicUsize::new(0),
    wanted: AtomicUsize::new(0),
    task: AtomicPtr::new(std::ptr::null_mut()),
    at_work: AtomicUsize::new(0),
    has_panicked: AtomicBool::new(false),
});

struct Team {
    helpers: Vec<Thread>,
    /// For each thread, the next item of its share. The lock is held for the whole of a loop.
    cursors: Mutex<Vec<CachePadded<AtomicUsize>>>,
}

/// Gets the number of the thread that runs it.
type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// Where the main thread offers a task. It never waits for a helper to turn up, only for those that
/// did.
struct Board {
    /// Counts up, and is odd while a task is on offer.
    notice: AtomicUsize,
    /// The threads with a lower number may take part.
    wanted: AtomicUsize,
    task: AtomicPtr<Task<'static>>,
    at_work: AtomicUsize,
    has_panicked: AtomicBool,
}

thread_local!(static LIMIT: Cell<usize> = const { Cell::new(usize::MAX) });

/// Has the calling thread share its work among `threads`; without this call it works alone. The
/// first call starts the helpers, for at least `most` threads, and later ones cannot add any.
pub fn start(threads: usize, most: usize) -> Result<()> {
    LIMIT.set(threads);
    if TEAM.get().is_some() {
        return Ok(());
    }
    let threads = threads.max(most);
    let spawn = |number| {
        Ok(thread::Builder::new()
            .spawn(move || help(number))?
            .thread()
            .clone())
    };
    let helpers = (1..threads).map(spawn).collect::<std::io::Result<_>>();
    let helpers = helpers
        .map_err(|cause| Error::input(format!("cannot start {threads} threads: {cause}")))?;
    let cursors = Mutex::new((0..threads).map(|_| CachePadded::default()).collect());
    TEAM.get_or_init(|| Team { helpers, cursors });
    Ok(())
}

pub fn threads() -> usize {
    TEAM.get()
        .map_or(1, |team| LIMIT.get().min(1 + team.helpers.len()))
}

/// One worker for each thread that a slab of `points` can keep busy.
pub fn workers<W>(points: usize, new_worker: impl FnMut() -> W) -> Vec<W> {
    std::iter::repeat_with(new_worker)
        .take((points / FEWEST_POINTS_A_THREAD).clamp(1, threads()))
        .collect()
}

/// Workers with nothing of their own. They take no memory, so this is no allocation.
pub fn plain_workers(points: usize) -> Vec<()> {
    workers(points, || ())
}

fn help(number: usize) {
    let mut done = 0;
    loop {
        done = await_task(number, done);
        BOARD.at_work.fetch_add(1, SeqCst);
        if BOARD.notice.load(SeqCst) == done {
            // SAFETY: the task is still on offer, and `offer` does not return while a helper is at
            // work.
            let task = unsafe { *BOARD.task.load(SeqCst) };
            if catch_unwind(AssertUnwindSafe(|| task(number))).is_err() {
                BOARD.has_panicked.store(true, SeqCst);
            }
        }
        BOARD.at_work.fetch_sub(1, SeqCst);
    }
}

/// The next notice after `done` that is meant for this helper.
fn await_task(number: usize, done: usize) -> usize {
    let (backoff, mut since) = (Backoff::new(), Instant::now());
    loop {
        let notice = BOARD.notice.load(SeqCst);
        if notice % 2 == 1 && notice != done && number < BOARD.wanted.load(SeqCst) {
            return notice;
        }
        backoff.snooze();
        if backoff.is_completed() && since.elapsed() > PATIENCE {
            thread::park();
            since = Instant::now();
        }
    }
}

/// Runs `task` here, and on those of `helpers` that turn up in time.
fn offer(helpers: &[Thread], task: Task) {
    /// Even a panic must not free what the helpers are using.
    struct Withdrawal;
    impl Drop for Withdrawal {
        fn drop(&mut self) {
            BOARD.notice.fetch_add(1, SeqCst);
            let backoff = Backoff::new();
            while BOARD.at_work.load(SeqCst) > 0 {
                backoff.snooze();
            }
        }
    }
    BOARD
        .task
        .store((&raw const task).cast_mut().cast(), Relaxed);
    BOARD.wanted.store(1 + helpers.len(), Relaxed);
    BOARD.notice.fetch_add(1, SeqCst);
    let withdrawal = Withdrawal;
    helpers.iter().for_each(Thread::unpark);
    task(0);
    drop(withdrawal);
    assert!(!BOARD.has_panicked.load(SeqCst), "a thread has failed");
}

/// Calls `job` with each of `0..count`, a worker and the worker's number, and waits for all. A
/// worker that is done with its own share helps with the others, so one on a slow or busy core does
/// not hold up the rest.
pub(super) fn share_out<W: Send>(
    workers: &mut [W],
    count: usize,
    job: impl Fn(usize, &mut W, usize) + Sync,
) {
    struct Workers<W>(*mut W);
    // SAFETY: each thread uses another of them.
    unsafe impl<W: Send> Sync for Workers<W> {}

    let shares = Partition {
        total: count,
        parts: workers.len().min(threads()).min(count),
    };
    let team = TEAM.get().filter(|_| shares.parts > 1);
    let Some((team, cursors)) = team.and_then(|team| Some((team, team.cursors.try_lock().ok()?)))
    else {
        return (0..count).for_each(|item| job(0, &mut workers[0], item));
    };
    let (cursors, workers) = (&cursors[..shares.parts], &Workers(workers.as_mut_ptr()));
    cursors
        .iter()
        .enumerate()
        .for_each(|(owner, cursor)| cursor.store(shares.share(owner).start, Relaxed));
    offer(&team.helpers[..shares.parts - 1], &|number| {
        // SAFETY: the number is below that of the workers, and no other thread has it.
        let worker = unsafe { &mut *workers.0.add(number) };
        for owner in (number..shares.parts).chain(0..number) {
            let (items, end) = (
                std::iter::repeat_with(|| cursors[owner].fetch_add(1, Relaxed)),
                shares.share(owner).end,
            );
            items
                .take_while(|&item| item < end)
                .for_each(|item| job(number, worker, item));
        }
    });
}

/// The cores that this rank can have to itself.
pub fn default_threads(world: World) -> usize {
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
    let mut mask = [0xff; 512];
    #[cfg(target_os = "linux")]
    // SAFETY: the kernel writes at most the stated size. If it fails, all cores stay marked.
    unsafe {
        libc::sched_getaffinity(0, mask.len(), mask.as_mut_ptr().cast());
    }
    mask
}
