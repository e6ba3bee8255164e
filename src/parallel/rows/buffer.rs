//! Memory for grids: zeroed, aligned for vectors, and free of cost until it is touched.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use crate::kernels::memory::matrix::Strided;

#[derive(Default)]
pub struct Buffer {
    map: Option<MmapMut>,
    offset: usize,
}

impl Buffer {
    /// Buffers that all start on a page would compete for the same cache sets when they are
    /// combined, so each `colour` starts elsewhere.
    pub fn new(values: usize, colour: usize) -> Self {
        let offset = colour * 7 % 64 * 64;
        let map =
            MmapMut::map_anon(offset + values.max(1) * size_of::<f64>()).expect("out of memory");
        // A walk down a column touches a new small page in each row. Huge pages are only a wish.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Self {
            map: Some(map),
            offset,
        }
    }

    /// Workspace for a matrix. The buffer grows if it must, and then forgets what it held.
    pub fn matrix(&mut self, rows: usize, pitch: usize) -> Strided {
        if self.len() < rows * pitch {
            *self = Self::new(rows * pitch, 37);
        }
        Strided::over(self, pitch)
    }
}

impl Deref for Buffer {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        self.map
            .as_ref()
            .map_or(&[], |map| bytemuck::cast_slice(&map[self.offset..]))
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [f64] {
        self.map.as_mut().map_or(&mut [], |map| {
            bytemuck::cast_slice_mut(&mut map[self.offset..])
        })
    }
}

/// A distance between rows of `values` numbers. An odd count of cache lines spreads a column over
/// all cache sets.
pub fn pitch_for(values: usize) -> usize {
    if values < 128 {
        values.next_multiple_of(4)
    } else {
        (values.div_ceil(8) | 1) * 8
    }
}
