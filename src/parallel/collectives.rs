//! Sums, extremes and gathers over all ranks.

use std::ops::Range;

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::ffi;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Equivalence};

use super::world::{World, everyone, message_limit};
use crate::timing::{Phase, timed};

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

fn overlap(a: Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.clamp(b.start, b.end)..a.end.clamp(b.start, b.end)
}

fn windows(total: usize) -> impl Iterator<Item = Range<usize>> {
    (0..total)
        .step_by(message_limit())
        .map(move |start| start..total.min(start + message_limit()))
}

impl World {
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

    /// Sums over ranks, in no fixed order: use it for limbs, counts, or values that only one rank
    /// has.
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
            // SAFETY: the parts tile `all`, so the counts add up to the window, and `mine` has this
            // rank's count.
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
