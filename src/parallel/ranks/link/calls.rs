//! Starting MPI, and its collective operations.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Equivalence, Root, Source};
use mpi::{Threading, ffi};

use crate::error::ErrorKind;
use crate::parallel::{Counts, Reduction, is_launched};

static MUST_FINALISE: AtomicBool = AtomicBool::new(false);

extern "C" fn finalise() {
    if MUST_FINALISE.swap(false, Relaxed) {
        // SAFETY: this process initialised MPI, and makes no further call to it.
        unsafe { ffi::MPI_Finalize() };
    }
}

fn everyone() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

/// The rank and the number of ranks. Without a launcher there are no other ranks, and MPI, which can take a second to start, is left
/// alone.
pub fn join() -> [usize; 2] {
    if !mpi::environment::is_initialized() {
        if !is_launched() {
            return [0, 1];
        }
        // Dropping the universe finalises, which hangs the job when a single rank unwinds.
        std::mem::forget(mpi::initialize_with_threading(Threading::Funneled));
        MUST_FINALISE.store(true, Relaxed);
        // SAFETY: the handler is a plain function that lives as long as the process.
        unsafe { libc::atexit(finalise) };
        let (report, main) = (std::panic::take_hook(), std::thread::current().id());
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            // Only this thread may call MPI. It panics in turn when a helper has.
            if std::thread::current().id() == main {
                MUST_FINALISE.store(false, Relaxed);
                abort(ErrorKind::Internal.exit_code());
            }
        }));
    }
    [everyone().rank(), everyone().size()].map(|number| number as usize)
}

/// Why a launcher's processes did not find one another, and the cure.
pub fn cause_of_isolation() -> String {
    let library = mpi::environment::library_version().unwrap_or_default();
    let name = library
        .split([',', '\n'])
        .next()
        .unwrap_or_default()
        .trim_end_matches('\0');
    format!(
        "each is alone in its MPI world: the launcher belongs to another MPI\nhelp: this program \
         was built with {name}; use that MPI's mpirun, or srun with --mpi=pmix (Open MPI) or \
         --mpi=pmi2 (MPICH)"
    )
}

pub fn allows_threads() -> bool {
    mpi::environment::threading_support() >= Threading::Funneled
}

/// Gives the library a turn.
pub fn drive_messages() {
    everyone().any_process().immediate_probe();
}

pub fn abort(code: u8) -> ! {
    everyone().abort(code.into())
}

/// A number that MPI knows.
pub trait Datum: Equivalence + Copy + Default {}

impl<T: Equivalence + Copy + Default> Datum for T {}

pub fn reduce<T: Datum>(own: &[T], result: &mut [T], reduction: Reduction) {
    let operation = match reduction {
        Reduction::Sum => SystemOperation::sum(),
        Reduction::Max => SystemOperation::max(),
        Reduction::Min => SystemOperation::min(),
        Reduction::Xor => SystemOperation::bitwise_xor(),
    };
    everyone().all_reduce_into(own, result, operation);
}

/// # Safety
/// The counts must add up to the length of `all`, and `mine` must have this rank's.
pub unsafe fn sum_scatter(all: &[f64], mine: &mut [f64], counts: &Counts) {
    let double = f64::equivalent_datatype().as_raw();
    let sum = SystemOperation::sum().as_raw();
    let (from, to) = (all.as_ptr().cast(), mine.as_mut_ptr().cast());
    // SAFETY: the caller's promise.
    unsafe {
        ffi::MPI_Reduce_scatter(
            from,
            to,
            counts.counts.as_ptr(),
            double,
            sum,
            everyone().as_raw(),
        )
    };
}

pub fn gather(mine: &[f64], all: &mut [f64], counts: &Counts) {
    let mut parts = PartitionMut::new(all, &counts.counts[..], &counts.offsets[..]);
    everyone().all_gather_varcount_into(mine, &mut parts);
}

pub fn gather_on_node(bytes: &[u8]) -> Vec<Vec<u8>> {
    let node = everyone().split_shared(0);
    let mut all = vec![0; bytes.len() * node.size() as usize];
    node.all_gather_into(bytes, &mut all[..]);
    all.chunks(bytes.len()).map(<[u8]>::to_vec).collect()
}

pub fn broadcast(owner: usize, bytes: &mut Vec<u8>) {
    let (world, mut length) = (everyone(), bytes.len());
    world
        .process_at_rank(owner as i32)
        .broadcast_into(&mut length);
    bytes.resize(length, 0);
    world
        .process_at_rank(owner as i32)
        .broadcast_into(&mut bytes[..]);
}

/// Calls `meanwhile` again and again, until all ranks are here.
pub fn meet(mut meanwhile: impl FnMut()) {
    let world = everyone();
    let mut meeting = world.immediate_barrier();
    while let Err(pending) = meeting.test() {
        meanwhile();
        meeting = pending;
    }
}
