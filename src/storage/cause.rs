//! Why HDF5 failed.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// Whether HDF5 has failed to write a file. Its own clean-up at the end of the process may then
/// crash or hang.
pub fn has_failed_write() -> bool {
    HAS_FAILED.load(Relaxed)
}

pub(super) fn failed_write(error: hdf5::Error) -> io::Error {
    HAS_FAILED.store(true, Relaxed);
    plain_cause(error)
}

/// The system's own error, where HDF5 quotes one.
pub(super) fn plain_cause(error: hdf5::Error) -> io::Error {
    let text = error.to_string();
    let frames = error.stack();
    let details: String = frames
        .iter()
        .flat_map(|frames| frames.iter().map(|frame| frame.desc()))
        .chain([&*text])
        .collect();
    let number = details
        .split("errno = ")
        .nth(1)
        .and_then(|rest| rest.split(',').next()?.parse().ok());
    number.map_or_else(
        || io::Error::other(text.clone()),
        io::Error::from_raw_os_error,
    )
}
