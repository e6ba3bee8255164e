//! When to checkpoint and when to stop: signals, a stop file and the wall clock. Ranks see them at
//! different moments, so they agree after every step.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};

use crate::parallel::World;

const STOP_SIGNALS: [(i32, &str); 3] = [
    (SIGUSR1, "SIGUSR1"),
    (SIGTERM, "SIGTERM"),
    (SIGINT, "SIGINT"),
];
const WALL_LIMIT: usize = STOP_SIGNALS.len() + 1;
const STOP_FILE: usize = WALL_LIMIT + 1;
/// A shared file system must not be asked after every step.
const BETWEEN_LOOKS: Duration = Duration::from_millis(500);

/// The latest stop signal, counted from 1.
#[derive(Clone, Default)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    /// Acts as Ctrl-C, for a host that catches the signals itself.
    #[cfg(feature = "python")]
    pub fn interrupt(&self) {
        let place = STOP_SIGNALS.iter().position(|signal| signal.0 == SIGINT);
        self.0.store(1 + place.expect("a stop signal"), Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed) != 0
    }

    /// From now on the stop signals only ask the run to stop.
    pub fn catch() -> Self {
        let received = Arc::default();
        for (code, (signal, _)) in (1..).zip(STOP_SIGNALS) {
            signal_hook::flag::register_usize(signal, Arc::clone(&received), code)
                .expect("a signal that can be caught");
        }
        // A limit on file sizes then fails the write, instead of ending the process.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).expect("a signal that can be caught");
        Self(received)
    }
}

pub enum Interrupt {
    Checkpoint,
    Stop(&'static str),
}

pub struct Interrupts {
    signals: Signals,
    stop_file: Option<PathBuf>,
    next_look: Instant,
    job_start: Instant,
    wall_limit: Option<f64>,
    checkpoint_seconds: f64,
    last_checkpoint: Instant,
    last_poll: Instant,
    /// The longest time between two polls: a step, with any snapshot after it.
    longest_round: f64,
}

impl Interrupts {
    pub fn new(
        signals: Signals,
        stop_file: Option<PathBuf>,
        job_start: Instant,
        wall_limit: Option<f64>,
        checkpoint_seconds: f64,
    ) -> Self {
        let now = Instant::now();
        Self {
            signals,
            stop_file,
            next_look: now,
            job_start,
            wall_limit,
            checkpoint_seconds,
            last_checkpoint: now,
            last_poll: now,
            longest_round: 0.0,
        }
    }

    pub fn checkpoint_written(&mut self) {
        (self.last_checkpoint, self.last_poll) = (Instant::now(), Instant::now());
    }

    fn finds_stop_file(&mut self, now: Instant) -> bool {
        let Some(path) = self.stop_file.as_ref().filter(|_| now >= self.next_look) else {
            return false;
        };
        self.next_look = now + BETWEEN_LOOKS;
        path.exists()
    }

    /// `write_seconds` is the longest that writing the state has taken.
    pub fn poll(&mut self, world: &World, write_seconds: f64) -> Option<Interrupt> {
        let now = Instant::now();
        self.longest_round = self
            .longest_round
            .max((now - std::mem::replace(&mut self.last_poll, now)).as_secs_f64());
        let needed = 2.0 * (self.longest_round + write_seconds);
        // The margin is for starting and ending the processes, which this clock does not see.
        let is_late = |limit: f64| {
            (now - self.job_start).as_secs_f64() + needed + (0.2 * limit).min(10.0) >= limit
        };
        let reason = if self.wall_limit.is_some_and(is_late) {
            WALL_LIMIT
        } else if world.is_root() && self.finds_stop_file(now) {
            STOP_FILE
        } else {
            self.signals.0.load(Relaxed)
        };
        let is_due = (now - self.last_checkpoint).as_secs_f64() >= self.checkpoint_seconds;
        match world
            .max([reason as f64, f64::from(is_due)])
            .map(|agreed| agreed as usize)
        {
            [0, 0] => None,
            [0, _] => Some(Interrupt::Checkpoint),
            [WALL_LIMIT, _] => Some(Interrupt::Stop("the wall limit")),
            [STOP_FILE, _] => Some(Interrupt::Stop("the stop file")),
            [signal, _] => Some(Interrupt::Stop(STOP_SIGNALS[signal - 1].1)),
        }
    }
}
