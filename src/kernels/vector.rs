//! Vector registers as numbers, for the kernels that the compiler does not vectorise well by itself.

use std::ops::{Add, Div, Mul, Sub};

use super::simd::Math;

/// The lanes of the widest vector.
pub const MOST_LANES: usize = 8;

/// A number, or a vector of them. Each lane gets exactly the bits that a single number would.
pub trait Real:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// See [`Math::mul_add`].
    fn mul_add_with(self, math: Math, factor: Self, term: Self) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn mul_add_with(self, math: Math, factor: Self, term: Self) -> Self {
        if math.has_fma() {
            self.mul_add(factor, term)
        } else {
            self * factor + term
        }
    }
}

/// # Safety
/// The type must be nothing but `LANES` numbers.
pub unsafe trait Vector: Real {
    const LANES: usize = size_of::<Self>() / size_of::<f64>();

    /// # Safety
    /// `LANES` numbers must be readable there.
    #[inline(always)]
    unsafe fn load(address: *const f64) -> Self {
        // SAFETY: the caller's promise, and the implementer's.
        unsafe { address.cast::<Self>().read_unaligned() }
    }

    /// # Safety
    /// `LANES` numbers must be writable there.
    #[inline(always)]
    unsafe fn store(self, address: *mut f64) {
        // SAFETY: the caller's promise, and the implementer's.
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

// SAFETY: one number.
unsafe impl Vector for f64 {}

/// Defines a vector type by its register and by expressions for its operations.
macro_rules! vector {
    ($name:ident($register:ty), $splat:expr, $mul_add:expr, $($operator:ident $method:ident: $operation:expr),*) => {
        #[derive(Clone, Copy)]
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

/// Defines a vector type that is a plain array.
macro_rules! portable_vector {
    ($name:ident, $lanes:literal: $($lane:literal)*) => {
        vector!(
            $name([f64; $lanes]),
            |a| [a; $lanes],
            |a: [f64; $lanes], b: [f64; $lanes], c: [f64; $lanes]| [$(Math::BASELINE.mul_add(a[$lane], b[$lane], c[$lane])),*],
            Add add: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] + b[$lane]),*],
            Sub sub: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] - b[$lane]),*],
            Mul mul: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] * b[$lane]),*],
            Div div: |a: [f64; $lanes], b: [f64; $lanes]| [$(a[$lane] / b[$lane]),*]
        );

        // SAFETY: the array holds nothing but numbers.
        unsafe impl Vector for $name {}
    };
}

// The compiler turns this one into SSE2 or NEON.
portable_vector!(Narrow, 2: 0 1);
#[cfg(test)]
portable_vector!(Wide, 8: 0 1 2 3 4 5 6 7);

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64 as x86;

#[cfg(target_arch = "x86_64")]
vector!(
    Avx2(x86::__m256d), x86::_mm256_set1_pd, x86::_mm256_fmadd_pd,
    Add add: x86::_mm256_add_pd, Sub sub: x86::_mm256_sub_pd, Mul mul: x86::_mm256_mul_pd, Div div: x86::_mm256_div_pd
);

#[cfg(target_arch = "x86_64")]
vector!(
    Avx512(x86::__m512d), x86::_mm512_set1_pd, x86::_mm512_fmadd_pd,
    Add add: x86::_mm512_add_pd, Sub sub: x86::_mm512_sub_pd, Mul mul: x86::_mm512_mul_pd, Div div: x86::_mm512_div_pd
);

// SAFETY: the register holds nothing but numbers.
#[cfg(target_arch = "x86_64")]
unsafe impl Vector for Avx2 {
    #[inline(always)]
    fn is_between(self, low: f64, high: f64) -> bool {
        let at_most = x86::_mm256_cmp_pd::<{ x86::_CMP_LE_OQ }>;
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe {
            x86::_mm256_movemask_pd(x86::_mm256_and_pd(
                at_most(Self::from(low).0, self.0),
                at_most(self.0, Self::from(high).0),
            )) == 0xf
        }
    }

    #[inline(always)]
    fn if_above(self, bound: f64, then: Self, otherwise: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe {
            x86::_mm256_blendv_pd(
                otherwise.0,
                then.0,
                x86::_mm256_cmp_pd::<{ x86::_CMP_GT_OQ }>(self.0, Self::from(bound).0),
            )
        })
    }

    #[inline(always)]
    fn transposed(mut tile: [Self; MOST_LANES]) -> [Self; MOST_LANES] {
        use x86::{
            _mm256_permute2f128_pd as halves, _mm256_unpackhi_pd as odd, _mm256_unpacklo_pd as even,
        };
        let [Self(a), Self(b), Self(c), Self(d), ..] = tile;
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe {
            (tile[0].0, tile[2].0) = (
                halves::<0x20>(even(a, b), even(c, d)),
                halves::<0x31>(even(a, b), even(c, d)),
            );
            (tile[1].0, tile[3].0) = (
                halves::<0x20>(odd(a, b), odd(c, d)),
                halves::<0x31>(odd(a, b), odd(c, d)),
            );
        }
        tile
    }
}

// SAFETY: the register holds nothing but numbers.
#[cfg(target_arch = "x86_64")]
unsafe impl Vector for Avx512 {
    #[inline(always)]
    fn is_between(self, low: f64, high: f64) -> bool {
        let at_most = x86::_mm512_cmp_pd_mask::<{ x86::_CMP_LE_OQ }>;
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe { at_most(Self::from(low).0, self.0) & at_most(self.0, Self::from(high).0) == 0xff }
    }

    #[inline(always)]
    fn if_above(self, bound: f64, then: Self, otherwise: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe {
            x86::_mm512_mask_blend_pd(
                x86::_mm512_cmp_pd_mask::<{ x86::_CMP_GT_OQ }>(self.0, Self::from(bound).0),
                otherwise.0,
                then.0,
            )
        })
    }

    #[inline(always)]
    fn transposed(mut tile: [Self; MOST_LANES]) -> [Self; MOST_LANES] {
        use x86::{
            _mm512_shuffle_f64x2 as quarters, _mm512_unpackhi_pd as odd, _mm512_unpacklo_pd as even,
        };
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe {
            for first in [0, 2, 4, 6] {
                let (a, b) = (tile[first].0, tile[first + 1].0);
                (tile[first].0, tile[first + 1].0) = (even(a, b), odd(a, b));
            }
            for (first, second) in [
                (0, 2),
                (1, 3),
                (4, 6),
                (5, 7),
                (0, 4),
                (1, 5),
                (2, 6),
                (3, 7),
            ] {
                let (a, b) = (tile[first].0, tile[second].0);
                (tile[first].0, tile[second].0) = (quarters::<0x88>(a, b), quarters::<0xdd>(a, b));
            }
        }
        tile
    }
}
