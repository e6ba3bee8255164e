//! Opens files without HDF5's own locks, which fail on some file systems and let a viewer block a
//! reader. Files here are never changed once they have their name, so no lock is needed.

use hdf5::{File, FileBuilder};

/// The program turns the locks off in its environment, which any HDF5 obeys. The Python module may not
/// touch that, but has an HDF5 that takes the choice for each file.
pub fn options() -> FileBuilder {
    #[cfg_attr(not(feature = "bundled"), expect(unused_mut))]
    let mut options = File::with_options();
    #[cfg(feature = "bundled")]
    options.with_fapl(|access| access.file_locking(false));
    options
}

/// # Safety
/// No other thread may be running, because this sets an environment variable.
pub unsafe fn disable_file_locks() {
    // SAFETY: the caller's promise.
    unsafe { std::env::set_var("HDF5_USE_FILE_LOCKING", "FALSE") };
}
