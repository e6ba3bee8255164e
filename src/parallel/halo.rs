//! Parts of columns by halo exchange: each rank keeps its rows, and borrows those nearby from their owners.

use std::ops::Range;

use arrayvec::ArrayVec;
use mpi::ffi;
use mpi::traits::{AsRaw, Equivalence};

use super::buffer::Buffer;
use super::columns::Extent;
use super::operand::{MOST_OPERANDS, Operand, View, Visitor};
use super::world::count_message;
use super::{Partition, World, message_limit};
use crate::grid::Boundary;
use crate::kernels::transpose::Strided;
use crate::timing::{Phase, timed};

/// A halo of up to this many planes a side takes one round.
const USUAL_REACH: usize = 8;

pub struct Halos {
    world: World,
    rows: Partition,
    columns: usize,
    /// For each operand, the rows of this rank's window. Its own are filled in only where others need them.
    windows: [Buffer; MOST_OPERANDS],
    requests: Vec<ffi::MPI_Request>,
}

impl Halos {
    pub fn new(world: World, rows: usize, columns: usize, plane: usize) -> Self {
        let rows = Partition::among(world, rows);
        let usual_rows = rows.total.min(rows.largest() + 2 * (USUAL_REACH + 1) * plane);
        let windows = std::array::from_fn(|_| Buffer::new((usual_rows * columns).max(rows.total)));
        Self { world, rows, columns, windows, requests: Vec::with_capacity(4 * world.size) }
    }

    /// The rows that `rank` needs, in whole planes. On a periodic axis they may lie beyond either end.
    fn window(&self, rank: usize, extent: Extent) -> Range<i64> {
        let own = self.rows.share(rank);
        if own.is_empty() {
            return 0..0;
        }
        let (plane, reach) = (extent.plane as i64, extent.reach.min(self.rows.total) as i64);
        let start = (own.start as i64 / plane - reach) * plane;
        let end = (own.end.div_ceil(extent.plane) as i64 + reach) * plane;
        match extent.boundary {
            Boundary::Periodic => start..end,
            Boundary::Zero => start.max(0)..end.min(self.rows.total as i64),
        }
    }

    fn longest_window(&self, extent: Extent) -> usize {
        (0..self.world.size).map(|rank| self.window(rank, extent).count()).max().unwrap_or(0)
    }

    /// A window longer than the column would cost more than a transpose.
    pub fn can_serve(&self, extent: Extent) -> bool {
        self.longest_window(extent) <= self.rows.total
    }

    /// The runs of `owner`'s rows in `window`: the first row of each, and its place in the window.
    fn runs(&self, owner: usize, window: Range<i64>) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let (own, period) = (self.rows.share(owner), self.rows.total as i64);
        [-period, 0, period].into_iter().filter_map(move |wrap| {
            let (start, end) =
                (window.start.max(own.start as i64 + wrap), window.end.min(own.end as i64 + wrap));
            (start < end).then(|| {
                ((start - wrap) as usize, (start - window.start) as usize..(end - window.start) as usize)
            })
        })
    }

    /// # Safety
    /// The operands must have the shape that was planned, and [`Self::can_serve`] must hold.
    pub(super) unsafe fn pass(&mut self, extent: Extent, operands: &[Operand], visit: Visitor) {
        let (own, window) = (self.rows.share(self.world.rank), self.window(self.world.rank, extent));
        if own.is_empty() {
            return;
        }
        let above = (own.start as i64 - window.start) as usize;
        let width = (self.windows[0].len().min(message_limit()) / self.longest_window(extent)).max(1);
        for first in (0..self.columns).step_by(width) {
            let columns = first..self.columns.min(first + width);
            let mut views = ArrayVec::<View, MOST_OPERANDS>::new();
            for (index, &Operand { slab, access, .. }) in operands.iter().enumerate() {
                let (slab, buffer) = (
                    slab.at(0, first),
                    Strided { start: self.windows[index].as_mut_ptr(), pitch: columns.len() },
                );
                if access.reads {
                    // SAFETY: the caller's promise, and the width was chosen to fit the buffer.
                    timed(Phase::Communication, || unsafe { self.exchange(extent, slab, buffer, above) });
                }
                let below = ((window.end - own.end as i64) as usize, buffer.at(above + own.len(), 0));
                views.push(View { segments: [(above, buffer), (own.len(), slab), below], access });
            }
            visit(&views, columns);
        }
    }

    /// Fills the borrowed rows of `buffer`, in which this rank's own start at row `above`.
    unsafe fn exchange(&mut self, extent: Extent, slab: Strided, buffer: Strided, above: usize) {
        let (me, width) = (self.world.rank, buffer.pitch);
        let (double, world) = (f64::equivalent_datatype().as_raw(), self.world.raw().expect("several ranks"));
        let peers = (0..self.world.size).filter(|&peer| peer != me);
        let own = self.rows.share(me);
        // All rows are packed before the first is sent, because several peers may want the same one.
        for (first, run) in peers.clone().flat_map(|peer| self.runs(me, self.window(peer, extent))) {
            for row in first - own.start..first - own.start + run.len() {
                // SAFETY: the row is this rank's own, and has a place in the window.
                unsafe {
                    slab.at(row, 0).start.copy_to_nonoverlapping(buffer.at(above + row, 0).start, width)
                };
            }
        }
        let mut request = std::mem::MaybeUninit::uninit();
        for peer in peers {
            for (_, run) in self.runs(peer, self.window(me, extent)) {
                let (to, count) = (buffer.at(run.start, 0).start.cast(), (run.len() * width) as i32);
                // SAFETY: the rows lie in the buffer, which is left alone until the wait below.
                unsafe {
                    ffi::MPI_Irecv(to, count, double, peer as i32, 0, world, request.as_mut_ptr());
                    self.requests.push(request.assume_init());
                }
            }
            for (first, run) in self.runs(me, self.window(peer, extent)) {
                let (from, count) = (buffer.at(above + first - own.start, 0).start.cast(), run.len() * width);
                count_message(count);
                // SAFETY: as for the receives.
                unsafe {
                    ffi::MPI_Isend(from, count as i32, double, peer as i32, 0, world, request.as_mut_ptr());
                    self.requests.push(request.assume_init());
                }
            }
        }
        // SAFETY: every request was just started.
        unsafe {
            ffi::MPI_Waitall(
                self.requests.len() as i32,
                self.requests.as_mut_ptr(),
                ffi::RSMPI_STATUSES_IGNORE,
            )
        };
        self.requests.clear();
    }
}
