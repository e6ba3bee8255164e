//! Finds the newest good state in a folder.

use super::Reporter;
use crate::case::{Case, Initial, Unknown};
use crate::error::{Error, ErrorKind, Result};
use crate::figures::exact;
use crate::mesh::Mesh;
use crate::models;
use crate::parallel::World;
use crate::run::simulation::migration;
use crate::run::simulation::schedule::is_finished;
use crate::run::simulation::stored::{self, fingerprint};
use crate::run::simulation::watchdog::BLOW_UP;
use crate::run::simulation::{Simulation, footprint, initial};
use crate::storage::refresh;
use crate::storage::{
    DataFile, FORMAT_VERSION, Header, History, Origin, RunFolder, Series, Status, StoredFile,
    Summary, is_generated_case,
};
use std::time::Duration;

/// What a folder offers a resumed run.
#[derive(Default)]
pub struct Restart {
    /// `None` if the run had not yet saved a state, and starts afresh.
    pub simulation: Option<Simulation>,
    /// The `history_every` with which the state was saved.
    pub history_every: u64,
    damaged: Vec<StoredFile>,
    /// Snapshots without the state that are newer than it.
    superseded: Vec<StoredFile>,
    /// Whether the run might not write all of those again.
    must_keep_superseded: bool,
}

enum Content {
    State(Box<Simulation>, u64),
    /// With whether the run would write this very snapshot again.
    NoState(bool),
    Damaged(Error),
}

impl Restart {
    /// Changes nothing in the folder.
    pub fn find(
        world: &World,
        case: &Case,
        folder: &RunFolder,
        reporter: &mut dyn Reporter,
    ) -> Result<Self> {
        footprint::check_memory(world, case)?;
        models::of(case).check(world, case)?;
        let mut files = world.on_root(|| {
            Ok([
                folder.list(Series::Snapshots)?,
                folder.list(Series::Checkpoints)?,
            ]
            .concat())
        })?;
        files.sort();
        let mut restart = Self::default();
        for file in files.into_iter().rev() {
            match examine(world, case, folder, file)? {
                Content::State(simulation, history_every) => {
                    if world.is_root()
                        && Summary::error_in(&folder.summary())
                            .is_some_and(|error| error.starts_with(BLOW_UP))
                    {
                        reporter.warn(&format!(
                            "the last job blew up, so {} may already hold the unstable modes; to go further back, \
                             move it and any later states away",
                            folder.file(file).display()
                        ));
                    }
                    return Ok(Self {
                        simulation: Some(*simulation),
                        history_every,
                        ..restart
                    });
                }
                Content::NoState(will_recur) => {
                    restart.must_keep_superseded |= !will_recur;
                    restart.superseded.push(file);
                }
                Content::Damaged(cause) => {
                    reporter.warn(&format!(
                        "passing over {}: {cause}",
                        folder.file(file).display()
                    ));
                    restart.damaged.push(file);
                }
            }
        }
        if !restart.damaged.is_empty()
            || world.on_root(|| Ok(has_lost_its_state(folder, &restart.superseded)))?
        {
            return Err(Error::storage(format!(
                "{} holds results, but no checkpoint or snapshot from which they can be resumed\n\
                 help: restore one, or choose another --output; --overwrite deletes the results and starts over",
                folder.path.display()
            )));
        }
        // A run writes its case first.
        if !world.on_root(|| Ok(is_generated_case(&folder.case())))? {
            return Err(Error::input(format!(
                "{} has no run to resume, and a new one would replace files there that this program did not write\n\
                 help: move its case.toml, history.csv and summary.json away, or choose another --output",
                folder.path.display()
            )));
        }
        Ok(restart)
    }

    /// Leaves no file that is newer than the state from which the run goes on.
    pub fn tidy(&self, folder: &RunFolder) -> Result<()> {
        self.damaged
            .iter()
            .try_for_each(|&file| folder.set_aside(file))?;
        if self.must_keep_superseded || !self.damaged.is_empty() {
            return folder.supersede(&self.superseded);
        }
        self.superseded
            .iter()
            .try_for_each(|&file| folder.remove(file))
    }
}

/// Whether a folder with no state in it must once have had one. A run saves its state before its
/// first step.
fn has_lost_its_state(folder: &RunFolder, snapshots: &[StoredFile]) -> bool {
    matches!(
        Summary::status_in(&folder.summary()),
        Some(Status::Finished | Status::Stopped)
    ) || snapshots.iter().any(|file| file.step > 0)
        || History::read(&folder.history()).is_ok_and(|history| history.rows.len() > 1)
}

/// A file is passed over only if it is found wanting twice, read afresh, with no error of the
/// system. If such errors persist, the run stops before it has changed anything.
fn examine(world: &World, case: &Case, folder: &RunFolder, file: StoredFile) -> Result<Content> {
    const TRIES: u32 = 4;
    let mut verdict = None;
    for tries in 1.. {
        let content = match load(world, case, folder, file) {
            Err(error) if error.is_of_the_system() => Content::Damaged(error),
            content => content?,
        };
        let found = match &content {
            Content::State(..) => return Ok(content),
            Content::NoState(_) => Some(String::new()),
            Content::Damaged(error) => (!error.is_of_the_system()).then(|| error.to_string()),
        };
        if found.is_some() && found == verdict {
            return Ok(content);
        }
        if tries == TRIES {
            let cause = match content {
                Content::Damaged(error) => error.to_string(),
                _ => format!(
                    "{} reads differently each time",
                    folder.file(file).display()
                ),
            };
            return Err(Error::storage(format!(
                "{cause}\nhelp: nothing was changed; resume when the file system is well again"
            )));
        }
        if found.is_none() {
            std::thread::sleep(Duration::from_millis(50) * tries * tries);
        }
        // A failure here shows again in the next try.
        drop(refresh(&folder.file(file)));
        verdict = found;
    }
    unreachable!("the last try returns")
}

/// Fails if the file is sound but cannot be continued with this case.
fn load(world: &World, case: &Case, folder: &RunFolder, file: StoredFile) -> Result<Content> {
    let path = folder.file(file);
    let describe = || -> Result<(Header, Case, bool)> {
        let opened = DataFile::open(&path)?;
        if opened.format_version()? > FORMAT_VERSION {
            return Err(Error::input(format!(
                "{} has a newer format than this program reads\nhelp: update the program",
                path.display()
            )));
        }
        let header = opened.header()?;
        let stored = Case::parse(&header.case_text, &[])
            .map_err(|_| Error::storage("its case text is corrupt"))?;
        let names = opened.mesh_names()?;
        let has_state = stored
            .unknowns()
            .all(|unknown| names.contains(&unknown.mesh));
        Ok((header, stored, has_state))
    };
    let (header, stored, has_state) = match world.agree(describe()) {
        Err(error) if error.kind() == ErrorKind::Storage => return Ok(Content::Damaged(error)),
        described => described?,
    };
    // If the stored scheme does not even hold for this case, a key that has changed is to blame.
    let case = &case.choosing_as(&stored).unwrap_or_else(|_| case.clone());
    if !has_state {
        return case
            .check_continues(&stored)
            .map(|()| Content::NoState(header.clock.time <= case.end && case.repeats(&stored)));
    }
    // The checksum covers the case text, so it is verified before a difference is blamed on the
    // user.
    if footprint::check_memory(world, &stored).is_ok() {
        let state = match stored::read(world, &stored, &path, &header) {
            Ok(state) if header.clock.step == file.step => state,
            Ok(_) => {
                return Ok(Content::Damaged(Error::storage(
                    "it is corrupt: its name has another step",
                )));
            }
            Err(error) => return Ok(Content::Damaged(error)),
        };
        case.check_continues(&stored)?;
        if is_finished(case, header.clock) && !is_finished(&stored, header.clock) {
            let what = format!(
                "the unfinished run to resume is already at t = {}",
                exact(header.clock.time)
            );
            return Err(case.error_at("time.end", what, "give a later end"));
        }
        let (mut case, mut origin) = (case.clone(), header.origin.clone());
        case.inherit_epsilon(&stored, migration::old_amplitudes(&header))?;

        check_inputs(world, &case, folder, &mut origin)?;
        let with_means = |mut simulation: Simulation| {
            let read = |part: &Mesh| {
                DataFile::open(&path)?
                    .array(&part.name)?
                    .read(part.first..part.first + part.values.len())
            };
            simulation
                .restore_means(&header.means, read)
                .map(|()| simulation)
        };
        let (clock, history_every) = (header.clock, stored.output.history_every);
        return Ok(
            match Simulation::at(world, case, state, clock, origin, &header.control)
                .and_then(with_means)
            {
                Ok(simulation) => Content::State(Box::new(simulation), history_every),
                Err(error) if error.kind() == ErrorKind::Input => return Err(error),
                Err(error) => Content::Damaged(error),
            },
        );
    }
    // This case fits in memory, so the stored one is another.
    case.check_continues(&stored)
        .map(|()| Content::NoState(false))
}

/// Refuses an input array that is not the one from which the run started. One that is gone is not
/// needed.
fn check_inputs(world: &World, case: &Case, folder: &RunFolder, origin: &mut Origin) -> Result<()> {
    origin.input_checksums.resize(case.inputs().count(), 0);
    for (index, unknown) in case.inputs().enumerate() {
        let Initial::Array(source) = &unknown.initial else {
            continue;
        };
        let Ok(slab) = initial::read_input(world, case, unknown, source) else {
            continue;
        };
        let now = fingerprint(world, unknown, &slab);
        let recorded = Some(origin.input_checksums[index]).filter(|&sum| sum != 0);
        let is_same = match recorded.or_else(|| first_state_fingerprint(world, folder, unknown)) {
            Some(then) => then == now,
            None => origin
                .amplitudes
                .get(index)
                .is_none_or(|&then| world.max([slab.peak()]) == [then]),
        };
        if !is_same {
            let what = format!(
                "{} holds another array than the run to resume started from",
                source.file.display()
            );
            let help = "restore it, or start a new run with another --output";
            return Err(case.error_at(&unknown.key, what, help));
        }
        origin.input_checksums[index] = now;
    }
    Ok(())
}

/// For a run whose files do not record their input.
fn first_state_fingerprint(world: &World, folder: &RunFolder, unknown: &Unknown) -> Option<u64> {
    let read = |series| {
        stored::read_stored(world, unknown, &folder.file(StoredFile { step: 0, series })).ok()
    };
    Some(fingerprint(
        world,
        unknown,
        &read(Series::Snapshots).or_else(|| read(Series::Checkpoints))?,
    ))
}
