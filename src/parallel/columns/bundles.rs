//! Lends the columns of a round to a job in bundles, where they lie.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::access::Extent;
use super::bands::Bands;
use super::operand::{MOST_OPERANDS, View};
use crate::kernels::memory::bundle::{Bundle, MOST_COLUMNS, STRAND, Sharing};
use crate::kernels::memory::matrix::Stack;
use crate::parallel::World;
use crate::parallel::rows::buffer::Buffer;

#[derive(Default)]
pub struct Bundles {
    bands: Bands,
    /// For each thread and operand, workspace for the last columns if they do not fill a strand.
    spare: Buffer,
}

impl Bundles {
    /// # Safety
    /// The views and the columns must be those of a [`crate::parallel::columns::operand::Visitor`].
    pub(in crate::parallel) unsafe fn run<W: Send>(
        &mut self,
        world: &World,
        views: &[View],
        columns: Range<usize>,
        extent: Option<Extent>,
        workers: &mut [W],
        job: &(impl Fn(&mut W, Range<usize>, &mut [Bundle]) + Sync),
    ) {
        // SAFETY: the caller's promise.
        let bands = unsafe {
            self.bands
                .cut(world, views, columns.len(), extent, workers.len())
        };
        let (rest, threads_a_band) = (columns.len() % STRAND, workers.len().div_ceil(bands.len()));
        let in_strands = columns.len() - rest;
        let width = in_strands
            .div_ceil(threads_a_band)
            .next_multiple_of(STRAND)
            .clamp(STRAND, MOST_COLUMNS);
        let bundles_a_band = in_strands.div_ceil(width) + usize::from(rest > 0);
        let tallest = bands
            .iter()
            .flatten()
            .map(|view| view.rows.rows())
            .max()
            .unwrap_or(0);
        let spare = self
            .spare
            .matrix(rest.min(1) * workers.len() * views.len() * tallest, STRAND);

        world.share_out(
            workers,
            bands.len() * bundles_a_band,
            |thread, worker, item| {
                let (views, first) = (&bands[item / bundles_a_band], item % bundles_a_band * width);
                let mut lend = |part: Range<usize>, place: &dyn Fn(usize) -> Stack| {
                    let mut bundles = ArrayVec::<_, MOST_OPERANDS>::new();
                    for (operand, view) in views.iter().enumerate() {
                        // SAFETY: no other item has these columns of the band's own rows or of its
                        // copies. The rows that it shares with another band are only read.
                        bundles.push(unsafe {
                            Bundle::new(
                                place(operand),
                                view.own.clone(),
                                part.len(),
                                if view.access.writes() {
                                    Sharing::Exclusive
                                } else {
                                    Sharing::ReadOnly
                                },
                            )
                        });
                    }
                    job(
                        worker,
                        columns.start + part.start..columns.start + part.end,
                        &mut bundles,
                    );
                };
                if first < in_strands {
                    return lend(first..in_strands.min(first + width), &|operand| {
                        views[operand].rows.starting_at_column(first)
                    });
                }
                let home = |operand: usize| views[operand].rows.starting_at_column(in_strands);
                let workspace = |operand: usize| {
                    Stack::of(
                        views[operand].rows.rows(),
                        spare.at((thread * views.len() + operand) * tallest, 0),
                    )
                };
                for operand in (0..views.len()).filter(|&operand| views[operand].access.reads()) {
                    // SAFETY: as above, and this part of the spare workspace belongs to this thread.
                    unsafe { home(operand).copy_to(&workspace(operand), rest) };
                }
                lend(in_strands..columns.len(), &workspace);
                for operand in (0..views.len()).filter(|&operand| views[operand].access.writes()) {
                    // SAFETY: as for the way out.
                    unsafe { workspace(operand).copy_to(&home(operand), rest) };
                }
            },
        );
    }
}
