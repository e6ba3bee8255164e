//! Matrices in memory that several threads use at once, each its own part. No slice can express
//! that.
//!
//! Outside the kernels, these two types stand in for all raw pointers to numbers.

use std::ffi::c_void;
use std::ops::Range;

use arrayvec::ArrayVec;

/// Rows at equal distances.
#[derive(Clone, Copy)]
pub struct Strided {
    pub start: *mut f64,
    /// The distance between rows.
    pub pitch: usize,
}

// SAFETY: every use of the pointer is unsafe, and states there why the threads' parts are disjoint.
unsafe impl Sync for Strided {}
// SAFETY: as above.
unsafe impl Send for Strided {}

impl Strided {
    pub fn over(values: &mut [f64], pitch: usize) -> Self {
        Self {
            start: values.as_mut_ptr(),
            pitch,
        }
    }

    pub fn for_reading(values: &[f64], pitch: usize) -> Self {
        Self {
            start: values.as_ptr().cast_mut(),
            pitch,
        }
    }

    /// Memory that a C library owns.
    pub fn from_foreign(start: *mut c_void) -> Self {
        Self {
            start: start.cast(),
            pitch: 0,
        }
    }

    /// The first number, for a C library.
    pub fn address(self) -> *mut c_void {
        self.start.cast()
    }

    pub fn with_pitch(self, pitch: usize) -> Self {
        Self { pitch, ..self }
    }

    /// # Safety
    /// The row must have `length` numbers, which nothing else uses while the slice lives.
    pub unsafe fn row_mut<'a>(self, row: usize, length: usize) -> &'a mut [f64] {
        // SAFETY: the caller's promise.
        unsafe { std::slice::from_raw_parts_mut(self.at(row, 0).start, length) }
    }

    #[inline(always)]
    pub fn at(self, row: usize, offset: usize) -> Self {
        Self {
            start: self.start.wrapping_add(row * self.pitch + offset),
            pitch: self.pitch,
        }
    }
}

/// A thread's rows can lie in three places, and it may have copies of its neighbours' edges on
/// either side.
const MOST_PIECES: usize = 5;

/// Rows that lie in a few places.
#[derive(Clone, Default)]
pub struct Stack(ArrayVec<(usize, Strided), MOST_PIECES>);

impl Stack {
    pub fn of(rows: usize, place: Strided) -> Self {
        Self::default().then(rows, place)
    }

    /// These rows, and `rows` more below them.
    pub fn then(mut self, rows: usize, place: Strided) -> Self {
        self.0.extend((rows > 0).then_some((rows, place)));
        self
    }

    pub fn above(self, lower: &Self) -> Self {
        lower
            .pieces()
            .fold(self, |stack, (rows, place)| stack.then(rows.len(), place))
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.0.iter().map(|piece| piece.0).sum()
    }

    /// The indices and the place of each run of rows.
    pub fn pieces(&self) -> impl Iterator<Item = (Range<usize>, Strided)> {
        self.0.iter().scan(0, |end, &(rows, place)| {
            *end += rows;
            Some((*end - rows..*end, place))
        })
    }

    pub fn slice(&self, wanted: Range<usize>) -> Self {
        self.pieces().fold(Self::default(), |stack, (rows, place)| {
            let start = wanted.start.max(rows.start);
            stack.then(
                wanted.end.min(rows.end).saturating_sub(start),
                place.at(start - rows.start, 0),
            )
        })
    }

    pub fn starting_at_column(&self, column: usize) -> Self {
        Self(
            self.0
                .iter()
                .map(|&(rows, place)| (rows, place.at(0, column)))
                .collect(),
        )
    }

    /// Up to `most` rows, `stride` apart from `row` on, as far as they lie in one place.
    #[inline(always)]
    pub fn run(&self, mut row: usize, stride: usize, most: usize) -> (usize, Strided) {
        for &(rows, place) in &self.0 {
            if row < rows {
                let count = if row + (most - 1) * stride < rows {
                    most
                } else {
                    (rows - row).div_ceil(stride)
                };
                return (
                    count,
                    Strided {
                        pitch: place.pitch * stride,
                        ..place.at(row, 0)
                    },
                );
            }
            row -= rows;
        }
        panic!("no such row");
    }

    fn starts(&self) -> impl Iterator<Item = *mut f64> {
        self.0
            .iter()
            .flat_map(|&(rows, place)| (0..rows).map(move |row| place.at(row, 0).start))
    }

    /// Copies the first `length` numbers of each row.
    ///
    /// # Safety
    /// Both must have that many, and be disjoint. No other thread may write to either, or read `target`.
    pub unsafe fn copy_to(&self, target: &Self, length: usize) {
        for (from, to) in self.starts().zip(target.starts()) {
            // SAFETY: the caller's promise.
            unsafe { from.copy_to_nonoverlapping(to, length) };
        }
    }
}

#[inline(always)]
#[cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(unused_variables)
)]
pub fn prefetch(address: *const f64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint, and never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: likewise.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, preserves_flags, readonly));
    }
}

/// Rows that will be wanted soon. A kernel fetches them under cover of its arithmetic. They need
/// not exist.
#[derive(Clone, Copy)]
pub struct Upcoming(pub Strided);

impl Upcoming {
    pub const NOTHING: Self = Self(Strided {
        start: std::ptr::null_mut(),
        pitch: 0,
    });

    /// The memory after a `row`, a cache line at a time. The next row of a slab is there.
    pub fn after(row: &[f64]) -> Self {
        Self(Strided::for_reading(row, 8).at(0, row.len()))
    }
}
