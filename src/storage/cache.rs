//! The pages of a file that this host remembers. On a distributed file system they can be stale
//! where another host has written.

use std::fs::File;
use std::path::Path;

use crate::error::{FileContext, Result};

#[cfg(target_os = "linux")]
pub(super) fn forget_cached_pages(file: &File) {
    use std::os::fd::AsRawFd;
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
