//! Keeps a second job out of a folder. The system holds the lock, so it ends with the process, however that ends.

use std::fs::{File, TryLockError};
use std::time::{Duration, Instant};

use super::RunFolder;
use crate::error::{Error, ErrorKind, FileContext, Result};

/// The ranks of a killed job can outlive their launcher by a moment.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Lock {
    _file: File,
    /// Why the folder could not be locked, if its file system has no locks.
    pub unsupported: Option<std::io::Error>,
}

impl Lock {
    pub fn acquire(folder: &RunFolder) -> Result<Self> {
        let path = folder.path.join(".lock");
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .cannot("write to", &folder.path)?;
        let start = Instant::now();
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Self { _file: file, unsupported: None }),
                Err(TryLockError::Error(cause)) => return Ok(Self { _file: file, unsupported: Some(cause) }),
                Err(TryLockError::WouldBlock) if start.elapsed() < PATIENCE => {
                    std::thread::sleep(PATIENCE / 40)
                }
                Err(TryLockError::WouldBlock) => {
                    let message = format!(
                        "another job is using {}\nhelp: wait for it to end, or choose another --output",
                        folder.path.display()
                    );
                    return Err(Error::new(ErrorKind::Busy, message));
                }
            }
        }
    }
}
