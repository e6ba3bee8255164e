//! Keeps a second job out of a folder. The system holds the lock, so it ends with the process,
//! however that ends.

use std::fs::{File, TryLockError};
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::time::{Duration, Instant};

use super::RunFolder;
use crate::error::{Error, ErrorKind, FileContext, Result};

/// The ranks of a killed job can outlive their launcher by a moment.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Lock {
    _file: File,
    /// Why the folder could not be locked, if its file system has no locks that all nodes see.
    pub unsupported: Option<io::Error>,
}

/// Takes a record lock, since `flock` holds only within a node on some parallel file systems.
fn try_lock(file: &File) -> Result<(), TryLockError> {
    // Jobs of the first release hold that kind. NFS makes both kinds the same, so it is only tried,
    // and not kept.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(TryLockError::WouldBlock);
    }
    let _ = file.unlock();
    // This kind belongs to the open file, so another use of the file in this process does not end
    // it.
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    let command = libc::F_OFD_SETLK;
    #[cfg(not(any(target_os = "linux", target_os = "macos")))]
    let command = libc::F_SETLK;
    // SAFETY: the descriptor is open, and zeros are valid in the record, where they mean the whole
    // file.
    if unsafe {
        libc::fcntl(
            file.as_raw_fd(),
            command,
            &libc::flock {
                l_type: libc::F_WRLCK as _,
                ..std::mem::zeroed()
            },
        )
    } == 0
    {
        return Ok(());
    }
    let cause = io::Error::last_os_error();
    Err(
        if matches!(cause.raw_os_error(), Some(libc::EAGAIN | libc::EACCES)) {
            TryLockError::WouldBlock
        } else {
            TryLockError::Error(cause)
        },
    )
}

fn holds_on_one_node(folder: &Path) -> Option<io::Error> {
    let mounts = std::fs::read_to_string("/proc/self/mounts").ok()?;
    let cause = local_locks(&mounts, &folder.canonicalize().ok()?)?;
    Some(io::Error::other(format!(
        "with {cause}, a lock may hold on one node only"
    )))
}

/// What in a table of `mounts` keeps the locks of a `folder` from other nodes.
fn local_locks<'a>(mounts: &'a str, folder: &Path) -> Option<&'a str> {
    let entries = mounts
        .lines()
        .map(|line| line.split(' ').collect::<Vec<_>>());
    let mount = entries
        .filter(|entry| entry.len() > 3 && folder.starts_with(entry[1]))
        .max_by_key(|entry| entry[1].len())?;
    let is_local = |word: &&str| {
        [
            "beegfs",
            "localflock",
            "nolock",
            "local_lock=all",
            "local_lock=posix",
        ]
        .contains(word)
    };
    mount[3].split(',').chain([mount[2]]).find(is_local)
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
            match try_lock(&file) {
                Ok(()) => {
                    return Ok(Self {
                        _file: file,
                        unsupported: holds_on_one_node(&folder.path),
                    });
                }
                Err(TryLockError::Error(cause)) => {
                    return Ok(Self {
                        _file: file,
                        unsupported: Some(cause),
                    });
                }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mounts_whose_locks_stay_on_a_node_are_known() {
        let mounts = "disk / ext4 rw 0 0\nmgs:/a /work lustre rw,localflock 0 0\n\
                      mgs:/b /work/safe lustre rw,flock 0 0\nbeegfs_nodev /scratch beegfs rw 0 0";
        let causes = [
            "/home",
            "/work/run",
            "/work/safe/run",
            "/workshop",
            "/scratch/run",
        ]
        .map(|folder| local_locks(mounts, Path::new(folder)));
        assert_eq!(
            causes,
            [None, Some("localflock"), None, None, Some("beegfs")]
        );
    }
}
