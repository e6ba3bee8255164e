//! The threads of one rank. The main thread is one of them, and the only one that calls MPI.
//!
//! A stage can be as short as a few microseconds, so the helpers spin between stages before they
//! sleep. Each thread gets the same share of every loop, which keeps its data in its own cache.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crossbeam_utils::{Backoff, CachePadded};

use crate::error::{Error, Result};
use crate::parallel::Partition;

/// How long a helper looks for work before it sleeps.
const PATIENCE: Duration = Duration::from_millis(1);

pub struct Team {
    board: Arc<CachePadded<Board>>,
    helpers: Vec<Thread>,
    /// For each thread, the next item of its share. The lock is held for the whole of a loop.
    cursors: Mutex<Vec<CachePadded<AtomicUsize>>>,
}

/// Gets the number of the thread that runs it.
type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// Where the main thread offers a task. It never waits for a helper to turn up, only for those that
/// did.
#[derive(Default)]
struct Board {
    /// Counts up, and is odd while a task is on offer.
    notice: AtomicUsize,
    /// The threads with a lower number may take part.
    wanted: AtomicUsize,
    task: AtomicPtr<Task<'static>>,
    at_work: AtomicUsize,
    has_panicked: AtomicBool,
    is_dismissed: AtomicBool,
}

impl Team {
    pub fn new(threads: usize) -> Result<Self> {
        let mut team = Self {
            board: Arc::default(),
            helpers: Vec::new(),
            cursors: Mutex::new((0..threads).map(|_| CachePadded::default()).collect()),
        };
        for number in 1..threads {
            let board = Arc::clone(&team.board);
            let helper = thread::Builder::new()
                .spawn(move || board.help(number))
                .map_err(|cause| {
                    Error::input(format!("cannot start {threads} threads: {cause}"))
                })?;
            team.helpers.push(helper.thread().clone());
        }
        Ok(team)
    }

    pub fn threads(&self) -> usize {
        1 + self.helpers.len()
    }

    /// Calls `job` with each of `0..count`, a worker and the worker's number, and waits for all. A
    /// worker that is done with its own share helps with the others, so one on a slow or busy core does
    /// not hold up the rest.
    pub fn share_out<W: Send>(
        &self,
        workers: &mut [W],
        count: usize,
        job: impl Fn(usize, &mut W, usize) + Sync,
    ) {
        struct Workers<W>(*mut W);
        // SAFETY: each thread uses another of them.
        unsafe impl<W: Send> Sync for Workers<W> {}

        let shares = Partition {
            total: count,
            parts: workers.len().min(self.threads()).min(count),
        };
        let Some(Ok(cursors)) = (shares.parts > 1).then(|| self.cursors.try_lock()) else {
            return (0..count).for_each(|item| job(0, &mut workers[0], item));
        };
        let (cursors, workers) = (&cursors[..shares.parts], &Workers(workers.as_mut_ptr()));
        cursors
            .iter()
            .enumerate()
            .for_each(|(owner, cursor)| cursor.store(shares.share(owner).start, Relaxed));
        self.board
            .offer(&self.helpers[..shares.parts - 1], &|number| {
                // SAFETY: the number is below that of the workers, and no other thread has it.
                let worker = unsafe { &mut *workers.0.add(number) };
                for owner in (number..shares.parts).chain(0..number) {
                    let items = std::iter::repeat_with(|| cursors[owner].fetch_add(1, Relaxed));
                    let end = shares.share(owner).end;
                    items
                        .take_while(|&item| item < end)
                        .for_each(|item| job(number, worker, item));
                }
            });
    }
}

impl Drop for Team {
    /// It does not wait for the helpers, since the child of a fork has none.
    fn drop(&mut self) {
        self.board.is_dismissed.store(true, SeqCst);
        self.helpers.iter().for_each(Thread::unpark);
    }
}

impl Board {
    fn help(&self, number: usize) {
        let mut done = 0;
        while let Some(notice) = self.await_task(number, done) {
            done = notice;
            self.at_work.fetch_add(1, SeqCst);
            if self.notice.load(SeqCst) == done {
                // SAFETY: the task is still on offer, and `offer` does not return while a helper is at
                // work.
                let task = unsafe { *self.task.load(SeqCst) };
                if catch_unwind(AssertUnwindSafe(|| task(number))).is_err() {
                    self.has_panicked.store(true, SeqCst);
                }
            }
            self.at_work.fetch_sub(1, SeqCst);
        }
    }

    /// The next notice after `done` that is meant for this helper, until it is dismissed.
    fn await_task(&self, number: usize, done: usize) -> Option<usize> {
        let (backoff, mut since) = (Backoff::new(), Instant::now());
        while !self.is_dismissed.load(SeqCst) {
            let notice = self.notice.load(SeqCst);
            if notice % 2 == 1 && notice != done && number < self.wanted.load(SeqCst) {
                return Some(notice);
            }
            backoff.snooze();
            if backoff.is_completed() && since.elapsed() > PATIENCE {
                thread::park();
                since = Instant::now();
            }
        }
        None
    }

    /// Runs `task` here, and on those of `helpers` that turn up in time.
    fn offer(&self, helpers: &[Thread], task: Task) {
        /// Even a panic must not free what the helpers are using.
        struct Withdrawal<'a>(&'a Board);
        impl Drop for Withdrawal<'_> {
            fn drop(&mut self) {
                self.0.notice.fetch_add(1, SeqCst);
                let backoff = Backoff::new();
                while self.0.at_work.load(SeqCst) > 0 {
                    backoff.snooze();
                }
            }
        }
        self.task
            .store((&raw const task).cast_mut().cast(), Relaxed);
        self.wanted.store(1 + helpers.len(), Relaxed);
        self.notice.fetch_add(1, SeqCst);
        let withdrawal = Withdrawal(self);
        helpers.iter().for_each(Thread::unpark);
        task(0);
        drop(withdrawal);
        assert!(!self.has_panicked.load(SeqCst), "a thread has failed");
    }
}
