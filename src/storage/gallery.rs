//! A run's `plots/`. A list in it tells the program's pictures from any that the user keeps there.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{FileContext, Result};
use indexmap::IndexSet;

const LIST: &str = ".written";

pub struct Gallery {
    folder: PathBuf,
    list: File,
    /// The subjects to draw, or none for all.
    only: Vec<String>,
    /// All that were offered.
    pub subjects: IndexSet<String>,
    pub written: Vec<PathBuf>,
}

/// The name of a picture without its step and its extension.
fn subject(name: &str) -> &str {
    let stem = name.split('.').next().unwrap_or(name);
    let is_step =
        |digits: &str| digits.len() >= 8 && digits.bytes().all(|byte| byte.is_ascii_digit());
    stem.rsplit_once('_')
        .filter(|(_, last)| is_step(last))
        .map_or(stem, |(start, _)| start)
}

impl Gallery {
    /// Starts with none of the earlier pictures of the subjects to draw, which may show snapshots that are gone.
    pub fn open(folder: PathBuf, only: &[String]) -> Result<Self> {
        let kept = Self::remove(&folder, |name| {
            only.is_empty() || only.iter().any(|own| own == subject(name))
        })?;
        let list = fs::create_dir_all(&folder).and_then(|()| File::create(folder.join(LIST)));
        let list = list
            .and_then(|mut list| list.write_all(kept.as_bytes()).map(|()| list))
            .cannot("write to", &folder)?;
        Ok(Self {
            folder,
            list,
            only: only.into(),
            subjects: IndexSet::new(),
            written: Vec::new(),
        })
    }

    pub fn wants(&mut self, subject: &str) -> bool {
        self.subjects.insert(subject.into());
        self.only.is_empty() || self.only.iter().any(|own| own == subject)
    }

    pub fn save(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        if !self.wants(subject(name)) {
            return Ok(());
        }
        let path = self.folder.join(name);
        writeln!(self.list, "{name}")
            .and_then(|()| fs::write(&path, bytes))
            .cannot("write", &path)?;
        self.written.push(path);
        Ok(())
    }

    pub(super) fn clear(folder: &Path) -> Result<()> {
        Self::remove(folder, |_| true).map(drop)
    }

    /// Deletes the list and the pictures that are `unwanted`, and gives the lines of the others.
    fn remove(folder: &Path, unwanted: impl Fn(&str) -> bool) -> Result<String> {
        let names = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
        let (gone, kept): (Vec<_>, Vec<_>) = names
            .lines()
            .filter(|name| !name.contains('/'))
            .partition(|name| unwanted(name));
        let paths = gone.into_iter().chain([LIST]).map(|name| folder.join(name));
        paths
            .filter(|path| path.is_file())
            .try_for_each(|path| fs::remove_file(&path).cannot("delete", &path))?;
        Ok(kept.into_iter().flat_map(|name| [name, "\n"]).collect())
    }
}
