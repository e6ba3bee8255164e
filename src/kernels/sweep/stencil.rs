//! Feeds an [`Update`] with the lines of blocks, or with those of a bundle.

use std::marker::PhantomData;

use arrayvec::ArrayVec;

use super::job::{BlocksJob, BundleJob};
use super::reconstruction::{MAX_CELLS, Stencil};
use super::update::{Padded, STREAMS, Update};
use super::window::Window;
use crate::kernels::memory::aligned::Aligned;
use crate::kernels::memory::bundle::{MOST_COLUMNS, STRAND};
use crate::kernels::memory::lines::Lines;
use crate::kernels::memory::matrix::Strided;
use crate::kernels::simd::{Kernel, MOST_LANES, Math, Simd, Vector};

/// Rows of a bundle that stay in the first-level cache while its vectors take turns on them.
const ROWS_AT_A_TIME: usize = 64;

pub struct Scratch {
    simd: Simd,
    pub epsilon: f64,
    padded: Aligned,
    slopes: Aligned,
    /// What the next update fetches besides its own data, with a row for each of its blocks or
    /// rows.
    pub upcoming: ArrayVec<Strided, { STREAMS - 1 }>,
}

impl Scratch {
    pub fn new(simd: Simd, epsilon: f64, shapes: &[Vec<usize>]) -> Self {
        let padded_block = |shape: &Vec<usize>| {
            let points: usize = shape.iter().product();
            points + points / shape.iter().min().unwrap_or(&1) * MAX_CELLS
        };
        let padded_bundles = shapes
            .iter()
            .flatten()
            .map(|points| (points + MAX_CELLS + 1) * MOST_COLUMNS);
        let longest_block = shapes.iter().map(padded_block).max().unwrap_or(0);
        let padded =
            Aligned::zeros(padded_bundles.fold(longest_block, usize::max) + 2 * MOST_LANES);
        Self {
            simd,
            epsilon,
            padded,
            upcoming: ArrayVec::new(),
            slopes: Aligned::zeros(longest_block.max(ROWS_AT_A_TIME * MOST_LANES) + 2 * MOST_LANES),
        }
    }
}

struct Call<'a, S, J>(&'a mut Scratch, J, PhantomData<S>);

pub fn update_blocks<S: Stencil>(scratch: &mut Scratch, job: BlocksJob) {
    scratch
        .simd
        .run_kernel(Call(scratch, job, PhantomData::<S>));
}

pub fn update_bundle<S: Stencil>(scratch: &mut Scratch, job: BundleJob) {
    scratch
        .simd
        .run_kernel(Call(scratch, job, PhantomData::<S>));
}

impl<S: Stencil> Kernel for Call<'_, S, BlocksJob<'_, '_>> {
    type Output = ();

    /// The lanes are neighbours in memory.
    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self(scratch, job, _) = self;
        let (source, lines, operation) = (job.source, job.lines, job.operation);
        let upcoming = scratch.upcoming.take();
        for (index, (out, &speed)) in job.out.iter_mut().zip(job.speeds).enumerate() {
            let update = Update::<S, V>::new(math, operation, speed.into(), scratch.epsilon);
            let first_cell = -operation.whole_cells(speed) - S::REACH as i64;
            // The next row of a slab follows this one.
            let source = source.map(|source| source[index]);
            let mut ahead = [source.unwrap_or(out).as_ptr_range().end.cast_mut(); STREAMS];
            ahead[1..]
                .iter_mut()
                .zip(&upcoming)
                .for_each(|(ahead, rows)| *ahead = rows.at(index, 0).start);
            scratch.update_block(&update, out, source, lines, first_cell, ahead);
        }
    }
}

impl Scratch {
    #[inline(always)]
    fn update_block<S: Stencil, V: Vector>(
        &mut self,
        update: &Update<S, V>,
        out: &mut [f64],
        source: Option<&[f64]>,
        lines: Lines,
        first_cell: i64,
        ahead: [*mut f64; STREAMS],
    ) {
        let Self { padded, slopes, .. } = self;
        let size = lines.points * lines.stride;
        let padded_size = (lines.points + S::CELLS) * lines.stride;
        // All are copied before the first is read: a load that spans two recent stores has to wait
        // for them.
        let (mut sheets, out_length) = (0, out.len());
        while sheets * size < out_length {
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
                let target = Strided {
                    start: part.as_mut_ptr(),
                    pitch: V::LANES,
                };
                let upcoming = ahead.map(|start| Strided { start, ..target }.at(0, sheet * size));
                let input = Padded {
                    values: &padded[sheet * padded_size + first..],
                    step: V::LANES,
                    stride: lines.stride,
                    upcoming,
                };
                // SAFETY: `part` has room for that many vectors.
                unsafe { update.apply(input, part.len() / V::LANES, slopes, target) };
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

impl<S: Stencil> Kernel for Call<'_, S, BundleJob<'_, '_>> {
    type Output = ();

    /// The lanes are columns.
    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self(scratch, job, _) = self;
        let (padded, slopes) = (&mut scratch.padded, &mut scratch.slopes);
        let (out, lines, operation, speeds) = (job.out, job.lines, job.operation, job.speeds);
        let (others, is_in_place) = (scratch.upcoming.take(), job.source.is_none());
        out.assert_writable();
        let source = job.source.unwrap_or(out);
        let (starts, cells) = if out.has_only_line() { &*out } else { source }.own_lines(lines);
        let (mut first_cells, mut updates) = (
            ArrayVec::<_, { MOST_COLUMNS / STRAND }>::new(),
            ArrayVec::<_, { MOST_COLUMNS / 2 }>::new(),
        );
        for strand in 0..out.strands() {
            let (mut own_speeds, mut own_cells) = ([0.0; STRAND], [0; STRAND]);
            for lane in 0..STRAND {
                own_speeds[lane] = speeds[(strand * STRAND + lane).min(out.columns - 1)];
                own_cells[lane] =
                    cells.start as i64 - operation.whole_cells(own_speeds[lane]) - S::REACH as i64;
            }
            first_cells.push(own_cells);
            for lanes in own_speeds.chunks(V::LANES) {
                updates.push(Update::<S, V>::new(
                    math,
                    operation,
                    V::from_slice(lanes),
                    scratch.epsilon,
                ));
            }
        }
        let mut window = Window::new(padded, source, lines, cells.clone(), &first_cells, S::CELLS);
        for start in starts {
            window.open::<V>(start);
            let mut cell = 0;
            while cell < cells.len() {
                let row = start + (cells.start + cell) * lines.stride;
                let most = ROWS_AT_A_TIME.min(cells.len() - cell);
                let (count, rows) = out.run(out.same_row(source, row), lines.stride, most);
                let next_input = source
                    .run(row, lines.stride, 1)
                    .1
                    .at(count + window.lead, 0);
                // The hardware does not follow strides beyond a page.
                let mut ahead = [next_input; STREAMS];
                let others = others.iter().map(|other| Strided {
                    pitch: other.pitch * lines.stride,
                    ..other.at(row.saturating_sub(source.own_start()), 0)
                });
                let wanted = (!is_in_place)
                    .then_some(rows.at(count, 0))
                    .into_iter()
                    .chain(others);
                ahead[1..]
                    .iter_mut()
                    .zip(wanted)
                    .for_each(|(ahead, rows)| *ahead = rows);
                window.move_to::<V>(cell..cell + count);
                for (update, column) in updates.iter().zip((0..).step_by(V::LANES)) {
                    let upcoming = ahead.map(|rows| rows.at(0, column));
                    let input = Padded {
                        values: window.from(cell, column),
                        step: STRAND,
                        stride: STRAND,
                        upcoming,
                    };
                    // SAFETY: the run has that many rows, the lanes lie within them, and the bundle
                    // is writable.
                    unsafe { update.apply(input, count, slopes, rows.at(0, column)) };
                }
                cell += count;
            }
        }
    }
}
