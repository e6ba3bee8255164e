//! Gives each thread a band of rows in a pass over columns: the rows that it has in every other
//! stage. Only the edges of a band are read by another thread.

use std::ops::Range;

use super::access::{Access, Extent};
use super::operand::{View, Views};
use crate::kernels::memory::matrix::Stack;
use crate::parallel::rows::buffer::{Buffer, pitch_for};
use crate::parallel::{Partition, World};

#[derive(Default)]
pub struct Bands {
    /// The views of each band.
    views: Vec<Views>,
    /// Copies of the rows that one band reads while another overwrites them.
    edges: Buffer,
    /// From where to where those are copied.
    copies: Vec<[Stack; 2]>,
}

/// The rows `wanted` of a column, which may wrap around its ends.
fn wrapped(column: &Stack, wanted: Range<i64>) -> Stack {
    let period = column.rows() as i64;
    let within = |row: i64| row.clamp(0, period) as usize;
    let part = |lap: i64| column.slice(within(wanted.start + lap)..within(wanted.end + lap));
    part(period).above(&part(0)).above(&part(-period))
}

impl Bands {
    /// Cuts `whole` into a band for each of `threads`, or leaves it in one if the edges would be
    /// most of a band.
    ///
    /// # Safety
    /// The views must be valid for `columns` columns.
    pub(in crate::parallel) unsafe fn cut(
        &mut self,
        world: &World,
        whole: &[View],
        columns: usize,
        extent: Option<Extent>,
        threads: usize,
    ) -> &[Views] {
        self.views.clear();
        let is_worthwhile = |extent: &Extent| {
            threads > 1 && extent.reach <= whole[0].own.len() / extent.plane / threads / 4
        };
        let Some(extent) = extent.filter(is_worthwhile) else {
            self.views.push(whole.iter().cloned().collect());
            return &self.views;
        };
        let planes = Partition {
            total: whole[0].own.len() / extent.plane,
            parts: threads,
        };
        let pitch = pitch_for(columns);
        let updates = whole
            .iter()
            .filter(|view| view.access == Access::Update)
            .count();
        let mut workspace = self
            .edges
            .matrix(updates * threads * 2 * extent.reach * extent.plane, pitch);
        self.copies.clear();
        for band in (0..threads).map(|thread| planes.share(thread)) {
            let mut of_operand = |view: &View| {
                let own = view.own.start + band.start * extent.plane
                    ..view.own.start + band.end * extent.plane;
                let window = extent.window(view.access, own.clone(), view.rows.rows());
                let [above, below] = [window.start..own.start as i64, own.end as i64..window.end]
                    .map(|edge| {
                        let edge = wrapped(&view.rows, edge);
                        if view.access != Access::Update {
                            return edge;
                        }
                        let copy = Stack::of(edge.rows(), workspace);
                        workspace = workspace.at(edge.rows(), 0);
                        self.copies.push([edge, copy.clone()]);
                        copy
                    });
                let first = above.rows();
                let rows = above.above(&view.rows.slice(own.clone())).above(&below);
                View {
                    rows,
                    own: first..first + own.len(),
                    access: view.access,
                }
            };
            self.views.push(whole.iter().map(&mut of_operand).collect());
        }
        let copies = &self.copies;
        world.share_out(&mut vec![(); threads], copies.len(), |_, (), index| {
            // SAFETY: the caller's promise. Each copy has a place of its own, and no band has
            // started.
            unsafe { copies[index][0].copy_to(&copies[index][1], columns) }
        });
        &self.views
    }
}
