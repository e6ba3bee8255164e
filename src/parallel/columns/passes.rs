//! Work along the split axis of a distributed matrix.

use crate::kernels::memory::matrix::Upcoming;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::access::{Access, Extent, Home};
use super::bundles::Bundles;
use super::halo::Halos;
use super::operand::{Layout, MOST_OPERANDS, Operand, Resident, View};
use super::panels::Panels;
use super::transposes::Transposes;
use crate::kernels::memory::bundle::Bundle;
use crate::parallel::ranks::messages::Traffic;
use crate::parallel::ranks::work::{Pass, Work};
use crate::parallel::{Phase, Slab, World};

/// How ranks get the rows that they lack. It never changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exchange {
    Transpose,
    /// In each pass, whichever of halos and transposes moves less.
    Halo,
}

/// The plan and the buffers for passes over the columns of matrices of one shape.
pub struct Columns {
    exchange: Exchange,
    transposes: Transposes,
    halos: Halos,
    panels: Panels,
    bundles: Bundles,
}

impl Columns {
    pub fn real(world: &World, rows: usize, columns: usize) -> Self {
        Self::new(world, rows, columns, 1)
    }

    /// For slabs whose rows hold `columns` pairs of a real and an imaginary part.
    pub fn complex(world: &World, rows: usize, columns: usize) -> Self {
        Self::new(world, rows, columns, 2)
    }

    /// Sets how [`Self::pass_bundles`] gets its rows.
    pub fn with_exchange(self, exchange: Exchange) -> Self {
        Self { exchange, ..self }
    }

    fn new(world: &World, rows: usize, columns: usize, entry_size: usize) -> Self {
        let [row_shares, column_shares] = [rows, columns].map(|total| world.partition(total));
        Self {
            exchange: Exchange::Transpose,
            transposes: Transposes {
                world: world.clone(),
                rows: row_shares,
                columns: column_shares,
                entry_size,
            },
            halos: Halos::new(world, rows, columns),
            panels: Panels::new(entry_size),
            bundles: Bundles::default(),
        }
    }

    pub fn world(&self) -> &World {
        &self.transposes.world
    }

    /// The columns that [`Self::pass`] gives to this rank.
    pub fn own(&self) -> Range<usize> {
        self.transposes.columns.share(self.transposes.world.rank)
    }

    /// A matrix for passes that update another, and look about as far as `extent`.
    pub fn new_resident(&self, extent: Option<Extent>) -> Resident {
        let Transposes {
            ref world,
            rows,
            columns,
            ..
        } = self.transposes;
        if self.keeps_rows(extent) {
            Resident {
                slab: Slab::new(world, rows.total, columns.total),
                layout: Layout::Rows,
                home: Home::Resident(extent),
            }
        } else {
            Resident {
                slab: Slab::new(&World::alone(), rows.total, self.own().len()),
                layout: Layout::Columns,
                home: Home::Resident(extent),
            }
        }
    }

    fn by_transposes(&self, accesses: &[Access]) -> Traffic {
        let [outward, homeward] = self.transposes.traffic(accesses.len());
        let count = |travels: fn(Access) -> bool| {
            accesses.iter().filter(|&&access| travels(access)).count()
        };
        let (reads, writes) = (count(Access::reads), count(Access::writes));
        Traffic::default()
            .plus(reads, outward)
            .plus(writes, homeward)
    }

    /// Whether halos move less than transposes.
    fn halos_serve(&self, extent: Option<Extent>, accesses: &[Access]) -> bool {
        let matrices = accesses.iter().filter(|access| access.needs_halo()).count();
        let borrowed = extent.and_then(|extent| self.halos.most_borrowed(extent));
        borrowed.is_some_and(|rows| {
            matrices * rows * self.transposes.columns.total < self.by_transposes(accesses).values
        })
    }

    /// Whether an update that looks as far as `extent` leaves each row with its rank.
    fn keeps_rows(&self, extent: Option<Extent>) -> bool {
        self.world().size == 1
            || self.exchange == Exchange::Halo && self.halos_serve(extent, &[Access::Update])
    }

    /// How a pass uses the matrices that lie in rows, whether halos would serve it, and whether it
    /// takes them.
    fn route(
        &self,
        extent: Option<Extent>,
        operands: impl ExactSizeIterator<Item = (Access, Home)>,
    ) -> (ArrayVec<Access, MOST_OPERANDS>, bool, bool) {
        let count = operands.len();
        let in_rows = operands.filter(|(_, home)| match *home {
            Home::Slab => true,
            Home::Resident(extent) => self.keeps_rows(extent),
        });
        let accesses: ArrayVec<_, MOST_OPERANDS> = in_rows.map(|(access, _)| access).collect();
        let halos_serve = self.halos_serve(extent, &accesses);
        let takes_halos = halos_serve && self.exchange == Exchange::Halo && accesses.len() == count;
        (accesses, halos_serve, takes_halos)
    }

    /// What rank 0 of `world` would send in a rehearsed pass, and in how many rounds; and with halos, to how many ranks.
    pub fn traffic(
        world: &World,
        exchange: Exchange,
        pass: &Pass,
    ) -> (Traffic, usize, Option<usize>) {
        let [rows, columns, entry_size] = pass.shape;
        let plan = Self::new(world, rows, columns, entry_size).with_exchange(exchange);
        let (accesses, _, takes_halos) = plan.route(pass.extent, pass.operands.iter().copied());
        let matrices = accesses.iter().filter(|access| access.needs_halo()).count();
        match pass.extent.filter(|_| takes_halos) {
            Some(extent) => (
                Traffic::default().plus(matrices, plan.halos.traffic(extent)),
                1,
                Some(plan.halos.traffic(extent).messages),
            ),
            None => (
                plan.by_transposes(&accesses),
                plan.transposes.rounds(accesses.len()),
                None,
            ),
        }
    }

    /// See [`Slab::count_sweeps`].
    pub fn count_sweeps(&self, sweeps: usize) {
        let Transposes { rows, columns, .. } = self.transposes;
        self.world()
            .rehearses(|| Work::ColumnSweeps(rows.total * columns.total, sweeps));
    }

    /// Checks the shapes of the operands. A rehearsal only records the pass.
    fn begins(&self, extent: Option<Extent>, operands: &[Operand]) -> bool {
        let Transposes {
            ref world,
            rows,
            columns,
            entry_size,
        } = self.transposes;
        assert!(
            operands
                .iter()
                .all(|Operand { layout, shape, .. }| match layout {
                    Layout::Rows =>
                        shape.0 == rows.share(world.rank) && shape.1 >= columns.total * entry_size,
                    Layout::Columns => *shape == (0..rows.total, self.own().len() * entry_size),
                })
        );
        !world.rehearses(|| {
            Work::Pass(Pass {
                shape: [rows.total, columns.total, entry_size],
                extent,
                operands: operands.iter().map(Operand::usage).collect(),
            })
        })
    }

    /// Calls `job`, on one rank, with the index of each column and that whole column of each
    /// operand.
    pub fn pass<W: Send>(
        &mut self,
        operands: &mut [Operand],
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &mut [&mut [f64]]) + Sync,
    ) {
        self.pass_ahead(operands, workers, |worker, column, lines, _| {
            job(worker, column, lines)
        });
    }

    /// [`Self::pass`] for a job that can meanwhile fetch what later columns of each operand need.
    pub fn pass_ahead<W: Send>(
        &mut self,
        operands: &mut [Operand],
        workers: &mut [W],
        job: impl Fn(&mut W, usize, &mut [&mut [f64]], &[Upcoming]) + Sync,
    ) {
        if !self.begins(None, operands) {
            return;
        }
        // SAFETY: the shapes were just checked, and a visitor gets valid views.
        unsafe {
            self.transposes.pass(operands, &mut |views, columns| {
                self.panels
                    .run(&self.transposes.world, views, columns, workers, &job)
            })
        };
    }

    /// Calls `job` with the indices of a few columns, and their bundle in each operand.
    ///
    /// A job with a limited `extent` may get just some planes of the columns, and those within its
    /// reach.
    pub fn pass_bundles<W: Send>(
        &mut self,
        extent: Option<Extent>,
        operands: &mut [Operand],
        workers: &mut [W],
        job: impl Fn(&mut W, Range<usize>, &mut [Bundle]) + Sync,
    ) {
        if !self.begins(extent, operands) {
            return;
        }
        let (_, halos_serve, by_halos) = self.route(extent, operands.iter().map(Operand::usage));
        // After a transpose, a thread has no rows of its own to keep.
        let bands = extent.filter(|_| by_halos || self.transposes.world.size == 1);
        // SAFETY: a visitor gets valid views.
        let visit = &mut |views: &[View], columns| unsafe {
            self.bundles
                .run(&self.transposes.world, views, columns, bands, workers, &job)
        };
        if let Some(extent) = extent.filter(|_| by_halos) {
            assert!(
                operands
                    .iter()
                    .all(|operand| operand.slab.pitch == operands[0].slab.pitch)
            );
            // SAFETY: the shapes, the pitches and the extent were just checked.
            return unsafe { self.halos.pass(extent, operands, visit) };
        }
        let before = self
            .transposes
            .world
            .ledger()
            .seconds_in(Phase::Communication);
        // SAFETY: the shapes were just checked.
        unsafe { self.transposes.pass(operands, visit) };
        if halos_serve && self.exchange == Exchange::Transpose {
            let mut ledger = self.transposes.world.ledger();
            ledger.avoidable_seconds += ledger.seconds_in(Phase::Communication) - before;
        }
    }
}

#[cfg(test)]
mod tests;
