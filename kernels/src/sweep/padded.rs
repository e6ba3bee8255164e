//! The input of an update, and the quickest way to load it.

use super::reconstruction::MAX_CELLS;
use crate::memory::bundle::STRAND;
use crate::memory::matrix::{Strided, prefetch};
use crate::simd::{Vector, unrolled};

/// The places in memory from which a kernel fetches ahead. One with little arithmetic takes only
/// the first two.
pub const STREAMS: usize = 4;

/// Those that one vector of results depends on, from the left. The rest is ignored.
pub type Values<V> = [V; MAX_CELLS + 1];

/// Where the next vector of results lies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Walk {
    /// The lanes are neighbouring cells of one line, which goes on in the next vector.
    Along,
    /// The lanes are neighbouring lines, and the next vector has further ones.
    Across,
    /// The lanes are the lines of a strand, and the next vector has their next cells.
    Down,
}

/// Values of which the first `S::REACH` cells are ghosts.
#[derive(Clone, Copy)]
pub struct Padded<'a> {
    pub values: &'a [f64],
    /// It should be a constant, so that each loop is compiled for one walk.
    pub walk: Walk,
    /// The distance between neighbouring cells.
    pub stride: usize,
    /// Memory that will be wanted soon, one row for each vector. It is fetched under cover of the
    /// arithmetic.
    pub upcoming: [Strided; STREAMS],
}

impl Padded<'_> {
    /// The distance from the input of one vector of results to that of the next.
    #[inline(always)]
    fn step<V: Vector>(self) -> usize {
        if self.walk == Walk::Down {
            STRAND
        } else {
            V::LANES
        }
    }

    /// Calls `visit` with each index below `count`, and the first so many `cells` there. Meanwhile it
    /// fetches from so many `streams`.
    #[inline(always)]
    pub fn each<V: Vector>(
        self,
        count: usize,
        cells: usize,
        streams: usize,
        mut visit: impl FnMut(usize, Values<V>),
    ) {
        let spanned = match self.walk {
            Walk::Along => (cells - 1).next_multiple_of(V::LANES) + 1,
            Walk::Across | Walk::Down => cells,
        };
        self.assert_has::<V>(count.max(1), spanned);
        let mut f = [V::from(0.0); MAX_CELLS + 1];
        // Values stay in registers from one result to the next, if there is room beside the weights.
        let slides = self.walk == Walk::Down && V::REGISTERS > 16;
        // SAFETY: just checked.
        unsafe {
            if slides {
                unrolled!(for cell in 1..cells => f[cell] = self.at(0, cell - 1));
            }
            for index in 0..count {
                unrolled!(for stream in 0..streams => prefetch(self.upcoming[stream].at(index, 0).start));
                unrolled!(for cell in 0..cells => f[cell] = match self.walk {
                    Walk::Along => V::load_after(self.values.as_ptr().add(index * V::LANES), cell),
                    Walk::Down if slides && cell + 1 < cells => f[cell + 1],
                    _ => self.at(index, cell),
                });
                visit(index, f);
            }
        }
    }

    /// [`Self::each`], with a vector from each call put side by side in `workspace`.
    #[inline(always)]
    pub fn map<V: Vector>(
        self,
        count: usize,
        cells: usize,
        streams: usize,
        workspace: &mut [f64],
        function: impl Fn(Values<V>) -> V,
    ) -> Padded<'_> {
        let start = workspace[..count * V::LANES].as_mut_ptr();
        // SAFETY: the workspace was just cut to that length.
        self.each(
            count,
            cells,
            streams,
            #[inline(always)]
            |index, f| unsafe { function(f).store(start.add(index * V::LANES)) },
        );
        let Self {
            walk,
            stride,
            upcoming,
            ..
        } = self;
        Padded {
            values: workspace,
            walk,
            stride,
            upcoming,
        }
    }

    #[inline(always)]
    pub fn assert_has<V: Vector>(self, vectors: usize, cells: usize) {
        let step = self.step::<V>();
        assert!(
            vectors * step + cells * self.stride + V::LANES
                <= self.values.len() + step + self.stride
        );
    }

    /// # Safety
    /// Both arguments must be below those of a call to [`Self::assert_has`]. A check here would cost
    /// as much as the arithmetic.
    #[inline(always)]
    pub unsafe fn at<V: Vector>(self, index: usize, cell: usize) -> V {
        let place = index * self.step::<V>() + cell * self.stride;
        // SAFETY: the caller's promise.
        unsafe { V::load(self.values.as_ptr().add(place)) }
    }
}
