//! Whole columns by all-to-all transposes: each rank gets all rows of its share of the columns.
//!
//! The columns travel in rounds, which keeps the buffers small enough for the cache. While a rank
//! works on one round, the next is on its way there and the last on its way home. A rank's own rows
//! are never copied.

use std::cell::RefCell;
use std::ops::Range;

use super::operand::{Layout, Operand, View, Views, Visitor};
use crate::kernels::memory::bundle::STRAND;
use crate::kernels::memory::matrix::{Stack, Strided};
use crate::parallel::ranks::link::{Inboxes, Messages};
use crate::parallel::ranks::messages::{Side, Tag, Traffic};
use crate::parallel::rows::buffer::Buffer;
use crate::parallel::{Partition, Phase, World};

/// Numbers that a thread aims to get in a round, and a rank at least from each other rank.
const ROUND_SIZE: usize = 1 << 16;
const SHORTEST_GOOD_MESSAGE: usize = 1 << 13;
/// The rounds that are under way at a time.
const SLOTS: usize = 3;

/// The buffers and messages of a pass. Passes never overlap, and all ranks must free a window
/// together, so a process keeps one for as long as it keeps MPI.
struct Post {
    inboxes: Inboxes,
    /// This rank's rows of the columns of ranks whose inboxes it cannot reach.
    parcels: Buffer,
    outward: [Messages; SLOTS],
    homeward: [Messages; SLOTS],
}

impl Post {
    fn messages(&mut self, round: usize, way: Tag) -> &mut Messages {
        match way {
            Tag::Outward => &mut self.outward[round % SLOTS],
            _ => &mut self.homeward[round % SLOTS],
        }
    }
}

thread_local!(static POST: RefCell<Option<Post>> = const { RefCell::new(None) });

/// How a matrix is shared out, by rows and by columns.
pub struct Transposes {
    pub world: World,
    pub rows: Partition,
    pub columns: Partition,
    /// Numbers in an entry of the matrix: two if it is complex.
    pub entry_size: usize,
}

impl Transposes {
    /// The most numbers that a rank gets from the others for each of its columns.
    fn column_size(&self) -> usize {
        (self.rows.total - self.rows.total / self.rows.parts) * self.entry_size
    }

    /// The columns that a rank takes in a round, if `travellers` matrices travel.
    fn round_width(&self, travellers: usize) -> usize {
        let wanted =
            (ROUND_SIZE * self.world.threads()).max(SHORTEST_GOOD_MESSAGE * self.world.size);
        let rounds = (self.columns.largest() * self.column_size() * travellers)
            .div_ceil(wanted)
            .max(1);
        self.columns
            .largest()
            .div_ceil(rounds)
            .next_multiple_of(STRAND)
            .min(self.columns.largest())
    }

    pub fn rounds(&self, travellers: usize) -> usize {
        self.columns
            .largest()
            .div_ceil(self.round_width(travellers))
    }

    /// What rank 0 sends of one among so many travellers, on the way out and on the way home.
    pub fn traffic(&self, travellers: usize) -> [Traffic; 2] {
        let Self {
            world,
            rows,
            columns,
            entry_size,
        } = self;
        let rounds = |rank: usize| {
            columns
                .share(rank)
                .len()
                .div_ceil(self.round_width(travellers))
        };
        let outward = rows.largest() * (columns.total - columns.largest()) * entry_size;
        let homeward = (rows.total - rows.largest()) * columns.largest() * entry_size;
        [
            Traffic {
                messages: (1..world.size).map(rounds).sum(),
                values: outward,
            },
            Traffic {
                messages: (world.size.min(rows.total) - 1) * rounds(0),
                values: homeward,
            },
        ]
    }

    /// # Safety
    /// The operands must have the shape that was planned.
    pub(in crate::parallel) unsafe fn pass(&self, operands: &[Operand], visit: Visitor) {
        if self.world.size == 1 {
            let view = |operand: &Operand| {
                View::whole(Stack::of(self.rows.total, operand.slab), operand.access)
            };
            return visit(
                &operands.iter().map(view).collect::<Views>(),
                0..self.columns.total,
            );
        }
        POST.with_borrow_mut(|post| {
            let post = post.get_or_insert_with(|| Post {
                inboxes: Inboxes::new(&self.world),
                parcels: Buffer::default(),
                outward: Default::default(),
                homeward: Default::default(),
            });
            let mut pass = self.world.timed(Phase::Communication, || {
                Transposition::begin(self, operands, post)
            });
            for round in 0..pass.rounds {
                self.world
                    .timed(Phase::Communication, || pass.await_round(round));
                self.world
                    .driving_messages(pass.has_far_ranks && pass.rounds > 1, || {
                        visit(&pass.views(round), pass.columns(self.world.rank, round))
                    });
                self.world
                    .timed(Phase::Communication, || pass.finish_round(round));
            }
        });
    }
}

/// A pass under way. Its methods rely on the promise made to [`Transposes::pass`].
struct Transposition<'a> {
    plan: &'a Transposes,
    operands: &'a [Operand<'a>],
    post: &'a mut Post,
    travellers: usize,
    width: usize,
    rounds: usize,
    has_far_ranks: bool,
    parcels: Strided,
}

/// One rank's rows of the columns that another works on in a round.
#[derive(Clone, Copy)]
struct Tile {
    owner: usize,
    worker: usize,
    round: usize,
}

fn travelling<'a, 'b>(
    operands: &'a [Operand<'b>],
) -> impl Iterator<Item = (usize, &'a Operand<'b>)> + Clone {
    operands
        .iter()
        .filter(|operand| operand.layout == Layout::Rows)
        .enumerate()
}

impl<'a> Transposition<'a> {
    fn begin(plan: &'a Transposes, operands: &'a [Operand], post: &'a mut Post) -> Self {
        let travellers = travelling(operands).count();
        let width = plan.round_width(travellers);
        let rounds = plan.rounds(travellers);
        let lanes = rounds.min(SLOTS) * travellers;
        post.inboxes.reserve(lanes * plan.column_size() * width);
        let has_far_ranks = (0..plan.world.size).any(|rank| post.inboxes.of(rank).is_none());
        let parcel = plan.rows.largest() * width * plan.entry_size;
        let parcels = post
            .parcels
            .matrix(usize::from(has_far_ranks) * lanes * plan.world.size, parcel);
        let mut pass = Self {
            plan,
            operands,
            post,
            travellers,
            width,
            rounds,
            has_far_ranks,
            parcels,
        };
        pass.send_out(0);
        pass
    }

    fn await_round(&mut self, round: usize) {
        if round + 1 < self.rounds {
            self.send_out(round + 1);
        }
        self.post.messages(round, Tag::Outward).wait();
    }

    fn finish_round(&mut self, round: usize) {
        self.post_messages(round, Tag::Homeward);
        if round > 0 {
            self.take_home(round - 1);
        }
        if round + 1 == self.rounds {
            self.take_home(round);
        }
    }

    fn send_out(&mut self, round: usize) {
        self.copy_tiles(round, Tag::Outward);
        self.post_messages(round, Tag::Outward);
    }

    fn take_home(&mut self, round: usize) {
        self.post.messages(round, Tag::Homeward).wait();
        self.copy_tiles(round, Tag::Homeward);
    }

    fn columns(&self, worker: usize, round: usize) -> Range<usize> {
        let share = self.plan.columns.share(worker);
        let start = share.end.min(share.start + round * self.width);
        start..share.end.min(start + self.width)
    }

    /// The other ranks, in an order that differs from rank to rank so that they do not all turn to
    /// the same one.
    fn peers(&self) -> impl Iterator<Item = usize> + use<> {
        let World { rank, size, .. } = self.plan.world;
        (rank + 1..size).chain(0..rank)
    }

    fn shape(&self, tile: Tile) -> [usize; 2] {
        [
            self.plan.rows.share(tile.owner).len(),
            self.columns(tile.worker, tile.round).len() * self.plan.entry_size,
        ]
    }

    /// Where a tile of a traveller lies while it is away from its slab: in the worker's inbox, or
    /// else in a parcel. The pitch is the same in every round, so that no owner's place in an inbox
    /// overlaps that of another.
    fn place(&self, tile: Tile, traveller: usize) -> Strided {
        let (owner, worker, round) = (tile.owner, tile.worker, tile.round);
        let Transposes {
            world,
            rows,
            columns,
            entry_size,
        } = self.plan;
        let lane = round % SLOTS * self.travellers + traveller;
        let pitch = columns.share(worker).len().min(self.width) * entry_size;
        match self.post.inboxes.of(worker) {
            Some(inbox) => {
                let row = rows.share(owner).start
                    - if owner > worker {
                        rows.share(worker).len()
                    } else {
                        0
                    };
                inbox
                    .with_pitch(pitch)
                    .at(row, lane * self.plan.column_size() * self.width)
            }
            None => {
                let offset =
                    (lane * world.size + worker) * rows.largest() * self.width * entry_size;
                self.parcels.with_pitch(pitch).at(0, offset)
            }
        }
    }

    fn on_the_way(&self, way: Tag) -> impl Iterator<Item = (usize, &'a Operand<'a>)> + use<'a> {
        travelling(self.operands).filter(move |(_, operand)| match way {
            Tag::Outward => operand.access.reads(),
            _ => operand.access.writes(),
        })
    }

    /// Copies this rank's rows of the others' columns out of the slabs, or back into them.
    fn copy_tiles(&self, round: usize, way: Tag) {
        for (worker, (traveller, operand)) in self
            .peers()
            .flat_map(|peer| self.on_the_way(way).map(move |each| (peer, each)))
        {
            let tile = Tile {
                owner: self.plan.world.rank,
                worker,
                round,
            };
            let ([rows, length], first) = (
                self.shape(tile),
                self.columns(worker, round).start * self.plan.entry_size,
            );
            let [home, away] = [operand.slab.at(0, first), self.place(tile, traveller)]
                .map(|place| Stack::of(rows, place));
            let (from, to) = if matches!(way, Tag::Outward) {
                (home, away)
            } else {
                (away, home)
            };
            let mut threads = self.plan.world.plain_workers(rows * length);
            let parts = Partition {
                total: rows,
                parts: threads.len(),
            };
            self.plan
                .world
                .share_out(&mut threads, parts.parts, |_, (), part| {
                    // SAFETY: the worker has not yet been told of the tile, or has said that it is done
                    // with it.
                    unsafe {
                        from.slice(parts.share(part))
                            .copy_to(&to.slice(parts.share(part)), length)
                    }
                });
        }
    }

    /// Starts all messages of one way of a round, the receives first.
    fn post_messages(&mut self, round: usize, way: Tag) {
        let world = &self.plan.world;
        let mut messages = std::mem::take(self.post.messages(round, way));
        let tile = |sender, receiver| {
            let (owner, worker) = match way {
                Tag::Outward => (sender, receiver),
                _ => (receiver, sender),
            };
            Tile {
                owner,
                worker,
                round,
            }
        };
        for peer in self.peers() {
            self.each_message(peer, tile(peer, world.rank), way, |workspace, count| {
                // SAFETY: a slot is not used again until the messages of its round have been waited
                // for.
                unsafe { messages.start(Side::Receive, peer, way, workspace, count) }
            });
        }
        for peer in self.peers() {
            let [rows, length] = self.shape(tile(world.rank, peer));
            self.on_the_way(way)
                .for_each(|_| world.count_message(rows * length));
            self.each_message(peer, tile(world.rank, peer), way, |values, count| {
                // SAFETY: as above.
                unsafe { messages.start(Side::Send, peer, way, values, count) }
            });
        }
        *self.post.messages(round, way) = messages;
    }

    /// Calls `post` with the place and the length of each message that a tile takes to or from
    /// `peer`.
    fn each_message(
        &self,
        peer: usize,
        tile: Tile,
        way: Tag,
        mut post: impl FnMut(Strided, usize),
    ) {
        let [rows, length] = self.shape(tile);
        if rows * length == 0 {
            return;
        }
        if let Some(inbox) = self.post.inboxes.of(peer) {
            return post(inbox, 0);
        }
        for (traveller, _) in self.on_the_way(way) {
            let place = self.place(tile, traveller);
            post(place, (rows - 1) * place.pitch + length);
        }
    }

    fn views(&self, round: usize) -> Views {
        let Transposes {
            world,
            rows,
            columns,
            entry_size,
        } = self.plan;
        let own = rows.share(world.rank);
        let first = self.columns(world.rank, round).start;
        let mut travellers = 0..;
        let view = |operand: &Operand| {
            let stack = if operand.layout == Layout::Columns {
                Stack::of(
                    rows.total,
                    operand
                        .slab
                        .at(0, (first - columns.share(world.rank).start) * entry_size),
                )
            } else {
                let inbox = self.place(
                    Tile {
                        owner: 0,
                        worker: world.rank,
                        round,
                    },
                    travellers.next().expect("endless"),
                );
                Stack::of(own.start, inbox)
                    .then(own.len(), operand.slab.at(0, first * entry_size))
                    .then(rows.total - own.end, inbox.at(own.start, 0))
            };
            View::whole(stack, operand.access)
        };
        self.operands.iter().map(view).collect()
    }
}
