//! Feeds an [`Update`] with the lines of a block, or with those of a bundle.

use std::marker::PhantomData;

use super::aligned::Aligned;
use super::bundle::{Across, Bundle, WIDTH};
use super::reconstruction::{MAX_CELLS, Stencil};
use super::simd::{Kernel, Math, Simd};
use super::sweep::Lines;
use super::transpose::prefetch;
use super::update::{Operation, Padded, Update};
use super::vector::{MOST_LANES, Vector};

/// Rows of a bundle that stay in the first-level cache while its vectors take turns on them.
const ROWS_AT_A_TIME: usize = 64;

pub struct Scratch {
    simd: Simd,
    padded: Aligned,
    slopes: Aligned,
}

impl Scratch {
    pub fn new(simd: Simd, shapes: &[Vec<usize>]) -> Self {
        let padded_block = |shape: &Vec<usize>| {
            let points: usize = shape.iter().product();
            points + points / shape.iter().min().unwrap_or(&1) * MAX_CELLS
        };
        let padded_bundles = shapes.iter().flatten().map(|points| (points + MAX_CELLS) * WIDTH);
        let padded = Aligned::zeros(
            shapes.iter().map(padded_block).chain(padded_bundles).max().unwrap_or(0) + 2 * MOST_LANES,
        );
        Self { simd, slopes: padded.clone(), padded }
    }
}

/// An operation on the lines of `out`, at one speed or at one for each column. Without a `source`, `out` is its own.
pub struct Job<'a, Data: ?Sized, Speed> {
    pub out: &'a mut Data,
    pub source: Option<&'a Data>,
    pub lines: Lines,
    pub operation: Operation,
    pub speed: Speed,
}

struct Call<'a, S, J>(&'a mut Scratch, J, PhantomData<S>);

pub fn update_block<S: Stencil>(scratch: &mut Scratch, job: Job<[f64], f64>) {
    scratch.simd.run_kernel(Call(scratch, job, PhantomData::<S>));
}

pub fn update_bundle<S: Stencil>(scratch: &mut Scratch, job: Job<Bundle, Across>) {
    scratch.simd.run_kernel(Call(scratch, job, PhantomData::<S>));
}

impl<S: Stencil> Kernel for Call<'_, S, Job<'_, [f64], f64>> {
    type Output = ();

    /// The lanes are neighbours in memory.
    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self(Scratch { padded, slopes, .. }, Job { out, source, lines, operation, speed }, _) = self;
        let (size, padded_size) = (lines.points * lines.stride, (lines.points + S::CELLS) * lines.stride);
        let update = Update::<S, V>::new(math, operation, speed.into());
        let first_cell = -operation.whole_cells(speed) - S::REACH as i64;
        // All are copied before the first is read: a load that spans two recent stores has to wait for them.
        let mut sheets = 0;
        while sheets * size < out.len() {
            lines.pad(
                &source.unwrap_or(out)[sheets * size..][..size],
                first_cell,
                &mut padded[sheets * padded_size..][..padded_size],
            );
            sheets += 1;
        }
        for sheet in 0..sheets {
            let (whole, rest) = out[sheet * size..][..size].split_at_mut(size - size % V::LANES);
            let mut last = [0.0; MOST_LANES];
            if !rest.is_empty() {
                last[..rest.len()].copy_from_slice(rest);
            }
            let (mut first, mut part) = (0, whole);
            loop {
                let input = Padded {
                    values: &padded[sheet * padded_size + first..],
                    step: V::LANES,
                    stride: lines.stride,
                };
                let start = part.as_mut_ptr();
                // SAFETY: `part` has room for that many vectors.
                unsafe {
                    update.apply(
                        input,
                        part.len() / V::LANES,
                        slopes,
                        #[inline(always)]
                        |index| start.add(index * V::LANES),
                    )
                };
                first += part.len();
                if first >= size {
                    break;
                }
                part = &mut last[..V::LANES];
            }
            if !rest.is_empty() {
                rest.copy_from_slice(&last[..rest.len()]);
            }
        }
    }
}

impl<S: Stencil> Kernel for Call<'_, S, Job<'_, Bundle<'_>, Across>> {
    type Output = ();

    /// The lanes are columns.
    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self(Scratch { padded, slopes, .. }, Job { out, source, lines, operation, speed: speeds }, _) =
            self;
        out.assert_writable();
        let (mut first_cells, mut updates) = ([0; WIDTH], [const { None }; WIDTH / 2]);
        for (first_cell, speed) in first_cells.iter_mut().zip(speeds) {
            *first_cell = -operation.whole_cells(speed) - S::REACH as i64;
        }
        for (update, speeds) in updates.iter_mut().zip(speeds.chunks(V::LANES)) {
            *update = Some(Update::<S, V>::new(math, operation, V::from_slice(speeds)));
        }
        let source = source.unwrap_or(out);
        for start in out.line_starts(lines) {
            source.pad(start, lines, &first_cells, &mut padded.as_chunks_mut().0[..lines.points + S::CELLS]);
            for cell in (0..lines.points).step_by(ROWS_AT_A_TIME) {
                let (row, count) = (start + cell * lines.stride, ROWS_AT_A_TIME.min(lines.points - cell));
                let (targets, sources) =
                    (out.addresses(row, lines.stride, count), source.addresses(row, lines.stride, count));
                for (vector, update) in updates.iter().flatten().enumerate() {
                    let (lane, wanted_next) =
                        (vector * V::LANES, if vector == 0 { sources } else { targets });
                    let input = Padded { values: &padded[cell * WIDTH + lane..], step: WIDTH, stride: WIDTH };
                    // SAFETY: there is a row for each index, the lanes lie within it, and the bundle is writable.
                    unsafe {
                        update.apply(
                            input,
                            count,
                            slopes,
                            #[inline(always)]
                            |index| {
                                // The next bundle arrives meanwhile. The hardware does not follow strides beyond a page.
                                prefetch(wanted_next.of(index).wrapping_add(2 * WIDTH - 1));
                                targets.of(index).add(lane)
                            },
                        );
                    }
                }
            }
        }
    }
}
