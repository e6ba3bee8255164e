//! Feeds an [`Update`] with the lines of blocks. The lanes are neighbours in memory.

use std::marker::PhantomData;

use super::job::BlocksJob;
use super::padded::{Padded, STREAMS, Walk};
use super::reconstruction::Stencil;
use super::scratch::{GROUP_VALUES, Scratch};
use super::update::Update;
use crate::memory::lines::Lines;
use crate::memory::matrix::Strided;
use crate::simd::{Kernel, MOST_LANES, Math, Vector};

pub fn update_blocks<S: Stencil>(scratch: &mut Scratch, job: BlocksJob) {
    let simd = scratch.simd;
    // Only a linear stencil has so little arithmetic that its loads matter.
    if S::IS_LINEAR && job.lines.stride == 1 {
        simd.run_kernel(Call::<S, true>(scratch, job, PhantomData));
    } else {
        simd.run_kernel(Call::<S, false>(scratch, job, PhantomData));
    }
}

struct Call<'a, 'b, 'c, S, const IS_ALONG: bool>(
    &'a mut Scratch,
    BlocksJob<'b, 'c>,
    PhantomData<S>,
);

impl<S: Stencil, const IS_ALONG: bool> Kernel for Call<'_, '_, '_, S, IS_ALONG> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self(scratch, job, _) = self;
        let (walk, stride) = if IS_ALONG {
            (Walk::Along, 1)
        } else {
            (Walk::Across, job.lines.stride)
        };
        let (lines, others) = (
            Lines {
                stride,
                ..job.lines
            },
            scratch.upcoming.take(),
        );
        let (padded, workspace) = (&mut scratch.padded[..], &mut scratch.workspace[..]);
        // A block is so many sheets, each of which holds `stride` lines.
        let (size, padded_size) = (lines.points * stride, (lines.points + S::CELLS) * stride);
        let (sheets, pitch) = (
            job.out[0].len() / size,
            padded_size.next_multiple_of(V::LANES),
        );
        let group = 1 << (GROUP_VALUES / (sheets * pitch)).clamp(1, V::LANES).ilog2();
        for (first_in_lanes, speeds) in (0..).step_by(V::LANES).zip(job.speeds.chunks(V::LANES)) {
            let updates = Update::<S, V>::new(
                math,
                job.operation,
                V::from_first_lanes(speeds),
                scratch.epsilon,
            );
            for first in (0..speeds.len()).step_by(group) {
                let lanes = first..speeds.len().min(first + group);
                // All are copied before the first is read: a load that spans two recent stores has to
                // wait for them.
                let mut end = std::ptr::null();
                for lane in lanes.clone() {
                    let block = first_in_lanes + lane;
                    let source = job.source.map_or(&*job.out[block], |source| source[block]);
                    let first_cell = -job.operation.whole_cells(speeds[lane]) - S::REACH as i64;
                    for sheet in 0..sheets {
                        let place = ((lane - first) * sheets + sheet) * pitch;
                        lines.pad(
                            &source[sheet * size..][..size],
                            first_cell,
                            &mut padded[place..][..padded_size],
                        );
                    }
                    end = source.as_ptr_range().end;
                }
                for lane in lanes {
                    let block = first_in_lanes + lane;
                    // The next rows of a slab follow these.
                    let mut ahead =
                        [end.wrapping_add((lane - first) * sheets * size).cast_mut(); STREAMS];
                    for (ahead, rows) in ahead[1..].iter_mut().zip(&others) {
                        *ahead = rows.at(block, 0).start;
                    }
                    for sheet in 0..sheets {
                        let input = Padded {
                            values: &padded[((lane - first) * sheets + sheet) * pitch..],
                            walk,
                            stride,
                            upcoming: ahead.map(|start| {
                                Strided {
                                    start,
                                    pitch: V::LANES,
                                }
                                .at(0, sheet * size)
                            }),
                        };
                        update_sheet(
                            (&updates, lane),
                            input,
                            workspace,
                            &mut job.out[block][sheet * size..][..size],
                        );
                    }
                }
            }
        }
    }
}

/// The values beyond the last whole vector take their turn in one of their own.
#[inline(always)]
fn update_sheet<S: Stencil, V: Vector>(
    (updates, lane): (&Update<S, V>, usize),
    mut input: Padded,
    workspace: &mut [f64],
    out: &mut [f64],
) {
    let (whole, rest) = out.split_at_mut(out.len() - out.len() % V::LANES);
    let (mut part, mut last, mut is_last) = (whole, [0.0; MOST_LANES], false);
    loop {
        let count = part.len() / V::LANES;
        // SAFETY: `part` has room for that many vectors.
        unsafe {
            updates.apply(
                Some(lane),
                input,
                count,
                workspace,
                Strided::over(part, V::LANES),
            )
        };
        if rest.is_empty() {
            return;
        } else if is_last {
            return rest.copy_from_slice(&last[..rest.len()]);
        }
        input.values = &input.values[count * V::LANES..];
        last[..rest.len()].copy_from_slice(rest);
        (part, is_last) = (&mut last[..V::LANES], true);
    }
}
