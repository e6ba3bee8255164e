//! The pages of a file that this host remembers. On a distributed file system they can be stale
//! where another host has written.

use std::fs::File;
use std::path::Path;

use crate::error::{FileContext, Result};
use std::io;
use std::os::fd::AsRawFd;

#[cfg(target_os = "linux")]
pub(super) fn forget_cached_pages(file: &File) {
    // SAFETY: the descriptor is open.
    unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
}

#[cfg(not(target_os = "linux"))]
pub(super) fn forget_cached_pages(_: &File) {}

/// Makes the next read of a file come from where it is stored.
pub fn refresh(path: &Path) -> Result<()> {
    File::open(path)
        .map(|file| forget_cached_pages(&file))
        .cannot("read", path)
}

/// Puts a file on the disk.
pub(super) fn sync(file: &File) -> io::Result<()> {
    or_plain_sync(file, file.sync_all())
}

/// On macOS a full sync is a call of its own, which network shares lack.
fn or_plain_sync(file: &File, full: io::Result<()>) -> io::Result<()> {
    match full {
        Err(cause) if matches!(cause.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) => {
            // SAFETY: the descriptor is open.
            let has_failed = unsafe { libc::fsync(file.as_raw_fd()) } != 0;
            if has_failed {
                Err(io::Error::last_os_error())
            } else {
                Ok(())
            }
        }
        outcome => outcome,
    }
}

#[test]
fn only_a_lack_of_support_is_passed_over() {
    let file = tempfile::tempfile().unwrap();
    let after = |code| or_plain_sync(&file, Err(io::Error::from_raw_os_error(code)));
    assert!(after(libc::ENOTSUP).is_ok() && after(libc::EIO).is_err());
}
