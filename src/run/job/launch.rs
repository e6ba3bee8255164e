//! One job of a run: claim the folder, find or set up the state, and hand it to the time loop.

use super::Reporter;
use super::introduction::introduce;
use super::options::{Options, Start};
use super::recorder::recorded_drift;
use super::restart::Restart;
use super::time_loop::Job;
use crate::case::{Case, Initial};
use crate::error::{Error, Result};
use crate::figures::exact;
use crate::parallel::World;
use crate::run::simulation::Simulation;
use crate::storage::{Lock, RunFolder, Status, Summary, is_generated_case, write_indexes};

/// Runs a case in its folder. The summary says whether it finished or stopped.
pub fn run(
    world: &World,
    case: &Case,
    options: &Options,
    reporter: &mut dyn Reporter,
) -> Result<Summary> {
    let (folder, mut lock) = (&options.folder, None);
    world.require_same("options", &format!("{:?}", options.start))?;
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
        job.closing_notes().for_each(|note| reporter.note(&note));
    }
    job.close(outcome)
}

/// Claims the folder for a run of `case` that will be moved there. Rank 0 gets the lock.
pub fn reserve(world: &World, case: &Case, options: &Options) -> Result<Option<Lock>> {
    let mut lock = None;
    world.on_root(|| {
        if options.start == Start::Refuse && options.folder.holds_run()? {
            let path = options.folder.path.display();
            return Err(Error::input(format!("{path} already holds a run\nhelp: add --overwrite to replace it, or choose another --output")));
        }
        if !claim(case, options, &mut lock)? {
            options.folder.create()?;
            lock = Some(Lock::acquire(&options.folder)?);
        }
        Ok(())
    })?;
    Ok(lock)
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

    let datasets = case.inputs().filter_map(|unknown| match &unknown.initial {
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
