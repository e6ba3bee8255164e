//! Parts of columns by halo exchange: each rank keeps its rows, and borrows those nearby from their
//! owners.

use std::ops::Range;

use super::access::{Access, Extent};
use super::operand::{Operand, View, Views, Visitor};
use crate::kernels::memory::matrix::Stack;
use crate::parallel::ranks::link::Messages;
use crate::parallel::ranks::messages::{Side, Tag};
use crate::parallel::rows::buffer::Buffer;
use crate::parallel::{Partition, Phase, Traffic, World};

pub struct Halos {
    world: World,
    rows: Partition,
    columns: usize,
    borrowed: Buffer,
    messages: Messages,
}

impl Halos {
    pub fn new(world: &World, rows: usize, columns: usize) -> Self {
        let rows = world.partition(rows);
        Self {
            world: world.clone(),
            rows,
            columns,
            borrowed: Buffer::default(),
            messages: Messages::default(),
        }
    }

    /// The rows of `rank`, rounded out to whole planes.
    fn planes(&self, rank: usize, extent: Extent) -> Range<usize> {
        let own = self.rows.share(rank);
        own.start - own.start % extent.plane..own.end.next_multiple_of(extent.plane)
    }

    fn window(&self, rank: usize, extent: Extent, access: Access) -> Range<i64> {
        if self.rows.share(rank).is_empty() {
            return 0..0;
        }
        extent.window(access, self.planes(rank, extent), self.rows.total)
    }

    /// The most rows that a rank borrows of one matrix; `None` if some would be in its window
    /// twice.
    pub fn most_borrowed(&self, extent: Extent) -> Option<usize> {
        (0..self.world.size.min(self.rows.total)).try_fold(0, |most, rank| {
            let window = self.window(rank, extent, Access::Read).count();
            (window <= self.rows.total).then(|| most.max(window - self.rows.share(rank).len()))
        })
    }

    /// The runs of `owner`'s rows in `window`: the first row of each in the owner's slab, and its
    /// place in the window.
    fn runs(
        &self,
        owner: usize,
        window: Range<i64>,
    ) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let (own, period) = (self.rows.share(owner), self.rows.total as i64);
        [-period, 0, period].into_iter().filter_map(move |wrap| {
            let start = window.start.max(own.start as i64 + wrap);
            let end = window.end.min(own.end as i64 + wrap);
            (start < end).then(|| {
                (
                    (start - wrap) as usize - own.start,
                    (start - window.start) as usize..(end - window.start) as usize,
                )
            })
        })
    }

    /// What this rank sends of one matrix.
    pub fn traffic(&self, extent: Extent) -> Traffic {
        let peers = (0..self.world.size).filter(|&peer| peer != self.world.rank);
        let runs = peers
            .flat_map(|peer| self.runs(self.world.rank, self.window(peer, extent, Access::Read)));
        runs.fold(Traffic::default(), |sum, (_, run)| {
            sum.plus(
                1,
                Traffic {
                    messages: 1,
                    values: run.len() * self.columns,
                },
            )
        })
    }

    /// # Safety
    /// The operands must have the shape that was planned and one pitch, and
    /// [`Self::most_borrowed`] must give some.
    pub(in crate::parallel) unsafe fn pass(
        &mut self,
        extent: Extent,
        operands: &[Operand],
        visit: Visitor,
    ) {
        let (me, own) = (self.world.rank, self.rows.share(self.world.rank));
        if own.is_empty() {
            return;
        }
        let borrowed = operands
            .iter()
            .map(|operand| self.window(me, extent, operand.access).count() - own.len());
        let mut workspace = self.borrowed.matrix(borrowed.sum(), operands[0].slab.pitch);
        let (planes, mut views) = (self.planes(me, extent), Views::new());
        for &Operand { slab, access, .. } in operands {
            let window = self.window(me, extent, access);
            let [above, below] = [own.start as i64 - window.start, window.end - own.end as i64]
                .map(|rows| rows as usize);
            let rows = Stack::of(above, workspace)
                .then(own.len(), slab)
                .then(below, workspace.at(above, 0));
            let first = (planes.start as i64 - window.start) as usize;
            views.push(View {
                rows,
                own: first..first + planes.len(),
                access,
            });
            workspace = workspace.at(above + below, 0);
        }
        self.world.clone().timed(Phase::Communication, || {
            for (operand, view) in operands
                .iter()
                .zip(&views)
                .filter(|(_, view)| view.access.needs_halo())
            {
                // SAFETY: the caller's promise, and the wait below.
                unsafe { self.start_exchange(extent, operand, &view.rows) };
            }
            self.messages.wait();
        });
        visit(&views, 0..self.columns);
    }

    /// Neighbouring rows travel as they lie, with the gaps between them, so nothing is packed.
    unsafe fn start_exchange(&mut self, extent: Extent, operand: &Operand, window: &Stack) {
        let (world, slab, columns) = (&self.world, operand.slab, self.columns);
        let length = |rows: usize| (rows - 1) * slab.pitch + columns;
        for peer in (0..world.size).filter(|&peer| peer != world.rank) {
            for (_, run) in self.runs(peer, self.window(world.rank, extent, operand.access)) {
                let workspace = window.run(run.start, 1, 1).1;
                // SAFETY: the run lies on one side of this rank's rows, and so in one piece of the
                // window.
                unsafe {
                    self.messages.start(
                        Side::Receive,
                        peer,
                        Tag::Halo,
                        workspace,
                        length(run.len()),
                    )
                };
            }
            for (first, run) in self.runs(world.rank, self.window(peer, extent, operand.access)) {
                world.count_message(run.len() * columns);
                // SAFETY: these rows are in the slab.
                unsafe {
                    self.messages.start(
                        Side::Send,
                        peer,
                        Tag::Halo,
                        slab.at(first, 0),
                        length(run.len()),
                    )
                };
            }
        }
    }
}
