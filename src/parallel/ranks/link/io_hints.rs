//! What MPI-IO needs: the communicator, and the user's hints.

use std::ffi::CString;
use std::path::Path;

use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::AsRaw;

use crate::parallel::World;

impl World {
    /// The communicator, for parallel HDF5. A single rank needs none.
    pub fn raw(&self) -> Option<ffi::MPI_Comm> {
        (self.size > 1).then(|| SimpleCommunicator::world().as_raw())
    }

    /// Lends `work` the hints in MPI's own form.
    pub fn with_info<T>(
        &self,
        hints: &[(String, String)],
        work: impl FnOnce(ffi::MPI_Info) -> T,
    ) -> T {
        let text = |text: &str| CString::new(text).expect("hints are checked for NUL");
        let mut info = std::mem::MaybeUninit::uninit();
        // SAFETY: the object is created before its use and freed once; MPI copies the strings.
        unsafe {
            ffi::MPI_Info_create(info.as_mut_ptr());
            for (key, value) in hints {
                ffi::MPI_Info_set(info.assume_init(), text(key).as_ptr(), text(value).as_ptr());
            }
            let result = work(info.assume_init());
            ffi::MPI_Info_free(info.as_mut_ptr());
            result
        }
    }

    /// Creates an empty file through MPI-IO, since hints such as striping apply only at creation. A
    /// failure is left to show when the file is written.
    pub fn create_with_hints(&self, path: &Path, hints: &[(String, String)]) {
        let (Some(world), Ok(name)) = (
            self.raw(),
            CString::new(path.as_os_str().as_encoded_bytes()),
        ) else {
            return;
        };
        let (mut file, mode) = (
            std::mem::MaybeUninit::uninit(),
            (ffi::MPI_MODE_CREATE | ffi::MPI_MODE_WRONLY) as i32,
        );
        // SAFETY: the handle is used only after a successful open.
        self.with_info(hints, |info| unsafe {
            if ffi::MPI_File_open(world, name.as_ptr(), mode, info, file.as_mut_ptr())
                == ffi::MPI_SUCCESS as i32
            {
                ffi::MPI_File_close(file.as_mut_ptr());
            }
        });
    }
}
