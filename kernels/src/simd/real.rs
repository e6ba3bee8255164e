//! Arithmetic that is written once for numbers and for vectors of them.

use std::ops::{Add, Div, Mul, Sub};

/// The arithmetic of one instruction set. It is a constant once a kernel is inlined into its
/// dispatch.
#[derive(Clone, Copy)]
pub struct Math {
    has_fma: bool,
}

impl Math {
    pub(super) const BASELINE: Self = Self {
        has_fma: cfg!(target_arch = "aarch64"),
    };
    #[cfg(target_arch = "x86_64")]
    pub(super) const FUSED: Self = Self { has_fma: true };

    /// `a·b + c`, fused only where the hardware does it: emulation is fifty times slower.
    #[inline(always)]
    pub fn mul_add<T: Real>(self, a: T, b: T, c: T) -> T {
        a.mul_add_with(self, b, c)
    }
}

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
        if math.has_fma {
            self.mul_add(factor, term)
        } else {
            self * factor + term
        }
    }
}
