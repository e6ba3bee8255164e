//! Steps until the end or an interrupt, and says how it went.

use super::advice;
use crate::case::Features;
use crate::run::review::warnings;
use crate::run::review::wording::words;
use std::time::{Duration, Instant};

use super::Reporter;
use super::interrupts::{Interrupt, Interrupts};
use super::options::Options;
use super::recorder::Recorder;
use crate::error::{Error, Result};
use crate::kernels::simd::Simd;
use crate::parallel::{Phase, Traffic};
use crate::run::simulation::{Simulation, footprint};
use crate::storage::{Status, Summary};

pub struct Job<'a> {
    simulation: &'a mut Simulation,
    options: &'a Options,
    recorder: Option<Recorder>,
    steps: u64,
    stepping: Duration,
    sent: Traffic,
    /// What a write of the state took before this job.
    earlier_write_seconds: Option<f64>,
}

impl<'a> Job<'a> {
    pub fn new(simulation: &'a mut Simulation, options: &'a Options) -> Self {
        Self {
            simulation,
            options,
            recorder: None,
            steps: 0,
            stepping: Duration::ZERO,
            sent: Traffic::default(),
            earlier_write_seconds: None,
        }
    }

    /// The time loop. A resumed run gives the `history_every` of its earlier rows.
    pub fn work(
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
        if earlier_history_every.is_some() {
            let stored = self
                .simulation
                .world
                .on_root(|| Ok(Summary::write_seconds_in(&folder.summary())))?;
            // Otherwise the time that it took to read the state is the best guide.
            self.earlier_write_seconds = stored.or(Some(job_start.elapsed().as_secs_f64()));
        }
        self.write_summary()?;
        self.recorder = Some(match earlier_history_every {
            Some(every) => Recorder::resume(folder, self.simulation, every, reporter)?,
            None => Recorder::begin(folder, self.simulation)?,
        });
        // A job that is killed leaves the time of its first write.
        self.write_summary()?;
        let (simulation, recorder) = (
            &mut *self.simulation,
            self.recorder.as_mut().expect("just made"),
        );
        let (case, end) = (&simulation.case, simulation.case.end);
        let mut interrupts = Interrupts::new(
            signals.clone(),
            stop_file.clone(),
            *job_start,
            *wall_limit,
            case.output.checkpoint_seconds,
        );

        loop {
            reporter.progress(simulation.clock, end);
            reporter.look(simulation);
            while let Some(warning) = warnings::about_the_state(simulation) {
                reporter.warn(&warning);
            }
            if simulation.is_finished() {
                // What has been seen at an edge has had its warning, but an open box has its losses counted.
                let is_open = simulation
                    .case
                    .plasma()
                    .is_some_and(|plasma| plasma.has_open_edge());
                recorder
                    .loss_warning(simulation)
                    .filter(|_| is_open || !simulation.control.is_at_edge)
                    .inspect(|warning| reporter.warn(warning));
                return Ok(Status::Finished);
            }
            let (start, sent_before) = (Instant::now(), simulation.world.ledger().sent);
            let estimating =
                |simulation: &Simulation| simulation.world.ledger().seconds_in(Phase::Estimates);
            let estimated = estimating(simulation);
            simulation.step()?;
            self.steps += 1;
            self.stepping += start
                .elapsed()
                .saturating_sub(Duration::from_secs_f64(estimating(simulation) - estimated));
            self.sent = self
                .sent
                .plus(1, simulation.world.ledger().sent.since(sent_before));
            recorder.record(simulation)?;
            warnings::about_the_last_step(simulation)
                .filter(|_| recorder.loss_warning(simulation).is_none())
                .inspect(|warning| reporter.warn(warning));

            let Some(interrupt) = interrupts
                .poll(
                    &simulation.world,
                    recorder
                        .write_seconds
                        .or(self.earlier_write_seconds)
                        .unwrap_or(0.0),
                )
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

    /// What the model has to add, and what to set for a faster run.
    pub fn closing_notes(&mut self) -> impl Iterator<Item = String> {
        let of_exchange = advice::on_the_exchange(self.simulation, self.stepping.as_secs_f64());
        let of_model = self
            .simulation
            .solver
            .outcome(self.simulation.clock.time)
            .map(words);
        of_model
            .into_iter()
            .chain(advice::on_the_floor(self.simulation))
            .chain(of_exchange)
            .chain(advice::on_the_scheme(
                self.simulation,
                self.options.job_start.elapsed().as_secs_f64(),
            ))
    }

    fn write_summary(&self) -> Result<()> {
        self.simulation.world.on_root(|| {
            self.summary(Status::Running)
                .write(&self.options.folder.summary())
        })
    }

    /// Records how the job ended. After a failure, that is the error to report, whatever else goes
    /// wrong.
    pub fn close(&mut self, outcome: Result<Status>) -> Result<Summary> {
        let world = &self.simulation.world;
        let closed = world.on_root(|| {
            self.recorder
                .as_mut()
                .map_or(Ok(()), |recorder| recorder.close(self.simulation))
        });
        let outcome = outcome.and_then(|status| closed.map(|()| status));
        let mut summary = self.summary(*outcome.as_ref().unwrap_or(&Status::Failed));
        summary.error = outcome.as_ref().err().map(Error::to_string);
        let written = world.on_root(|| summary.write(&self.options.folder.summary()));
        outcome.and(written).map(|()| summary)
    }

    pub fn summary(&self, status: Status) -> Summary {
        let (simulation, ledger) = (&*self.simulation, *self.simulation.world.ledger());
        let step_seconds =
            (self.steps > 0).then(|| self.stepping.as_secs_f64() / self.steps as f64);
        Summary {
            status,
            steps: simulation.steps(),
            time: simulation.time(),
            ranks: simulation.world.size,
            threads: simulation.world.threads(),
            busy_threads: ledger.busy_threads,
            simd: Simd::chosen().name(),
            version: env!("CARGO_PKG_VERSION"),
            points: simulation.case.points(),
            job_steps: self.steps,
            wall_seconds: self.options.job_start.elapsed().as_secs_f64(),
            step_seconds,
            point_step_nanoseconds: step_seconds
                .map(|seconds| 1e9 * seconds / simulation.case.points() as f64),
            write_seconds: self
                .recorder
                .as_ref()
                .and_then(|recorder| recorder.write_seconds)
                .or(self.earlier_write_seconds),
            phase_seconds: ledger.seconds_by_phase().collect(),
            peak_memory_bytes: footprint::peak_bytes(),
            sent_messages: self.sent.messages as u64,
            sent_bytes: self.sent.bytes() as u64,
            drift: self
                .recorder
                .as_ref()
                .map(|recorder| recorder.drift(simulation))
                .unwrap_or_default(),
            accuracy: simulation.accuracy(),
            is_estimate_telling: !simulation.case.features.contains(Features::OPEN_WALL),
            remark: advice::on_the_sign(simulation),
            verified_error: None,
            error: None,
        }
    }
}
