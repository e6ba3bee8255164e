//! Messages between two ranks that travel while both go on working.

use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

use mpi::ffi;
use mpi::traits::{AsRaw, Equivalence};

use crate::kernels::memory::matrix::Strided;
use crate::parallel::messages::Tag;
use crate::parallel::{World, message_limit};

/// Messages under way. One of no values tells a rank that memory shared with it is ready.
#[derive(Default)]
pub struct Messages(Vec<ffi::MPI_Request>);

/// The offset and the length of each message that carries `count` values.
fn pieces(count: usize) -> impl Iterator<Item = (usize, i32)> {
    let starts = (0..count.max(1)).step_by(message_limit());
    starts.map(move |start| (start, message_limit().min(count - start) as i32))
}

impl Messages {
    /// # Safety
    /// The values must stay as they are until [`Self::wait`].
    pub unsafe fn send(
        &mut self,
        world: &World,
        peer: usize,
        tag: Tag,
        values: Strided,
        count: usize,
    ) {
        let (double, world) = (
            f64::equivalent_datatype().as_raw(),
            world.raw().expect("several ranks"),
        );
        fence(SeqCst);
        for (start, length) in pieces(count) {
            let mut request = MaybeUninit::uninit();
            // SAFETY: the caller's promise.
            unsafe {
                ffi::MPI_Isend(
                    values.at(0, start).address(),
                    length,
                    double,
                    peer as i32,
                    tag as i32,
                    world,
                    request.as_mut_ptr(),
                );
                self.0.push(request.assume_init());
            }
        }
    }

    /// # Safety
    /// The room must be left alone until [`Self::wait`].
    pub unsafe fn receive(
        &mut self,
        world: &World,
        peer: usize,
        tag: Tag,
        room: Strided,
        count: usize,
    ) {
        let (double, world) = (
            f64::equivalent_datatype().as_raw(),
            world.raw().expect("several ranks"),
        );
        for (start, length) in pieces(count) {
            let mut request = MaybeUninit::uninit();
            // SAFETY: the caller's promise.
            unsafe {
                ffi::MPI_Irecv(
                    room.at(0, start).address(),
                    length,
                    double,
                    peer as i32,
                    tag as i32,
                    world,
                    request.as_mut_ptr(),
                );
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
