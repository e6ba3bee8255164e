//! Files. This is the only module that names HDF5.

mod cache;
mod cause;
mod folder;
mod gallery;
mod header;
mod history;
mod hyperslab;
mod input;
mod lock;
mod openpmd;
mod reader;
mod snapshot;
mod summary;
mod xdmf;

pub use cache::refresh;
pub use cause::has_failed_write;
pub use folder::{RunFolder, Series, StoredFile, is_generated_case};
pub use gallery::Gallery;
pub use header::{Clock, FORMAT_VERSION, Header, Origin};
pub use history::{History, HistoryWriter};
pub use input::InputArray;
pub use lock::Lock;
pub use reader::DataFile;
pub use snapshot::{Contents, write_snapshot};
pub use summary::{Accuracy, Causes, Status, Summary};
pub use xdmf::write_indexes;

/// Turns off HDF5's file locks, which fail on some file systems and let a viewer block a reader.
/// Files here are never changed once they have their name, so no lock is needed.
///
/// # Safety
/// No other thread may be running, because this sets an environment variable.
pub unsafe fn disable_file_locks() {
    // SAFETY: the caller's promise.
    unsafe { std::env::set_var("HDF5_USE_FILE_LOCKING", "FALSE") };
}
