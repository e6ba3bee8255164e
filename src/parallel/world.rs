//! The ranks of a run, and how this process joins them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives};
use mpi::{Threading, ffi};

use super::launcher;
use crate::error::{ErrorKind, Result};

static AGREED_LIMIT: OnceLock<usize> = OnceLock::new();

/// The most numbers in one message or one write. MPI counts in 32 bits, and many libraries fail
/// from 2 GB on.
pub fn message_limit() -> usize {
    static OWN: OnceLock<usize> = OnceLock::new();
    let own = || {
        launcher::number_in("VLASOV_IDC_MAX_MESSAGE_BYTES")
            .unwrap_or(usize::MAX)
            .clamp(16, 1 << 30)
            / size_of::<f64>()
    };
    *AGREED_LIMIT.get().unwrap_or_else(|| OWN.get_or_init(own))
}

/// All ranks of the run. Every method that communicates must be called by all of them.
#[derive(Clone, Copy, Debug)]
pub struct World {
    pub rank: usize,
    pub size: usize,
}

static MUST_FINALISE: AtomicBool = AtomicBool::new(false);

extern "C" fn finalise() {
    if MUST_FINALISE.swap(false, Relaxed) {
        // SAFETY: this process initialised MPI, and makes no further call to it.
        unsafe { ffi::MPI_Finalize() };
    }
}

pub(super) fn everyone() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

impl World {
    /// This process on its own.
    pub const ALONE: Self = Self { rank: 0, size: 1 };

    /// Joins the other ranks. Without a launcher there are none, and MPI, which can take a second
    /// to start, is left alone.
    pub fn join() -> Self {
        static WORLD: OnceLock<World> = OnceLock::new();
        *WORLD.get_or_init(|| {
            if !mpi::environment::is_initialized() {
                if !launcher::is_launched() {
                    return Self::ALONE;
                }
                // Dropping the universe finalises, which hangs the job when a single rank unwinds.
                std::mem::forget(mpi::initialize_with_threading(Threading::Funneled));
                MUST_FINALISE.store(true, Relaxed);
                // SAFETY: the handler is a plain function that lives as long as the process.
                unsafe { libc::atexit(finalise) };
                let report = std::panic::take_hook();
                std::panic::set_hook(Box::new(move |panic| {
                    report(panic);
                    MUST_FINALISE.store(false, Relaxed);
                    everyone().abort(ErrorKind::Internal.exit_code().into());
                }));
            }
            let world = Self {
                rank: everyone().rank() as usize,
                size: everyone().size() as usize,
            };
            // Not every launcher passes the environment on to all nodes.
            let mut limit = 0;
            everyone().all_reduce_into(&message_limit(), &mut limit, SystemOperation::min());
            AGREED_LIMIT.get_or_init(|| limit);
            world
        })
    }

    pub fn check_launcher(self) -> Result<()> {
        launcher::check_size(self.size)
    }

    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    /// Whether this is the one process that prints, even if a foreign launcher made every process a
    /// rank 0.
    pub fn speaks(self) -> bool {
        self.is_root() && (self.check_launcher().is_ok() || launcher::announced_rank() == 0)
    }

    /// The communicator, for parallel HDF5. A single rank needs none.
    pub fn raw(self) -> Option<ffi::MPI_Comm> {
        (self.size > 1).then(|| everyone().as_raw())
    }
}
