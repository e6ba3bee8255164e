//! Sums, extremes and gathers over all ranks.

use std::ops::Range;

use super::link::{self, Datum};
use super::shares::{Counts, Reduction};
use super::work::Work;
use super::world::{World, message_limit};
use crate::parallel::Phase;

fn overlap(a: Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.clamp(b.start, b.end)..a.end.clamp(b.start, b.end)
}

fn windows(total: usize) -> impl Iterator<Item = Range<usize>> {
    (0..total)
        .step_by(message_limit())
        .map(move |start| start..total.min(start + message_limit()))
}

impl World {
    fn reduce<T: Datum>(&self, values: &mut [T], reduction: Reduction) {
        if self.rehearses(|| Work::Collective(values.len())) || self.size == 1 {
            return;
        }
        self.timed(Phase::Communication, || {
            let mut sent = [T::default(); 1024];
            for piece in values.chunks_mut(sent.len().min(message_limit())) {
                sent[..piece.len()].copy_from_slice(piece);
                link::reduce(&sent[..piece.len()], piece, reduction);
            }
        });
    }

    /// Sums over ranks, in no fixed order: use it for limbs, counts, or values that only one rank
    /// has.
    pub fn sum(&self, values: &mut [f64]) {
        self.reduce(values, Reduction::Sum);
    }

    /// The largest over ranks. No value may be NaN.
    pub fn max<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        self.max_each(&mut values);
        values
    }

    pub fn min(&self, value: usize) -> usize {
        let mut values = [value];
        self.reduce(&mut values, Reduction::Min);
        values[0]
    }

    pub fn max_each(&self, values: &mut [f64]) {
        self.reduce(values, Reduction::Max);
    }

    pub fn xor(&self, value: u64) -> u64 {
        let mut values = [value];
        self.reduce(&mut values, Reduction::Xor);
        values[0]
    }

    /// Sums `all` over ranks, and leaves in `mine` the part `part_of(rank)` of the result.
    pub fn sum_scatter(
        &self,
        all: &[f64],
        mine: &mut [f64],
        counts: &mut Counts,
        part_of: impl Fn(usize) -> Range<usize>,
    ) {
        if self.rehearses(|| Work::Collective(all.len())) || self.size == 1 {
            return mine.copy_from_slice(all);
        }
        let own = part_of(self.rank);
        for window in windows(all.len()) {
            counts.set(|rank| overlap(part_of(rank), &window).len());
            let piece = overlap(window.clone(), &own);
            let mine = &mut mine[piece.start - own.start..piece.end - own.start];
            // SAFETY: the parts tile `all`, so the counts add up to the window, and `mine` has this
            // rank's count.
            self.timed(Phase::Communication, || unsafe {
                link::sum_scatter(&all[window], mine, counts)
            });
        }
    }

    /// Gives every rank `all`, of which each holds the part `part_of(rank)` in `mine`.
    pub fn gather(
        &self,
        mine: &[f64],
        all: &mut [f64],
        counts: &mut Counts,
        part_of: impl Fn(usize) -> Range<usize>,
    ) {
        if self.rehearses(|| Work::Collective(all.len())) || self.size == 1 {
            return all.copy_from_slice(mine);
        }
        let own = part_of(self.rank);
        for window in windows(all.len()) {
            counts.set(|rank| overlap(part_of(rank), &window).len());
            let piece = overlap(window.clone(), &own);
            let mine = &mine[piece.start - own.start..piece.end - own.start];
            self.timed(Phase::Communication, || {
                link::gather(mine, &mut all[window], counts)
            });
        }
    }

    /// The `bytes` of each rank on this node.
    pub(in crate::parallel) fn gather_on_node(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        if self.size == 1 {
            return vec![bytes.to_vec()];
        }
        link::gather_on_node(bytes)
    }

    pub fn ranks_on_node(&self) -> usize {
        self.gather_on_node(&[0]).len()
    }
}
