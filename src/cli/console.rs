//! Notes, warnings and progress on standard error: once, and not once a rank.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::error::Error;
use crate::figures::{rounded, significant};
use crate::parallel::{World, is_launched};
use crate::run::Reporter;
use crate::storage::Clock;

const BAR_LENGTH: u64 = 1000;
const BAR_PERIOD: Duration = Duration::from_millis(100);
/// The pause between lines in a log doubles from the first of these to the second.
const LINE_PERIODS: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(600)];

pub struct Console {
    speaks: bool,
    pub is_quiet: bool,
    progress: Option<Progress>,
}

struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    first_time: f64,
    period: Duration,
    last_report: Instant,
}

impl Console {
    pub fn new(world: &World) -> Self {
        Self {
            speaks: world.speaks(),
            is_quiet: false,
            progress: None,
        }
    }

    /// For a command that this process runs on its own.
    pub fn alone() -> Self {
        Self {
            speaks: true,
            ..Self::new(&World::alone())
        }
    }

    /// A line on standard error that is no warning about the case.
    pub fn remark(&self, text: &str) {
        self.say(format_args!("note: {text}"));
    }

    /// Reports an error, and gives its exit code.
    pub fn fail(&mut self, error: &Error) -> u8 {
        self.end_progress();
        self.say(format_args!("error: {error}"));
        error.kind().exit_code()
    }

    pub fn end_progress(&mut self) {
        if let Some(bar) = self.progress.take().and_then(|progress| progress.bar) {
            bar.finish_and_clear();
        }
    }

    /// A closed standard error must not end a run, so failures are ignored.
    fn say(&self, line: std::fmt::Arguments) {
        let write = || {
            drop(
                self.speaks
                    .then(|| io::stderr().write_all(format!("{line}\n").as_bytes())),
            )
        };
        self.progress
            .as_ref()
            .and_then(|progress| progress.bar.as_ref())
            .map_or_else(write, |bar| bar.suspend(write));
    }
}

impl Progress {
    fn new(first_time: f64) -> Self {
        let style = ProgressStyle::with_template("{bar:20} {percent:>3}%  {wide_msg}")
            .expect("a valid template");
        let bar = (io::stderr().is_terminal() && !is_launched())
            .then(|| ProgressBar::new(BAR_LENGTH).with_style(style));
        let period = if bar.is_some() {
            BAR_PERIOD
        } else {
            LINE_PERIODS[0]
        };
        Self {
            bar,
            started: Instant::now(),
            first_time,
            period,
            last_report: Instant::now(),
        }
    }
}

impl Reporter for Console {
    fn note(&mut self, message: &str) {
        if !self.is_quiet {
            self.say(format_args!("{message}"));
        }
    }

    fn warn(&mut self, message: &str) {
        self.say(format_args!("warning: {message}"));
    }

    fn progress(&mut self, clock: Clock, end: f64) {
        if self.is_quiet || !self.speaks {
            return;
        }
        if clock.step == 0 {
            self.end_progress();
        }
        let progress = self
            .progress
            .get_or_insert_with(|| Progress::new(clock.time));
        if progress.last_report.elapsed() < progress.period {
            return;
        }
        progress.last_report = Instant::now();
        let seconds_left = progress.started.elapsed().as_secs_f64() * (end - clock.time)
            / (clock.time - progress.first_time);
        let left = HumanDuration(Duration::from_secs((seconds_left as u32).into()));
        let line = format!(
            "t = {} of {}, step {}, {left} left",
            rounded(clock.time, 4),
            significant(end, 8),
            clock.step
        );
        if let Some(bar) = &progress.bar {
            bar.set_position((clock.time / end * BAR_LENGTH as f64) as u64);
            bar.set_message(line);
        } else {
            progress.period = LINE_PERIODS[1].min(2 * progress.period);
            self.say(format_args!("{line}"));
        }
    }
}
