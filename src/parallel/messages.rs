//! Messages between two ranks that travel while both go on working.

use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU64, fence};

use mpi::ffi;
use mpi::traits::{AsRaw, Equivalence};

use super::{World, message_limit};

/// Keeps the kinds of message apart, also from those of a program that uses the library.
#[derive(Clone, Copy)]
pub(super) enum Tag {
    Halo = 30_001,
    Outward,
    Homeward,
}

/// What a rank sends.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    pub messages: usize,
    pub values: usize,
}

static SENT: [AtomicU64; 2] = [const { AtomicU64::new(0) }; 2];

/// Counts so many values of a matrix, and the messages that they take.
pub(super) fn count_message(values: usize) {
    SENT[0].fetch_add(values.div_ceil(message_limit()) as u64, Relaxed);
    SENT[1].fetch_add((values * size_of::<f64>()) as u64, Relaxed);
}

/// The messages and bytes that this rank has sent in transposes and halo exchanges.
pub fn traffic() -> [u64; 2] {
    SENT.each_ref().map(|count| count.load(Relaxed))
}

/// Messages under way. One of no values tells a rank that memory shared with it is ready.
#[derive(Default)]
pub(super) struct Messages(Vec<ffi::MPI_Request>);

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
        world: World,
        peer: usize,
        tag: Tag,
        values: *const f64,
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
                    values.add(start).cast(),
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
        world: World,
        peer: usize,
        tag: Tag,
        room: *mut f64,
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
                    room.add(start).cast(),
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
