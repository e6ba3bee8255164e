//! The ranks of a run, and the collective operations among them.

use std::ffi::CString;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Equivalence, Root};
use mpi::{Threading, ffi};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::launcher;
use crate::error::{Error, ErrorKind, Result};
use crate::timing::{Phase, timed};

static AGREED_LIMIT: OnceLock<usize> = OnceLock::new();

/// The most numbers in one message or one write. MPI counts in 32 bits, and many libraries fail from 2 GB on.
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

/// How many values of a buffer belong to each rank, and where they start.
pub struct Counts {
    counts: Vec<i32>,
    offsets: Vec<i32>,
}

impl Counts {
    pub fn new(world: World) -> Self {
        Self {
            counts: vec![0; world.size],
            offsets: vec![0; world.size],
        }
    }

    /// Lays the ranks' parts end to end.
    pub(super) fn set(&mut self, count_of: impl Fn(usize) -> usize) {
        let mut offset = 0;
        for rank in 0..self.counts.len() {
            let fit = |value| i32::try_from(value).expect("messages are cut to fit 32 bits");
            (self.counts[rank], self.offsets[rank]) = (fit(count_of(rank)), fit(offset));
            offset += self.counts[rank] as usize;
        }
    }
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

fn everyone() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

fn overlap(a: Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.clamp(b.start, b.end)..a.end.clamp(b.start, b.end)
}

fn windows(total: usize) -> impl Iterator<Item = Range<usize>> {
    (0..total)
        .step_by(message_limit())
        .map(move |start| start..total.min(start + message_limit()))
}

impl World {
    /// This process on its own.
    pub const ALONE: Self = Self { rank: 0, size: 1 };

    /// Joins the other ranks. Without a launcher there are none, and MPI, which can take a second to start, is
    /// left alone.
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
            let limit = world.min(message_limit());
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

    /// Whether this is the one process that prints, even if a foreign launcher made every process a rank 0.
    pub fn speaks(self) -> bool {
        self.is_root() && (self.check_launcher().is_ok() || launcher::announced_rank() == 0)
    }

    /// The communicator, for parallel HDF5. A single rank needs none.
    pub fn raw(self) -> Option<ffi::MPI_Comm> {
        (self.size > 1).then(|| everyone().as_raw())
    }

    /// Lends `work` the hints in MPI's own form.
    pub fn with_info<T>(
        self,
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

    /// Creates an empty file through MPI-IO, since hints such as striping apply only at creation. A failure is
    /// left to show when the file is written.
    pub fn create_with_hints(self, path: &Path, hints: &[(String, String)]) {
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

    fn reduce<T: Equivalence + Copy + Default>(self, values: &mut [T], operation: SystemOperation) {
        if self.size == 1 {
            return;
        }
        timed(Phase::Communication, || {
            let mut sent = [T::default(); 1024];
            for piece in values.chunks_mut(sent.len().min(message_limit())) {
                sent[..piece.len()].copy_from_slice(piece);
                everyone().all_reduce_into(&sent[..piece.len()], piece, operation);
            }
        });
    }

    /// Sums over ranks, in no fixed order: use it for limbs, counts, or values that only one rank has.
    pub fn sum(self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::sum());
    }

    /// The largest over ranks. No value may be NaN.
    pub fn max<const N: usize>(self, mut values: [f64; N]) -> [f64; N] {
        self.max_each(&mut values);
        values
    }

    pub fn min(self, value: usize) -> usize {
        let mut values = [value];
        self.reduce(&mut values, SystemOperation::min());
        values[0]
    }

    pub fn max_each(self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::max());
    }

    pub fn xor(self, value: u64) -> u64 {
        let mut values = [value];
        self.reduce(&mut values, SystemOperation::bitwise_xor());
        values[0]
    }

    /// Sums `all` over ranks, and leaves in `mine` the part `part_of(rank)` of the result.
    pub fn sum_scatter(
        self,
        all: &[f64],
        mine: &mut [f64],
        counts: &mut Counts,
        part_of: impl Fn(usize) -> Range<usize>,
    ) {
        if self.size == 1 {
            return mine.copy_from_slice(all);
        }
        let own = part_of(self.rank);
        for window in windows(all.len()) {
            counts.set(|rank| overlap(part_of(rank), &window).len());
            let piece = overlap(window.clone(), &own);
            let mine = &mut mine[piece.start - own.start..piece.end - own.start];
            let (double, sum) = (
                f64::equivalent_datatype().as_raw(),
                SystemOperation::sum().as_raw(),
            );
            // SAFETY: the parts tile `all`, so the counts add up to the window, and `mine` has this rank's count.
            timed(Phase::Communication, || unsafe {
                let (from, to) = (all[window].as_ptr().cast(), mine.as_mut_ptr().cast());
                ffi::MPI_Reduce_scatter(
                    from,
                    to,
                    counts.counts.as_ptr(),
                    double,
                    sum,
                    everyone().as_raw(),
                )
            });
        }
    }

    /// Gives every rank `all`, of which each holds the part `part_of(rank)` in `mine`.
    pub fn gather(
        self,
        mine: &[f64],
        all: &mut [f64],
        counts: &mut Counts,
        part_of: impl Fn(usize) -> Range<usize>,
    ) {
        if self.size == 1 {
            return all.copy_from_slice(mine);
        }
        let own = part_of(self.rank);
        for window in windows(all.len()) {
            counts.set(|rank| overlap(part_of(rank), &window).len());
            let piece = overlap(window.clone(), &own);
            let mut parts =
                PartitionMut::new(&mut all[window], &counts.counts[..], &counts.offsets[..]);
            let mine = &mine[piece.start - own.start..piece.end - own.start];
            timed(Phase::Communication, || {
                everyone().all_gather_varcount_into(mine, &mut parts)
            });
        }
    }

    /// The value of rank `owner`, on every rank.
    pub fn share<T: Serialize + DeserializeOwned>(self, owner: usize, value: Option<T>) -> T {
        if self.size == 1 {
            return value.expect("the owner has a value");
        }
        let world = everyone();
        let mut bytes = serde_json::to_vec(&value).expect("plain data");
        let mut length = bytes.len();
        world
            .process_at_rank(owner as i32)
            .broadcast_into(&mut length);
        bytes.resize(length, 0);
        world
            .process_at_rank(owner as i32)
            .broadcast_into(&mut bytes[..]);
        serde_json::from_slice(&bytes).expect("the owner has a value")
    }

    /// If any rank failed, all ranks get the error of the first one that did.
    pub fn agree<T>(self, result: Result<T>) -> Result<T> {
        let [from_last] = self.max([if result.is_err() {
            (self.size - self.rank) as f64
        } else {
            0.0
        }]);
        if from_last == 0.0 {
            return result;
        }
        let mine = result
            .err()
            .map(|error| (error.kind().exit_code(), error.to_string()));
        let (code, message) = self.share(self.size - from_last as usize, mine);
        Err(Error::new(ErrorKind::from_exit_code(code), message))
    }

    /// [`Self::agree`] after a collective call in which the others may be stuck if it has failed here. If they do not
    /// turn up within seconds, this rank runs `last_act` and ends the job.
    pub fn agree_or_abort<T>(self, result: Result<T>, last_act: impl FnOnce()) -> Result<T> {
        const PATIENCE: Duration = Duration::from_secs(5);
        if self.size > 1 {
            let (start, world) = (Instant::now(), everyone());
            let mut meeting = world.immediate_barrier();
            while let Err(pending) = meeting.test() {
                if let Some(error) = result.as_ref().err().filter(|_| start.elapsed() > PATIENCE) {
                    last_act();
                    eprintln!("error: {error}");
                    world.abort(error.kind().exit_code().into());
                }
                meeting = pending;
            }
        }
        self.agree(result)
    }

    /// Ends the process once all ranks are here, without the clean-up of any library.
    pub fn exit_at_once(self, code: u8) -> ! {
        self.min(0);
        // SAFETY: this call has no conditions.
        unsafe { libc::_exit(code.into()) }
    }

    /// Runs `work` on rank 0 and gives its outcome to all.
    pub fn on_root<T: Serialize + DeserializeOwned>(
        self,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let value = self.agree(self.is_root().then(work).transpose())?;
        Ok(self.share(0, value))
    }

    /// The `bytes` of each rank on this node.
    pub(super) fn gather_on_node(self, bytes: &[u8]) -> Vec<Vec<u8>> {
        if self.size == 1 {
            return vec![bytes.to_vec()];
        }
        let node = everyone().split_shared(0);
        let mut all = vec![0; bytes.len() * node.size() as usize];
        node.all_gather_into(bytes, &mut all[..]);
        all.chunks(bytes.len()).map(<[u8]>::to_vec).collect()
    }

    pub fn ranks_on_node(self) -> usize {
        self.gather_on_node(&[0]).len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::testing::{launch_this_test, on_ranks};

    #[test]
    fn all_ranks_get_the_error_of_the_first_that_failed() {
        on_ranks(&[3], |world| {
            let first = world.size / 2;
            let own = if world.rank >= first {
                Err(Error::storage(format!("rank {}", world.rank)))
            } else {
                Ok(())
            };
            let error = world.agree(own).unwrap_err();
            assert_eq!(
                (error.kind(), error.to_string()),
                (ErrorKind::Storage, format!("rank {first}"))
            );
        });
    }

    #[test]
    fn a_panic_on_one_rank_ends_all() {
        if launcher::is_launched() {
            let world = World::join();
            assert!(world.rank != 2, "a deliberate fault");
            world.max([0.0]);
            return;
        }
        let output = launch_this_test(3, &[]);
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("a deliberate fault"));
    }
}
