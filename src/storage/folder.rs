//! The names in a run's folder, and changes to it that happen whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Gallery;
use super::cache::sync;
use crate::case::grids;
use crate::case::{Case, GENERATED_HEADER};
use crate::error::{FileContext, Result};

/// Marks a file that is still being written.
const PARTIAL: &str = ".partial";
/// Marks a damaged file that a resumed run has passed over.
const DAMAGED: &str = ".damaged";
/// Marks results that lie beyond the state from which a run went on, and that it may not compute again.
const SUPERSEDED: &str = ".superseded";
const CHECKPOINTS_KEPT: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Series {
    Snapshots,
    Checkpoints,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct StoredFile {
    pub step: u64,
    pub series: Series,
}

#[derive(Clone, Debug)]
pub struct RunFolder {
    pub path: PathBuf,
}

impl RunFolder {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    pub fn case(&self) -> PathBuf {
        self.path.join("case.toml")
    }

    pub fn history(&self) -> PathBuf {
        self.path.join("history.csv")
    }

    pub fn summary(&self) -> PathBuf {
        self.path.join("summary.json")
    }

    pub fn plots(&self) -> PathBuf {
        self.path.join("plots")
    }

    /// The XDMF index of the grid with this suffix, and the file of its coordinates.
    pub fn xdmf(&self, suffix: &str) -> [PathBuf; 2] {
        ["xmf", "grid"].map(|extension| self.path.join(format!("snapshots{suffix}.{extension}")))
    }

    pub fn series(&self, series: Series) -> PathBuf {
        self.path.join(match series {
            Series::Snapshots => "snapshots",
            Series::Checkpoints => "checkpoints",
        })
    }

    pub fn file(&self, file: StoredFile) -> PathBuf {
        self.series(file.series)
            .join(format!("data_{:08}.h5", file.step))
    }

    /// The files of a series, oldest first.
    pub fn list(&self, series: Series) -> Result<Vec<StoredFile>> {
        let entries = entries(&self.series(series))?;
        let steps = entries
            .iter()
            .filter_map(|path| step_and_suffix(path))
            .filter(|(_, suffix)| suffix.is_empty());
        let mut files: Vec<_> = steps.map(|(step, _)| StoredFile { step, series }).collect();
        files.sort();
        Ok(files)
    }

    /// Every file here that the program writes, finished or not.
    fn own_files(&self) -> Result<Vec<PathBuf>> {
        let mut named = vec![self.case(), self.history(), self.summary()];
        // A run's own case says which indexes it has; the user may keep others here.
        let case = fs::read_to_string(self.case())
            .ok()
            .and_then(|text| Case::parse(&text, &[]).ok());
        named.extend(
            case.iter()
                .flat_map(|case| grids(&case.physics))
                .flat_map(|grid| self.xdmf(&grid.suffix)),
        );
        let mut files = entries(&self.path)?;
        files.retain(|path| {
            named
                .iter()
                .any(|own| path == own || is_partial_of(path, own))
        });
        for series in [Series::Snapshots, Series::Checkpoints] {
            let is_own = |suffix: &str| {
                suffix.is_empty()
                    || suffix == DAMAGED
                    || suffix.starts_with(SUPERSEDED)
                    || suffix.starts_with(PARTIAL)
            };
            files.extend(
                entries(&self.series(series))?
                    .into_iter()
                    .filter(|path| step_and_suffix(path).is_some_and(|(_, suffix)| is_own(suffix))),
            );
        }
        Ok(files)
    }

    pub fn holds_run(&self) -> Result<bool> {
        Ok(self.own_files()?.iter().any(|path| !is_partial(path)))
    }

    /// Whether `path`, or what it links to, is one of the files that a run here would replace.
    pub fn owns(&self, path: &Path) -> Result<bool> {
        let Ok(target) = path.canonicalize() else {
            return Ok(false);
        };
        Ok(self
            .own_files()?
            .iter()
            .any(|own| own.canonicalize().is_ok_and(|own| own == target)))
    }

    pub fn create(&self) -> Result<()> {
        fs::create_dir_all(&self.path).cannot("create the folder", &self.path)
    }

    /// Deletes an earlier run. Its case stays until the new one replaces it, since it may be this
    /// run's input.
    pub fn clear(&self) -> Result<()> {
        Gallery::clear(&self.plots())?;
        // The states go first: a half-cleared folder must not look like a run that can be resumed.
        self.own_files()?
            .iter()
            .rev()
            .filter(|path| **path != self.case())
            .try_for_each(|path| remove(path))
    }

    /// A folder within this one, for a run that may or may not replace this one's.
    pub fn scratch(&self) -> Self {
        Self::new(self.path.join(".round"))
    }

    /// Moves the run of an `other` folder here, in the place of any earlier one.
    pub fn replace_with(&self, other: &Self) -> Result<()> {
        self.clear()?;
        for from in other.own_files()? {
            let to = self
                .path
                .join(from.strip_prefix(&other.path).expect("its own file"));
            to.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::rename(&from, &to))
                .cannot("write", &to)?;
        }
        Ok(())
    }

    /// Only for a [`Self::scratch`] folder.
    pub fn delete(&self) -> Result<()> {
        match fs::remove_dir_all(&self.path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
            outcome => outcome.cannot("delete", &self.path),
        }
    }

    /// Deletes what a killed job left half written.
    pub fn remove_partial_files(&self) -> Result<()> {
        self.own_files()?
            .iter()
            .filter(|path| is_partial(path))
            .try_for_each(|path| remove(path))
    }

    pub fn remove(&self, file: StoredFile) -> Result<()> {
        remove(&self.file(file))
    }

    /// Renames a damaged file, so that it is kept but no longer counts.
    pub fn set_aside(&self, file: StoredFile) -> Result<()> {
        let path = self.file(file);
        fs::rename(&path, with_suffix(&path, DAMAGED)).cannot("rename", &path)
    }

    /// Moves sound snapshots out of the series, and keeps a copy of the history that goes with them.
    pub fn supersede(&self, files: &[StoredFile]) -> Result<()> {
        let free_name = |path: &Path| {
            let names = (1..).map(|count| with_suffix(path, &format!("{SUPERSEDED}-{count}")));
            names
                .into_iter()
                .find(|name| !name.exists())
                .expect("endless")
        };
        let history = self.history();
        if !files.is_empty() && history.exists() {
            fs::copy(&history, free_name(&history)).cannot("copy", &history)?;
        }
        files
            .iter()
            .map(|&file| self.file(file))
            .try_for_each(|path| fs::rename(&path, free_name(&path)).cannot("rename", &path))
    }

    pub fn remove_old_checkpoints(&self) -> Result<()> {
        self.list(Series::Checkpoints)?
            .into_iter()
            .rev()
            .skip(CHECKPOINTS_KEPT)
            .try_for_each(|file| self.remove(file))
    }

    pub fn write_case(&self, text: &str) -> Result<()> {
        write_whole(&self.case(), text.as_bytes())
    }
}

/// Whether this program wrote the case file at `path`.
pub fn is_generated_case(path: &Path) -> bool {
    fs::read(path).is_ok_and(|text| text.starts_with(GENERATED_HEADER.as_bytes()))
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    match fs::read_dir(folder) {
        Err(cause)
            if [io::ErrorKind::NotFound, io::ErrorKind::NotADirectory].contains(&cause.kind()) =>
        {
            Ok(Vec::new())
        }
        listing => listing
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
            .cannot("list", folder),
    }
}

/// The step in a name such as `data_00000120.h5`, and what follows the name.
fn step_and_suffix(path: &Path) -> Option<(u64, &str)> {
    let (digits, suffix) = path
        .file_name()?
        .to_str()?
        .strip_prefix("data_")?
        .split_once(".h5")?;
    digits
        .parse()
        .ok()
        .filter(|step: &u64| format!("{step:08}") == digits)
        .map(|step| (step, suffix))
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn is_partial(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.to_string_lossy().contains(PARTIAL))
}

fn is_partial_of(path: &Path, whole: &Path) -> bool {
    path.as_os_str()
        .as_encoded_bytes()
        .starts_with(with_suffix(whole, PARTIAL).as_os_str().as_encoded_bytes())
}

fn remove(path: &Path) -> Result<()> {
    fs::remove_file(path).cannot("delete", path)
}

/// The name under which `path` is written. It differs between jobs, because Open MPI names a
/// semaphore after it, and a job that is killed while it holds one would block the next.
pub(super) fn partial_name(path: &Path, job: u32) -> PathBuf {
    with_suffix(path, &format!("{PARTIAL}-{job}"))
}

/// Gives a finished file its name, in a way that outlasts a power cut.
pub(super) fn publish(partial: &Path, path: &Path) -> io::Result<()> {
    sync(&File::open(partial)?)?;
    fs::rename(partial, path)?;
    // Not every file system can sync a folder.
    let _ = path
        .parent()
        .map(|folder| File::open(folder).and_then(|folder| sync(&folder)));
    Ok(())
}

pub(super) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let partial = partial_name(path, std::process::id());
    let written = File::create(&partial)
        .and_then(|mut file| file.write_all(bytes))
        .and_then(|()| publish(&partial, path));
    written
        .inspect_err(|_| drop(fs::remove_file(&partial)))
        .cannot("write", path)
}
