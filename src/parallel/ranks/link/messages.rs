//! Messages between two ranks that travel while both go on working.

use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Equivalence};

use crate::kernels::memory::matrix::Strided;
use crate::parallel::message_limit;
use crate::parallel::ranks::messages::{Side, Tag};

/// Messages under way. One of no values tells a rank that memory shared with it is ready.
#[derive(Default)]
pub struct Messages(Vec<ffi::MPI_Request>);

impl Messages {
    /// Starts the messages that carry `count` values at `place`, to or from `peer`.
    ///
    /// # Safety
    /// The place must be left alone until [`Self::wait`].
    pub unsafe fn start(
        &mut self,
        side: Side,
        peer: usize,
        tag: Tag,
        place: Strided,
        count: usize,
    ) {
        let double = f64::equivalent_datatype().as_raw();
        let (peer, tag, all) = (
            peer as i32,
            tag as i32,
            SimpleCommunicator::world().as_raw(),
        );
        fence(SeqCst);
        for start in (0..count.max(1)).step_by(message_limit()) {
            let (data, mut request) = (place.at(0, start).address(), MaybeUninit::uninit());
            let (length, handle) = (
                message_limit().min(count - start) as i32,
                request.as_mut_ptr(),
            );
            // SAFETY: the caller's promise.
            unsafe {
                match side {
                    Side::Send => ffi::MPI_Isend(data, length, double, peer, tag, all, handle),
                    Side::Receive => ffi::MPI_Irecv(data, length, double, peer, tag, all, handle),
                };
                self.0.push(request.assume_init());
            }
        }
    }

    pub fn wait(&mut self) {
        // SAFETY: every request was started, and is waited for once.
        unsafe {
            ffi::MPI_Waitall(
                self.0.len() as i32,
                self.0.as_mut_ptr(),
                ffi::RSMPI_STATUSES_IGNORE,
            )
        };
        self.0.clear();
        fence(SeqCst);
    }
}
