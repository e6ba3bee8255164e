//! The one window of shared memory. It is freed as MPI ends, since MPICH over libfabric aborts otherwise.

use std::ffi::{c_int, c_void};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use mpi::ffi;

struct Handle(Option<ffi::MPI_Win>);

// SAFETY: only the thread that may call MPI uses the handle.
unsafe impl Send for Handle {}

fn current() -> MutexGuard<'static, Handle> {
    static WINDOW: Mutex<Handle> = Mutex::new(Handle(None));
    WINDOW.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes over a new window, and keeps it locked for as long as it exists.
///
/// # Safety
/// It must be valid, and no rank may lock it exclusively.
pub unsafe fn adopt(window: ffi::MPI_Win) {
    static HOOK: Once = Once::new();
    HOOK.call_once(free_at_the_end);
    // SAFETY: the caller's promise.
    unsafe { ffi::MPI_Win_lock_all(0, window) };
    current().0 = Some(window);
}

/// Orders this rank's use of the window with respect to a barrier.
pub fn synchronise() {
    if let Some(window) = current().0 {
        // SAFETY: the window is valid and locked.
        unsafe { ffi::MPI_Win_sync(window) };
    }
}

/// # Safety
/// All ranks of the window must call this, and none may use it any more.
pub unsafe fn free() {
    if let Some(mut window) = current().0.take() {
        // SAFETY: the caller's promise.
        unsafe {
            ffi::MPI_Win_unlock_all(window);
            ffi::MPI_Win_free(&mut window);
        }
    }
}

/// `MPI_Finalize` first deletes the attributes of `MPI_COMM_SELF`, whoever calls it.
fn free_at_the_end() {
    unsafe extern "C" fn copy(
        _: ffi::MPI_Comm,
        _: c_int,
        _: *mut c_void,
        _: *mut c_void,
        _: *mut c_void,
        is_copied: *mut c_int,
    ) -> c_int {
        // SAFETY: MPI gives the address of a flag.
        unsafe { *is_copied = 0 };
        ffi::MPI_SUCCESS as c_int
    }
    unsafe extern "C" fn delete(
        _: ffi::MPI_Comm,
        _: c_int,
        _: *mut c_void,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: all ranks are ending.
        unsafe { free() };
        ffi::MPI_SUCCESS as c_int
    }
    let (mut key, nothing) = (0, std::ptr::null_mut());
    // SAFETY: the functions live as long as the process, and MPI writes the key.
    unsafe {
        ffi::MPI_Comm_create_keyval(Some(copy), Some(delete), &mut key, nothing);
        ffi::MPI_Comm_set_attr(ffi::RSMPI_COMM_SELF, key, nothing);
    }
}
