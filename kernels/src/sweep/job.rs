//! What a sweep at constant speed is asked to do.

use crate::memory::bundle::{Bundle, Merge};
use crate::memory::lines::Lines;
use crate::simd::Vector;

#[derive(Clone, Copy)]
pub enum Operation {
    /// Moves each lane by its speed, in cells.
    Shift,
    /// The same, but no cell gives away more than it holds.
    PositiveShift,
    /// `speed·∂f`, upwinded by the speed.
    Transport(FluxTerm),
    /// `∂f` in cells, upwinded by the speed.
    Derivative,
}

/// How a derivative enters a sum.
#[derive(Clone, Copy)]
pub struct FluxTerm {
    pub weight: f64,
    pub merge: Merge,
}

impl Operation {
    #[inline(always)]
    pub fn is_shift(self) -> bool {
        matches!(self, Self::Shift | Self::PositiveShift)
    }

    /// For a derivative, its factor at these speeds.
    #[inline(always)]
    pub fn factor<V: Vector>(self, speeds: V) -> V {
        if let Self::Transport(term) = self {
            speeds * term.weight.into()
        } else {
            1.0.into()
        }
    }

    /// What the change that the operation finds does to the target.
    #[inline(always)]
    pub fn merge(self) -> Merge {
        match self {
            Self::Shift | Self::PositiveShift => Merge::Add,
            Self::Transport(term) => term.merge,
            Self::Derivative => Merge::Replace,
        }
    }

    /// How far the input must be moved towards higher indices.
    #[inline(always)]
    pub fn whole_cells(self, speed: f64) -> i64 {
        if self.is_shift() {
            speed.floor().clamp(-1e18, 1e18) as i64
        } else {
            -i64::from(speed < 0.0)
        }
    }
}

/// An operation on the lines of `out`. Without a `source`, `out` is its own.
pub(super) struct SweepJob<'a, Out: ?Sized, Source: ?Sized> {
    pub out: &'a mut Out,
    pub source: Option<&'a Source>,
    pub lines: Lines,
    pub operation: Operation,
    pub speeds: &'a [f64],
}

pub(super) type BlocksJob<'a, 'b> = SweepJob<'a, [&'b mut [f64]], [&'a [f64]]>;
pub(super) type BundleJob<'a, 'b> = SweepJob<'a, Bundle<'b>, Bundle<'b>>;
