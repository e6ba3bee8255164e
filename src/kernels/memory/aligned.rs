//! Scratch lines that start on a cache line. A vector that straddles two costs twice as much to
//! load or store.

use std::ops::{Deref, DerefMut};

use crate::kernels::simd::Vector;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([f64; 8]);

#[derive(Clone)]
pub struct Aligned {
    lines: Vec<CacheLine>,
    length: usize,
}

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        Self {
            lines: vec![CacheLine([0.0; 8]); length.div_ceil(8)],
            length,
        }
    }

    /// The first `count` vectors.
    #[inline(always)]
    pub fn vectors<V: Vector>(&mut self, count: usize) -> &mut [V] {
        // SAFETY: a vector is nothing but numbers, and no wider than a cache line.
        unsafe {
            std::slice::from_raw_parts_mut(self[..count * V::LANES].as_mut_ptr().cast(), count)
        }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        // SAFETY: the cache lines are nothing but numbers, at least `length` of them.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.length) }
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        // SAFETY: as for `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.length) }
    }
}
