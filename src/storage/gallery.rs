//! A run's `plots/`. A list in it tells the program's pictures from any that the user keeps there.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{FileContext, Result};

const LIST: &str = ".written";

pub struct Gallery {
    folder: PathBuf,
    list: File,
    pub written: Vec<PathBuf>,
}

impl Gallery {
    /// Starts with none of the earlier pictures, which may show snapshots that are gone.
    pub fn open(folder: PathBuf) -> Result<Self> {
        Self::clear(&folder)?;
        let list = fs::create_dir_all(&folder)
            .and_then(|()| File::create(folder.join(LIST)))
            .cannot("write to", &folder)?;
        Ok(Self {
            folder,
            list,
            written: Vec::new(),
        })
    }

    pub fn save(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(name);
        writeln!(self.list, "{name}")
            .and_then(|()| fs::write(&path, bytes))
            .cannot("write", &path)?;
        self.written.push(path);
        Ok(())
    }

    pub(super) fn clear(folder: &Path) -> Result<()> {
        let names = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
        let paths = names
            .lines()
            .filter(|name| !name.contains('/'))
            .chain([LIST])
            .map(|name| folder.join(name));
        paths
            .filter(|path| path.is_file())
            .try_for_each(|path| fs::remove_file(&path).cannot("delete", &path))
    }
}
