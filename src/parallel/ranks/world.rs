//! The ranks and threads of a run, and how this process joins them.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::ledger::{Ledger, Phase};
use super::messages::Traffic;
use super::shares::Reduction;
use super::work::Work;
use crate::error::{Error, Result};
use crate::parallel::Partition;
use crate::parallel::ranks::{launcher, link};
use crate::parallel::threads::team::Team;

/// With fewer points, moving a thread's results to the others takes longer than its work.
const FEWEST_POINTS_A_THREAD: usize = 24_000;

static AGREED_LIMIT: OnceLock<usize> = OnceLock::new();

/// The most numbers in one message or one write. MPI counts in 32 bits, and many libraries fail
/// from 2 GB on.
pub fn message_limit() -> usize {
    static OWN: OnceLock<usize> = OnceLock::new();
    let own = || {
        launcher::number_in("VLASOV_IDC_MAX_MESSAGE_BYTES")
            .unwrap_or(usize::MAX)
            .clamp(16, 1 << 30)
            / size_of::<f64>()
    };
    *AGREED_LIMIT.get().unwrap_or_else(|| OWN.get_or_init(own))
}

/// All ranks of a run, and this rank's threads. Every method that communicates must be called by all
/// ranks. Clones belong to the same run.
#[derive(Clone)]
pub struct World {
    pub rank: usize,
    pub size: usize,
    own: Arc<Own>,
}

/// What no other run shares.
struct Own {
    team: Team,
    ledger: Mutex<Ledger>,
    slabs: AtomicUsize,
    has_messages_under_way: AtomicBool,
    points_a_thread: usize,
    /// What a rehearsal has been asked to do.
    script: Option<Mutex<Vec<Work>>>,
}

impl World {
    fn new([rank, size]: [usize; 2], team: Team, is_rehearsal: bool) -> Self {
        let (ledger, slabs) = (Mutex::new(Ledger::new()), AtomicUsize::new(0));
        let points_a_thread = launcher::number_in("VLASOV_IDC_POINTS_A_THREAD")
            .unwrap_or(FEWEST_POINTS_A_THREAD)
            .max(1);
        Self {
            rank,
            size,
            own: Arc::new(Own {
                team,
                ledger,
                slabs,
                has_messages_under_way: AtomicBool::new(false),
                points_a_thread,
                script: is_rehearsal.then(Mutex::default),
            }),
        }
    }

    /// Rank 0 of so many, with one thread. It is good for plans, but not for messages.
    pub fn imagined(size: usize) -> Self {
        Self::new([0, size], Team::new(1).expect("no helper to start"), false)
    }

    /// This thread on its own.
    pub fn alone() -> Self {
        Self::imagined(1)
    }

    /// This rank and its threads, for work that every rank repeats.
    pub fn apart(&self) -> Self {
        Self {
            rank: 0,
            size: 1,
            own: self.own.clone(),
        }
    }

    /// Notes for a rehearsal that `work` is shared only among up to so many `ranks`, and is repeated by more.
    pub fn shared_up_to<T>(&self, ranks: usize, work: impl FnOnce() -> T) -> T {
        self.rehearses(|| Work::SharedUpTo(ranks));
        let result = work();
        self.rehearses(|| Work::SharedUpTo(usize::MAX));
        result
    }

    /// How many threads a rank with so many `points` can keep busy.
    pub fn useful_threads(&self, points: usize) -> usize {
        (points / self.own.points_a_thread).max(1)
    }

    /// A world in which the stages of a step are recorded, and not done. Its slabs have no values of
    /// their own, so a grid of any size fits.
    pub fn rehearsal() -> Self {
        Self::new([0, 1], Team::new(1).expect("no helper to start"), true)
    }

    pub fn is_rehearsal(&self) -> bool {
        self.own.script.is_some()
    }

    /// Records `work`, if this is a rehearsal.
    pub(in crate::parallel) fn rehearses(&self, work: impl FnOnce() -> Work) -> bool {
        let script = self.own.script.as_ref();
        script
            .inspect(|script| script.lock().expect("one thread").push(work()))
            .is_some()
    }

    /// What has been rehearsed since the last call.
    pub fn take_script(&self) -> Vec<Work> {
        let script = self.own.script.as_ref().expect("a rehearsal");
        std::mem::take(&mut script.lock().expect("one thread"))
    }

    /// Joins the other ranks, if a launcher has started any.
    pub fn join() -> Self {
        static PLACE: OnceLock<[usize; 2]> = OnceLock::new();
        let [rank, size] = *PLACE.get_or_init(|| {
            let (place, mut limit) = (link::join(), [message_limit()]);
            if place[1] > 1 {
                // Not every launcher passes the environment on to all nodes.
                link::reduce(&[message_limit()], &mut limit, Reduction::Min);
            }
            AGREED_LIMIT.get_or_init(|| limit[0]);
            place
        });
        Self {
            rank,
            ..Self::imagined(size)
        }
    }

    /// The same ranks, for a new run with so many threads in each.
    pub fn with_threads(&self, threads: usize) -> Result<Self> {
        if threads > 1 && self.size > 1 && !link::allows_threads() {
            return Err(Error::input(
                "this MPI does not allow threads\nhelp: give --threads 1",
            ));
        }
        Ok(Self::new(
            [self.rank, self.size],
            Team::new(threads)?,
            false,
        ))
    }

    /// `total` things, cut into a run for each rank.
    pub fn partition(&self, total: usize) -> Partition {
        Partition {
            total,
            parts: self.size,
        }
    }

    pub fn threads(&self) -> usize {
        self.own.team.threads()
    }

    /// One worker for each thread that a slab of `points` can keep busy.
    pub fn workers<W>(&self, points: usize, new_worker: impl FnMut() -> W) -> Vec<W> {
        let count = self.useful_threads(points).min(self.threads());
        std::iter::repeat_with(new_worker).take(count).collect()
    }

    /// Workers with nothing of their own. They take no memory, so this is no allocation.
    pub fn plain_workers(&self, points: usize) -> Vec<()> {
        self.workers(points, || ())
    }

    /// See [`Team::share_out`].
    pub(in crate::parallel) fn share_out<W: Send>(
        &self,
        workers: &mut [W],
        count: usize,
        job: impl Fn(usize, &mut W, usize) + Sync,
    ) {
        if workers.len() > 1 {
            let most = &mut self.ledger().busy_threads;
            *most = workers.len().min(count).max(*most);
        }
        if !self.is_rehearsal() {
            let must_drive = self.own.has_messages_under_way.load(Relaxed);
            self.own
                .team
                .share_out(workers, count, |thread, worker, item| {
                    job(thread, worker, item);
                    if must_drive && thread == 0 {
                        self.timed(Phase::Communication, link::drive_messages);
                    }
                });
        }
    }

    /// Runs `work`, and keeps messages moving between its items if any are `under_way`. Most
    /// libraries move a large message only during a call.
    pub(in crate::parallel) fn driving_messages(&self, under_way: bool, work: impl FnOnce()) {
        self.own.has_messages_under_way.store(under_way, Relaxed);
        work();
        self.own.has_messages_under_way.store(false, Relaxed);
    }

    pub(in crate::parallel) fn count_slab(&self) -> usize {
        self.own.slabs.fetch_add(1, Relaxed)
    }

    pub fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.own
            .ledger
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Books the time that `work` takes to `phase`.
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let outer = self.ledger().switch_to(phase);
        let result = work();
        self.ledger().switch_to(outer);
        result
    }

    /// [`Self::timed`] for an error estimate, whose own phases and messages are no part of the steps'.
    pub fn aside<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = self.ledger().switch_to(Phase::Estimates);
        let before = *self.ledger();
        let result = work();
        *self.ledger() = before;
        self.ledger().switch_to(outer);
        result
    }

    /// Counts so many values of a matrix, and the messages that they take.
    pub(in crate::parallel) fn count_message(&self, values: usize) {
        let (sent, messages) = (&mut self.ledger().sent, values.div_ceil(message_limit()));
        *sent = sent.plus(1, Traffic { messages, values });
    }

    /// Refuses processes that a launcher started together, but that would each run on their own.
    pub fn check_launcher(&self) -> Result<()> {
        match launcher::announced_size() {
            Some((variable, announced)) if self.size == 1 && announced > 1 => {
                let cause = link::cause_of_isolation();
                Err(Error::input(format!(
                    "the launcher started {announced} processes ({variable}), but {cause}"
                )))
            }
            _ => Ok(()),
        }
    }

    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// Whether this is the one process that prints, even if a foreign launcher made every process a
    /// rank 0.
    pub fn speaks(&self) -> bool {
        self.is_root() && (self.check_launcher().is_ok() || launcher::announced_rank() == 0)
    }
}
