//! Whole columns by all-to-all transposes: each rank gets all rows of its share of the columns.
//!
//! The columns travel in rounds. That keeps the buffers small enough for the cache, and every message within
//! MPI's 32-bit counts. A rank's own rows are never copied into a message.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::buffer::{Buffer, pitch_for};
use super::operand::{MOST_OPERANDS, Operand, View, Visitor};
use super::{Counts, Partition, World, message_limit};
use crate::kernels::transpose::Strided;
use crate::timing::{Phase, timed};

/// Numbers that a rank aims to receive in a round, and at least from each other rank.
const ROUND_SIZE: usize = 1 << 17;
const SHORTEST_GOOD_MESSAGE: usize = 1 << 13;

pub struct Transposes {
    world: World,
    rows: Partition,
    columns: Partition,
    entry_size: usize,
    /// Columns that a rank takes in a round.
    round_width: usize,
    /// This rank's rows of the other ranks' columns.
    packed: Buffer,
    packed_counts: Counts,
    /// The other ranks' rows of this rank's columns, for each operand.
    foreign: [Buffer; MOST_OPERANDS],
    foreign_counts: Counts,
}

impl Transposes {
    pub fn new(world: World, rows: usize, columns: usize, entry_size: usize) -> Self {
        let (rows, columns) = (Partition::among(world, rows), Partition::among(world, columns));
        let column_size = rows.largest() * (world.size - 1) * entry_size;
        let round_width = if world.size == 1 {
            columns.total
        } else {
            let wanted = ROUND_SIZE.max(SHORTEST_GOOD_MESSAGE * world.size).div_ceil(column_size);
            pitch_for(wanted.next_multiple_of(8))
                .min(message_limit() / column_size)
                .clamp(1, columns.largest())
        };
        let buffer = || Buffer::new(column_size * round_width);
        Self {
            world,
            rows,
            columns,
            entry_size,
            round_width,
            packed: buffer(),
            packed_counts: Counts::new(world),
            foreign: std::array::from_fn(|_| buffer()),
            foreign_counts: Counts::new(world),
        }
    }

    fn columns_in_round(&self, rank: usize, round: usize) -> Range<usize> {
        let share = self.columns.share(rank);
        let start = share.end.min(share.start + round * self.round_width);
        start..share.end.min(start + self.round_width)
    }

    /// # Safety
    /// The operands must have the shape that was planned.
    pub(super) unsafe fn pass(&mut self, operands: &[Operand], visit: Visitor) {
        let (me, own_rows) = (self.world.rank, self.rows.share(self.world.rank));
        for round in 0..self.columns.largest().div_ceil(self.round_width) {
            let columns = self.columns_in_round(me, round);
            self.count(round);
            let mut views = ArrayVec::<View, MOST_OPERANDS>::new();
            for (index, &Operand { slab, access, .. }) in operands.iter().enumerate() {
                if access.reads {
                    // SAFETY: the caller's promise; the buffer is another allocation.
                    self.each_packed_row(round, slab, |row, packed, count| unsafe {
                        row.copy_to_nonoverlapping(packed, count)
                    });
                    self.world.all_to_all(
                        (&self.packed, &self.packed_counts),
                        (&mut self.foreign[index], &self.foreign_counts),
                    );
                }
                let foreign = Strided {
                    start: self.foreign[index].as_mut_ptr(),
                    pitch: columns.len() * self.entry_size,
                };
                let own = (own_rows.len(), slab.at(0, columns.start * self.entry_size));
                let below = (self.rows.total - own_rows.end, foreign.at(own_rows.start, 0));
                views.push(View { segments: [(own_rows.start, foreign), own, below], access });
            }
            visit(&views, columns);
            for (index, operand) in operands.iter().enumerate().filter(|(_, operand)| operand.access.writes) {
                self.world.all_to_all(
                    (&self.foreign[index], &self.foreign_counts),
                    (&mut self.packed, &self.packed_counts),
                );
                // SAFETY: as for the way out.
                self.each_packed_row(round, operand.slab, |row, packed, count| unsafe {
                    packed.copy_to_nonoverlapping(row, count)
                });
            }
        }
    }

    /// Sets the sizes of the messages of a round.
    fn count(&mut self, round: usize) {
        let (me, rows, columns, width) = (self.world.rank, self.rows, self.columns, self.round_width);
        let block = |row_owner: usize, column_owner: usize| {
            let columns = columns.share(column_owner).len().saturating_sub(round * width).min(width);
            if row_owner == column_owner {
                0
            } else {
                rows.share(row_owner).len() * columns * self.entry_size
            }
        };
        self.packed_counts.set(|rank| block(me, rank));
        self.foreign_counts.set(|rank| block(rank, me));
    }

    /// Calls `copy` with each piece of a row that another rank takes in this round, its place in the packed
    /// buffer, and its length.
    fn each_packed_row(&mut self, round: usize, slab: Strided, copy: impl Fn(*mut f64, *mut f64, usize)) {
        if self.world.size == 1 {
            return;
        }
        timed(Phase::Communication, || {
            for rank in (0..self.world.size).filter(|&rank| rank != self.world.rank) {
                let columns = self.columns_in_round(rank, round);
                let length = columns.len() * self.entry_size;
                for (row, packed) in
                    self.packed[self.packed_counts.part(rank)].chunks_mut(length.max(1)).enumerate()
                {
                    copy(slab.at(row, columns.start * self.entry_size).start, packed.as_mut_ptr(), length);
                }
            }
        });
    }
}
