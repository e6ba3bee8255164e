//! Scratch lines that start on a cache line. A vector that straddles two costs twice as much to
//! load or store.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::simd::Vector;

#[derive(Clone, Copy, Pod, Zeroable)]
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
        cast_slice_mut(&mut self[..count * V::LANES])
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &cast_slice(&self.lines)[..self.length]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut cast_slice_mut(&mut self.lines)[..self.length]
    }
}
