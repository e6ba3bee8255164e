//! Vector registers as numbers, for the kernels that the compiler does not vectorise well by
//! itself.

use bytemuck::Pod;

use super::real::Real;

/// The lanes of the widest vector.
pub const MOST_LANES: usize = 8;

/// Nothing but `LANES` numbers.
pub trait Vector: Real + Pod {
    const LANES: usize = size_of::<Self>() / size_of::<f64>();
    /// How many such the processor holds.
    const REGISTERS: usize = if cfg!(target_arch = "x86_64") && Self::LANES < 8 {
        16
    } else {
        32
    };

    /// # Safety
    /// `LANES` numbers must be readable there.
    #[inline(always)]
    unsafe fn load(address: *const f64) -> Self {
        // SAFETY: the caller's promise.
        unsafe { address.cast::<Self>().read_unaligned() }
    }

    /// The vector that starts `offset` numbers after `address`, for a caller that wants several
    /// such.
    ///
    /// # Safety
    /// All whole vectors from `address` on that hold any of them must be readable.
    #[inline(always)]
    unsafe fn load_after(address: *const f64, offset: usize) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Self::load(address.add(offset)) }
    }

    /// # Safety
    /// `LANES` numbers must be writable there.
    #[inline(always)]
    unsafe fn store(self, address: *mut f64) {
        // SAFETY: the caller's promise.
        unsafe { address.cast::<Self>().write_unaligned(self) }
    }

    #[inline(always)]
    fn from_slice(values: &[f64]) -> Self {
        // SAFETY: the slice is cut to that length.
        unsafe { Self::load(values[..Self::LANES].as_ptr()) }
    }

    #[inline(always)]
    fn write_to(self, values: &mut [f64]) {
        // SAFETY: the slice is cut to that length.
        unsafe { self.store(values[..Self::LANES].as_mut_ptr()) }
    }

    /// `values` in the first lanes, and the last of them in the rest.
    #[inline(always)]
    fn from_first_lanes(values: &[f64]) -> Self {
        let mut lanes = [0.0; MOST_LANES];
        for lane in 0..Self::LANES {
            lanes[lane] = values[lane.min(values.len() - 1)];
        }
        Self::from_slice(&lanes)
    }

    /// The compiler folds this into the next addition.
    #[inline(always)]
    fn negated(self) -> Self {
        Self::from(-0.0) - self
    }

    /// The square of the first `LANES` vectors, with its rows and columns exchanged.
    #[inline(always)]
    fn transposed(tile: [Self; MOST_LANES]) -> [Self; MOST_LANES] {
        let (rows, mut columns) = (tile.map(Self::lanes), tile);
        for (lane, column) in columns[..Self::LANES].iter_mut().enumerate() {
            *column = Self::from_slice(&rows.map(|row| row[lane]));
        }
        columns
    }

    /// The lanes, and zeros after them.
    #[inline(always)]
    fn lanes(self) -> [f64; MOST_LANES] {
        let mut lanes = [0.0; MOST_LANES];
        // SAFETY: no vector is wider than the array.
        unsafe { self.store(lanes.as_mut_ptr()) };
        lanes
    }

    #[inline(always)]
    fn floor(self) -> Self {
        self.zip(
            self,
            #[inline(always)]
            |value, _| value.floor(),
        )
    }

    /// Whether no lane is outside these bounds, or NaN.
    #[inline(always)]
    fn is_between(self, low: f64, high: f64) -> bool {
        let (lanes, mut all) = (self.lanes(), true);
        for lane in &lanes[..Self::LANES] {
            all &= (low <= *lane) & (*lane <= high);
        }
        all
    }

    /// `then` in the lanes in which `self` is above `bound`, and `otherwise` in the rest.
    #[inline(always)]
    fn if_above(self, bound: f64, then: Self, otherwise: Self) -> Self {
        let (ours, then, mut result) = (self.lanes(), then.lanes(), otherwise.lanes());
        for lane in 0..Self::LANES {
            result[lane] = if ours[lane] > bound {
                then[lane]
            } else {
                result[lane]
            };
        }
        Self::from_slice(&result)
    }

    /// The whole parts of the lanes, forced into `0..end`.
    #[inline(always)]
    fn indices_below(self, end: usize) -> [i32; MOST_LANES] {
        let (lanes, last, mut indices) = (self.lanes(), f64::from(end as i32 - 1), [0; MOST_LANES]);
        for lane in 0..Self::LANES {
            let index = if lanes[lane] > 0.0 { lanes[lane] } else { 0.0 };
            // SAFETY: the two comparisons leave a number that fits, even of a NaN.
            indices[lane] = unsafe { (if index < last { index } else { last }).to_int_unchecked() };
        }
        indices
    }

    /// Applies `function` lane by lane.
    #[inline(always)]
    fn zip(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let (mut ours, theirs) = (self.lanes(), other.lanes());
        for lane in 0..Self::LANES {
            ours[lane] = function(ours[lane], theirs[lane]);
        }
        Self::from_slice(&ours)
    }
}

impl Vector for f64 {}

/// Defines a vector type by its register and by expressions for its operations.
macro_rules! vector {
    ($name:ident($register:ty), $splat:expr, $mul_add:expr, $($operator:ident $method:ident: $operation:expr),*) => {
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        pub(super) struct $name($register);

        impl From<f64> for $name {
            #[inline(always)]
            #[allow(unused_unsafe)]
            fn from(value: f64) -> Self {
                // SAFETY: `Simd` names this type only on a processor that has its instructions.
                Self(unsafe { $splat(value) })
            }
        }

        impl Real for $name {
            #[inline(always)]
            #[allow(unused_unsafe)]
            fn mul_add_with(self, _: Math, factor: Self, term: Self) -> Self {
                // SAFETY: as above.
                Self(unsafe { $mul_add(self.0, factor.0, term.0) })
            }
        }

        $(impl $operator for $name {
            type Output = Self;

            #[inline(always)]
            #[allow(unused_unsafe)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: as above.
                Self(unsafe { $operation(self.0, other.0) })
            }
        })*
    };
}

pub(super) use vector;
