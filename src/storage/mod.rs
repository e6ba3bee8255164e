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
mod unlocked;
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
pub use unlocked::disable_file_locks;
pub use xdmf::write_indexes;
