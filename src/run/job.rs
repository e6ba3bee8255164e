//! One job of a run: claim the folder, step until the end or an interrupt, and say how it went.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::interrupts::{Interrupt, Interrupts, Signals};
use super::recorder::{Recorder, recorded_drift};
use super::restart::Restart;
use super::{Reporter, Simulation, footprint, plan, warnings};
use crate::case::{Case, Initial};
use crate::error::{Error, Result};
use crate::figures::exact;
use crate::kernels::Simd;
use crate::parallel::{World, avoidable_seconds, team, traffic};
use crate::storage::{Lock, RunFolder, Status, Summary, is_generated_case, write_indexes};
use crate::timing::seconds_by_phase;

/// What to do about an earlier run in the folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Refuse,
    Resume,
    Overwrite,
}

pub struct Options {
    pub folder: RunFolder,
    pub start: Start,
    pub wall_limit: Option<f64>,
    pub job_start: Instant,
    pub signals: Signals,
    pub stop_file: Option<PathBuf>,
}

/// Runs a case in its folder. The summary says whether it finished or stopped.
pub fn run(
    world: World,
    case: &Case,
    options: &Options,
    reporter: &mut dyn Reporter,
) -> Result<Summary> {
    let (folder, mut lock) = (&options.folder, None);
    // Nothing is written until the input has proved good, so the lock on a new folder comes last.
    let holds_run = world.on_root(|| claim(case, options, &mut lock))?;
    let mut restart = if holds_run && options.start == Start::Resume {
        Restart::find(world, case, folder, reporter)?
    } else {
        Restart::default()
    };
    let is_resumed = restart.simulation.is_some();
    let mut simulation = restart
        .simulation
        .take()
        .map_or_else(|| Simulation::start(world, case), Ok)?;
    if is_resumed && simulation.is_finished() {
        reporter.note(&format!(
            "the run in {} has already reached t = {}",
            folder.path.display(),
            exact(simulation.time())
        ));
        let drift = world.on_root(|| Ok(recorded_drift(folder, case)))?;
        let summary = Summary {
            drift,
            ..Job::new(&mut simulation, options).summary(Status::Finished)
        };
        // The last job may have been killed between its final snapshot and its summary.
        let catch_up = || match Summary::status_in(&folder.summary()) {
            Some(Status::Finished) => Ok(()),
            _ => write_indexes(folder, case).and_then(|()| summary.write(&folder.summary())),
        };
        return world.on_root(catch_up).map(|()| summary);
    }
    introduce(&mut simulation, is_resumed, reporter)?;

    world.on_root(|| {
        if lock.is_none() {
            folder.create()?;
            lock = Some(Lock::acquire(folder)?);
            if folder.holds_run()? {
                return Err(already_holds_run(folder));
            }
        }
        if is_resumed {
            restart
                .tidy(folder)
                .and_then(|()| folder.remove_partial_files())
        } else {
            folder.clear()
        }?;
        folder.write_case(&simulation.case.text)?;
        // The case names the indexes, so those of a run that had lost its case show only now.
        if is_resumed { Ok(()) } else { folder.clear() }
    })?;
    if let Some(cause) = lock.as_ref().and_then(|lock| lock.unsupported.as_ref()) {
        reporter.warn(&format!(
            "{} cannot be locked ({cause}); do not start a second job there",
            folder.path.display()
        ));
    }

    let mut job = Job::new(&mut simulation, options);
    let outcome = job.work(is_resumed.then_some(restart.history_every), reporter);
    if outcome.is_ok() {
        job.advice().inspect(|advice| reporter.note(advice));
    }
    job.close(outcome)
}

fn already_holds_run(folder: &RunFolder) -> Error {
    let help =
        "add --resume to continue it or --overwrite to replace it, or choose another --output";
    Error::input(format!(
        "{} already holds a run\nhelp: {help}",
        folder.path.display()
    ))
}

/// Whether the folder holds a run. If so, locks it and checks that this job may use it.
fn claim(case: &Case, options: &Options, lock: &mut Option<Lock>) -> Result<bool> {
    let folder = &options.folder;
    if !folder.holds_run()? {
        return Ok(false);
    }

    let datasets = case
        .unknowns
        .iter()
        .filter_map(|unknown| match &unknown.initial {
            Initial::Array(source) => Some(source.file.as_path()),
            Initial::Formula(_) => None,
        });
    for input in case
        .path()
        .filter(|path| !is_generated_case(path))
        .into_iter()
        .chain(datasets)
    {
        if folder.owns(input)? {
            let (input, folder) = (input.display(), folder.path.display());
            return Err(Error::input(format!(
                "a run in {folder} would replace its own input, {input}\nhelp: move or rename the input, or choose another --output"
            )));
        }
    }
    if folder.case().exists() && !is_generated_case(&folder.case()) && !folder.history().exists() {
        return Err(Error::input(format!(
            "a run would replace {}, which this program did not write\nhelp: move it, or choose another --output",
            folder.case().display()
        )));
    }
    *lock = Some(Lock::acquire(folder)?);
    if options.start == Start::Refuse {
        Err(already_holds_run(folder))
    } else {
        Ok(true)
    }
}

fn introduce(
    simulation: &mut Simulation,
    is_resumed: bool,
    reporter: &mut dyn Reporter,
) -> Result<()> {
    let peaks = simulation.field_peaks();
    simulation.step_length()?;
    plan::introduction(simulation)
        .iter()
        .for_each(|line| reporter.note(line));
    reporter.note(&format!(
        "{} rank(s) of {} thread(s), {}",
        simulation.world.size,
        team::threads(),
        Simd::chosen().name()
    ));
    if is_resumed {
        reporter.note(&format!(
            "resuming from step {} at t = {}",
            simulation.steps(),
            exact(simulation.time())
        ));
    }
    if simulation.world.is_root() {
        warnings::about_the_step(
            &simulation.case,
            simulation.watchdog.natural_frequency,
            &peaks,
        )
        .iter()
        .for_each(|warning| reporter.warn(warning));
    }
    if !is_resumed {
        let Simulation {
            world,
            case,
            origin,
            ..
        } = &*simulation;
        warnings::about_the_data(*world, case, case, simulation.state(), &origin.amplitudes)
            .iter()
            .for_each(|warning| reporter.warn(warning));
    }
    Ok(())
}

struct Job<'a> {
    simulation: &'a mut Simulation,
    options: &'a Options,
    recorder: Option<Recorder>,
    steps: u64,
    stepping: Duration,
    sent: [u64; 2],
}

impl<'a> Job<'a> {
    fn new(simulation: &'a mut Simulation, options: &'a Options) -> Self {
        Self {
            simulation,
            options,
            recorder: None,
            steps: 0,
            stepping: Duration::ZERO,
            sent: [0; 2],
        }
    }

    /// The time loop. A resumed run gives the `history_every` of its earlier rows.
    fn work(
        &mut self,
        earlier_history_every: Option<u64>,
        reporter: &mut dyn Reporter,
    ) -> Result<Status> {
        let Options {
            folder,
            signals,
            job_start,
            wall_limit,
            stop_file,
            ..
        } = self.options;
        self.write_summary()?;
        let recorder = self.recorder.insert(match earlier_history_every {
            Some(every) => Recorder::resume(folder, self.simulation, every, reporter)?,
            None => Recorder::begin(folder, self.simulation)?,
        });
        let simulation = &mut *self.simulation;
        let (case, end) = (&simulation.case, simulation.case.end);
        let mut interrupts = Interrupts::new(
            signals.clone(),
            stop_file.clone(),
            *job_start,
            *wall_limit,
            case.output.checkpoint_seconds,
            8.0 * case.points() as f64,
        );
        let mut has_warned_of_edge = false;
        loop {
            reporter.progress(simulation.clock, end);
            if !has_warned_of_edge {
                has_warned_of_edge = simulation
                    .edge_warning()
                    .inspect(|warning| reporter.warn(warning))
                    .is_some();
            }
            if simulation.is_finished() {
                // What crosses an edge explains a drift, and has had its warning.
                recorder
                    .drift_warning(simulation)
                    .filter(|_| !has_warned_of_edge)
                    .inspect(|warning| reporter.warn(warning));
                return Ok(Status::Finished);
            }
            let (start, sent_before) = (Instant::now(), traffic());
            simulation.step()?;
            self.steps += 1;
            self.stepping += start.elapsed();
            self.sent = [0, 1].map(|kind| self.sent[kind] + traffic()[kind] - sent_before[kind]);
            recorder.record(simulation)?;

            let Some(interrupt) = interrupts
                .poll(simulation.world, recorder.write_seconds)
                .filter(|_| !simulation.is_finished())
            else {
                continue;
            };
            recorder.checkpoint(simulation)?;
            interrupts.checkpoint_written();
            if let Interrupt::Stop(reason) = interrupt {
                reporter.note(&format!(
                    "stopped by {reason}, with a checkpoint at step {}",
                    simulation.steps()
                ));
                return Ok(Status::Stopped);
            }
        }
    }

    /// What to set for a faster run, if transposes took over a third of this one and halos would have served.
    fn advice(&self) -> Option<String> {
        let share = avoidable_seconds() / self.stepping.as_secs_f64();
        (self.steps > 0 && share > 1.0 / 3.0).then(|| {
            format!(
                "transposes took {:.0}% of the steps' time; --set parallel.exchange=halo gives the same results and moves less",
                100.0 * share
            )
        })
    }

    fn write_summary(&self) -> Result<()> {
        self.simulation.world.on_root(|| {
            self.summary(Status::Running)
                .write(&self.options.folder.summary())
        })
    }

    /// Records how the job ended. After a failure, that is the error to report, whatever else goes wrong.
    fn close(&mut self, outcome: Result<Status>) -> Result<Summary> {
        let (world, case) = (self.simulation.world, &self.simulation.case);
        let closed = world.on_root(|| {
            self.recorder
                .as_mut()
                .map_or(Ok(()), |recorder| recorder.close(case))
        });
        let outcome = outcome.and_then(|status| closed.map(|()| status));
        let mut summary = self.summary(*outcome.as_ref().unwrap_or(&Status::Failed));
        summary.error = outcome.as_ref().err().map(Error::to_string);
        let written = world.on_root(|| summary.write(&self.options.folder.summary()));
        outcome.and(written).map(|()| summary)
    }

    fn summary(&self, status: Status) -> Summary {
        let simulation = &*self.simulation;
        let step_seconds =
            (self.steps > 0).then(|| self.stepping.as_secs_f64() / self.steps as f64);
        Summary {
            status,
            steps: simulation.steps(),
            time: simulation.time(),
            ranks: simulation.world.size,
            threads: team::threads(),
            simd: Simd::chosen().name(),
            version: env!("CARGO_PKG_VERSION"),
            points: simulation.case.points(),
            job_steps: self.steps,
            wall_seconds: self.options.job_start.elapsed().as_secs_f64(),
            step_seconds,
            point_step_nanoseconds: step_seconds
                .map(|seconds| 1e9 * seconds / simulation.case.points() as f64),
            phase_seconds: seconds_by_phase().collect(),
            peak_memory_bytes: footprint::peak_bytes(),
            sent_messages: self.sent[0],
            sent_bytes: self.sent[1],
            drift: self
                .recorder
                .as_ref()
                .map(|recorder| recorder.drift(simulation))
                .unwrap_or_default(),
            error: None,
        }
    }
}
