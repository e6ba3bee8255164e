//! The memory in which a rank works on other ranks' rows. Ranks on one node share it through an
//! MPI-3 window, and copy to and from it directly.

use super::window;
use crate::error::ErrorKind;

use std::mem::{ManuallyDrop, MaybeUninit};
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::ffi;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives};

use crate::kernels::memory::matrix::Strided;
use crate::parallel::World;
use crate::parallel::ranks::launcher;
use crate::parallel::rows::buffer::Buffer;

/// Caps the ranks that share memory. With 1, all data go in messages, as they do between nodes.
const GROUP_VARIABLE: &str = "VLASOV_IDC_SHARING_RANKS";
const CACHE_LINE: usize = 64;
/// Bytes of shared memory that MPI may want for itself, for each rank.
const OVERHEAD: usize = 1 << 16;

pub struct Inboxes {
    world: World,
    /// The ranks that can share memory with this one. MPI may have ended before this is dropped.
    group: ManuallyDrop<SimpleCommunicator>,
    members: Vec<usize>,

    private: Buffer,
    /// Of each inbox, in numbers.
    capacity: usize,
    /// For each rank, its inbox if this one can reach it.
    addresses: Vec<Option<Strided>>,
}

impl Inboxes {
    pub fn new(world: &World) -> Self {
        let most = world.share(
            0,
            Some(
                launcher::number_in(GROUP_VARIABLE)
                    .unwrap_or(usize::MAX)
                    .max(1),
            ),
        );
        let node = SimpleCommunicator::world().split_shared(world.rank as i32);
        let group = node.split_by_color(Color::with_value((node.rank() as usize / most) as i32));
        let group = ManuallyDrop::new(group.expect("every rank gives a colour"));
        let mut members = vec![0; group.size() as usize];
        group.all_gather_into(&world.rank, &mut members[..]);
        // SAFETY: the communicator is valid. A library without shared windows then says so, and
        // does not abort.
        unsafe { ffi::MPI_Comm_set_errhandler(group.as_raw(), ffi::RSMPI_ERRORS_RETURN) };
        let addresses = vec![None; world.size];
        Self {
            world: world.clone(),
            group,
            members,

            private: Buffer::default(),
            capacity: 0,
            addresses,
        }
    }

    pub fn of(&self, rank: usize) -> Option<Strided> {
        self.addresses[rank]
    }

    /// Waits until no rank uses the inboxes any more, and makes room for `values` numbers in each.
    pub fn reserve(&mut self, values: usize) {
        window::synchronise();
        self.group.barrier();
        window::synchronise();
        if values <= self.capacity {
            return;
        }
        // SAFETY: all ranks of the group free it here, and none is using it.
        unsafe { window::free() };
        self.capacity = values;
        self.addresses.fill(None);
        if self.members.len() == 1 || !self.share() {
            self.addresses[self.world.rank] = Some(self.private.matrix(1, values));
        }
    }

    /// A rank that got no window may have left the others stuck in the call. It then ends the job.
    fn meet_after_allocation(&self, has_failed: bool) {
        const PATIENCE: Duration = Duration::from_secs(3);
        let (start, mut meeting) = (Instant::now(), self.group.immediate_barrier());
        while let Err(pending) = meeting.test() {
            if has_failed && start.elapsed() > PATIENCE {
                eprintln!(
                    "error: MPI cannot make a window of shared memory\nhelp: set {GROUP_VARIABLE}=1 to send messages instead"
                );
                super::abort(ErrorKind::Internal.exit_code());
            }
            meeting = pending;
        }
    }

    /// Whether the whole group got a window.
    fn share(&mut self) -> bool {
        let bytes = self.capacity * size_of::<f64>() + CACHE_LINE;
        if !self.holds_for_all(launcher::has_shared_memory_for(
            (bytes + OVERHEAD) * self.members.len(),
        )) {
            return false;
        }
        let (mut window, mut base) = (MaybeUninit::uninit(), std::ptr::null_mut::<u8>());
        // Each inbox then lies in the memory nearest to its rank.
        let hints = [("alloc_shared_noncontig".into(), "true".into())];
        // SAFETY: MPI writes an address to `base`, and a handle to `window`.
        let status = self.world.with_info(&hints, |info| unsafe {
            ffi::MPI_Win_allocate_shared(
                bytes as _,
                1,
                info,
                self.group.as_raw(),
                (&raw mut base).cast(),
                window.as_mut_ptr(),
            )
        });
        self.meet_after_allocation(status != ffi::MPI_SUCCESS as i32);
        if !self.holds_for_all(status == ffi::MPI_SUCCESS as i32) {
            return false;
        }
        // SAFETY: the call succeeded.
        let window = unsafe { window.assume_init() };
        // SAFETY: the window is valid, and no rank ever locks it exclusively.
        unsafe { window::adopt(window) };
        for (member, &rank) in self.members.iter().enumerate() {
            // SAFETY: the window has that member, and MPI writes to the three variables.
            unsafe {
                ffi::MPI_Win_shared_query(
                    window,
                    member as i32,
                    &mut 0,
                    &mut 0,
                    (&raw mut base).cast(),
                )
            };
            self.addresses[rank] = Some(Strided::from_foreign(
                base.wrapping_add(base.align_offset(CACHE_LINE)).cast(),
            ));
        }
        true
    }

    fn holds_for_all(&self, holds: bool) -> bool {
        let mut least = 0;
        self.group
            .all_reduce_into(&i32::from(holds), &mut least, SystemOperation::min());
        least == 1
    }
}
