//! Feeds an [`Update`] with the lines of a bundle, whose columns are the lanes.

use std::marker::PhantomData;

use arrayvec::ArrayVec;

use super::job::BundleJob;
use super::padded::{Padded, STREAMS, Walk};
use super::reconstruction::Stencil;
use super::scratch::Scratch;
use super::update::Update;
use super::window::Window;
use crate::memory::bundle::{MOST_COLUMNS, STRAND};
use crate::memory::matrix::Strided;
use crate::simd::{Kernel, Math, Vector};

/// Rows of a bundle that stay in the first-level cache while its vectors take turns on them.
const ROWS_AT_A_TIME: usize = 64;

pub fn update_bundle<S: Stencil>(scratch: &mut Scratch, job: BundleJob) {
    scratch
        .simd
        .run_kernel(Call(scratch, job, PhantomData::<S>));
}

struct Call<'a, 'b, 'c, S>(&'a mut Scratch, BundleJob<'b, 'c>, PhantomData<S>);

impl<S: Stencil> Kernel for Call<'_, '_, '_, S> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self(scratch, job, _) = self;
        let padded = &mut scratch.padded;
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
                        walk: Walk::Down,
                        stride: STRAND,
                        upcoming,
                    };
                    // SAFETY: the run has that many rows, the lanes lie within them, and the bundle
                    // is writable.
                    unsafe { update.apply(None, input, count, &mut [], rows.at(0, column)) };
                }
                cell += count;
            }
        }
    }
}
