//! The ranks of a run, and how this process joins them.

use std::sync::OnceLock;

use super::shares::Reduction;
use super::{launcher, link};
use crate::error::{Error, Result};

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

impl World {
    /// This process on its own.
    pub const ALONE: Self = Self { rank: 0, size: 1 };

    /// Joins the other ranks, if a launcher has started any.
    pub fn join() -> Self {
        static WORLD: OnceLock<World> = OnceLock::new();
        *WORLD.get_or_init(|| {
            let [rank, size] = link::join();
            let (world, mut limit) = (Self { rank, size }, [message_limit()]);
            if world.size > 1 {
                // Not every launcher passes the environment on to all nodes.
                link::reduce(&[message_limit()], &mut limit, Reduction::Min);
            }
            AGREED_LIMIT.get_or_init(|| limit[0]);
            world
        })
    }

    /// Refuses processes that a launcher started together, but that would each run on their own.
    pub fn check_launcher(self) -> Result<()> {
        match launcher::announced_size() {
            Some((variable, announced)) if self.size == 1 && announced > 1 => {
                let cause = link::cause_of_isolation();
                Err(Error::input(format!(
                    "the launcher started {announced} processes ({variable}), but {cause}"
                )))
            }
            _ => Ok(()),
        }
    }

    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    /// Whether this is the one process that prints, even if a foreign launcher made every process a
    /// rank 0.
    pub fn speaks(self) -> bool {
        self.is_root() && (self.check_launcher().is_ok() || launcher::announced_rank() == 0)
    }
}
