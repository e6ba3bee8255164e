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
        if math.has_fma() { self.mul_add(factor, term) } else { self * factor + term }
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

    /// Applies `function` lane by lane.
    #[inline(always)]
    fn zip(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let (mut ours, mut theirs) = ([0.0; MOST_LANES], [0.0; MOST_LANES]);
        // SAFETY: no vector is wider than these arrays.
        unsafe {
            self.store(ours.as_mut_ptr());
            other.store(theirs.as_mut_ptr());
        }
        for lane in 0..Self::LANES {
            ours[lane] = function(ours[lane], theirs[lane]);
        }
        Self::from_slice(&ours)
    }
}

// SAFETY: one number.
#[cfg(test)]
unsafe impl Vector for f64 {}

/// Defines a vector type by its register and by expressions for its operations.
macro_rules! vector {
    ($name:ident($register:ty), $splat:expr, $mul_add:expr, $($operator:ident $method:ident: $operation:expr),*) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub(super) struct $name($register);

        // SAFETY: the register holds nothing but numbers.
        unsafe impl Vector for $name {}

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
