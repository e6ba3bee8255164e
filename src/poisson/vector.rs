//! A complex vector field on periodic space, seen in turn by its points and by its Fourier modes.
//!
//! A large space is a matrix whose rows the ranks share, and a single axis is folded into one. Where
//! the messages would cost more than the work, every rank does all of it, with the same factors and bits.

use std::f64::consts::TAU;
use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use glam::DVec3;
use num_complex::Complex64;

use super::folded;
use crate::grid::{Axis, Block};
use crate::kernels::fft::block_fft::BlockFft;
use crate::kernels::fft::transform::Direction;
use crate::parallel::{Columns, Counts, Operand, Slab, World};

const FEWEST_POINTS_SHARED: usize = 2048;
/// The work on so many points takes about as long as the messages to one more rank.
const POINTS_A_RANK: usize = 128;
/// What a visit to the points and to the modes costs, in sweeps.
const SWEEPS: usize = 100;

/// The real part and the imaginary part.
pub type ComplexVector = [DVec3; 2];

pub struct VectorField {
    space: Block,
    /// The axes that number the rows, and those along a row.
    blocks: [Block; 2],
    /// Each row has its three components, one after the other.
    values: Slab,
    transposes: Columns,
    /// For a column, and for a row.
    workers: Vec<[BlockFft; 2]>,
    /// For each point of a folded axis, `e^(-2πi·row·column/N)`.
    twiddles: Vec<Complex64>,
    counts: Counts,
    /// The most ranks that share it.
    pub most_ranks: usize,
}

#[inline]
fn vector_at(row: &[Complex64], place: usize) -> ComplexVector {
    let [x, y, z] = [0, 1, 2].map(|axis| row[axis * (row.len() / 3) + place]);
    [DVec3::new(x.re, y.re, z.re), DVec3::new(x.im, y.im, z.im)]
}

/// Replaces the vector at each place of a row by what `job` makes of it.
fn visit(values: &mut [Complex64], mut job: impl FnMut(usize, ComplexVector) -> ComplexVector) {
    let length = values.len() / 3;
    for place in 0..length {
        let [re, im] = job(place, vector_at(values, place));
        (0..3).for_each(|axis| values[axis * length + place] = Complex64::new(re[axis], im[axis]));
    }
}

impl VectorField {
    pub fn new(world: &World, space: &Block) -> Self {
        let points = space.points();
        let blocks = match &space.axes[..] {
            axes if points < FEWEST_POINTS_SHARED => [Vec::new(), axes.into()],
            [axis] => folded::shape(points).map(|points| {
                vec![Axis {
                    points,
                    ..axis.clone()
                }]
            }),
            axes => <[_; 2]>::from(axes.split_at(axes.len() - 1)).map(Vec::from),
        }
        .map(|axes| Block { axes });
        let [rows, columns] = blocks.each_ref().map(Block::points);
        let most_ranks = if rows > 1 { points / POINTS_A_RANK } else { 1 };
        let world = &if world.size <= most_ranks {
            world.clone()
        } else {
            world.apart()
        };
        let work = usize::from(rows > 1) * SWEEPS * world.partition(rows).largest() * columns;
        let twiddle = |point: usize| {
            Complex64::cis(-TAU * (point / columns * (point % columns)) as f64 / points as f64)
        };
        let is_folded = space.dimensions() == 1 && rows > 1;
        Self {
            space: space.clone(),
            values: Slab::new(world, rows, 6 * columns),
            transposes: Columns::complex(world, rows, 3 * columns),
            workers: world.workers(work, || blocks.each_ref().map(BlockFft::new)),
            twiddles: (0..points).filter(|_| is_folded).map(twiddle).collect(),
            counts: Counts::new(world.size),
            most_ranks,
            blocks,
        }
    }

    /// The points, and the modes, that this rank has.
    pub fn own(&self) -> Range<usize> {
        let (rows, columns) = (self.values.rows(), self.blocks[1].points());
        rows.start * columns..rows.end * columns
    }

    /// Workspace for so many records with each of those.
    pub fn new_records<T: Pod>(&self, count: usize) -> Slab {
        let [rows, columns] = self.blocks.each_ref().map(Block::points);
        Slab::new(
            self.values.world(),
            rows,
            columns * count * size_of::<T>() / size_of::<f64>(),
        )
    }

    /// That of a mode; none for one that is the shortest along an axis, since that has no derivative.
    pub fn wave_vector(&self, mode: usize) -> Option<DVec3> {
        let [rows, columns] = self.blocks.each_ref().map(Block::points);
        let flat = if self.twiddles.is_empty() {
            mode
        } else {
            mode / columns + rows * (mode % columns)
        };
        let mut vector = DVec3::ZERO;
        for (place, (index, axis)) in self
            .space
            .indices(flat)
            .into_iter()
            .zip(&self.space.axes)
            .enumerate()
        {
            vector[place] = (2 * index != axis.points).then(|| axis.wave_number(index))?;
        }
        Some(vector)
    }

    /// Calls `job` with each point, its `records` and its vector, which it replaces.
    pub fn at_points<T: Pod>(
        &mut self,
        records: &mut Slab,
        job: impl Fn(usize, &mut [T], ComplexVector) -> ComplexVector + Sync,
    ) {
        let columns = self.blocks[1].points();
        self.each_row(records, |_, row, records: &mut [T], values| {
            let count = records.len() / columns;
            visit(values, |place, vector| {
                job(
                    row * columns + place,
                    &mut records[place * count..][..count],
                    vector,
                )
            });
        });
    }

    /// The same for each mode, with its one record and its amplitude.
    pub fn at_modes<T: Pod>(
        &mut self,
        records: &mut Slab,
        job: impl Fn(usize, &mut T, ComplexVector) -> ComplexVector + Sync,
    ) {
        self.transform_columns(Direction::Forward);
        let (columns, scale) = (self.blocks[1].points(), 1.0 / self.space.points() as f64);
        let twiddles = std::mem::take(&mut self.twiddles);
        self.values.count_sweeps(SWEEPS / 6);
        self.each_row(records, |fft, row, records: &mut [T], values| {
            let twiddles = twiddles
                .get(row * columns..(row + 1) * columns)
                .unwrap_or_default();
            values
                .iter_mut()
                .zip(twiddles.iter().cycle())
                .for_each(|(value, twiddle)| *value *= twiddle);
            fft.apply(Direction::Forward, values);
            visit(values, |place, vector| {
                job(
                    row * columns + place,
                    &mut records[place],
                    vector.map(|part| part * scale),
                )
            });
            fft.apply(Direction::Inverse, values);
            values
                .iter_mut()
                .zip(twiddles.iter().cycle())
                .for_each(|(value, twiddle)| *value *= twiddle.conj());
        });
        self.twiddles = twiddles;
        self.transform_columns(Direction::Inverse);
    }

    fn each_row<T: Pod>(
        &mut self,
        records: &mut Slab,
        job: impl Fn(&mut BlockFft, usize, &mut [T], &mut [Complex64]) + Sync,
    ) {
        Slab::update_together(
            [records, &mut self.values],
            &mut self.workers,
            |[_, fft], batch| {
                let (rows, (values, mut records)) = (batch.indices(), batch.split_last());
                for ((row, records), values) in rows.zip(records.rows_of(0)).zip(values) {
                    job(fft, row, cast_slice_mut(records), cast_slice_mut(values));
                }
            },
        );
    }

    fn transform_columns(&mut self, direction: Direction) {
        if self.blocks[0].points() > 1 {
            self.transposes.pass(
                &mut [Operand::update(&mut self.values)],
                &mut self.workers,
                |[fft, _], _, lines| fft.apply(direction, cast_slice_mut(lines[0])),
            );
        }
    }

    /// Gives every rank `all`, of which each has the entries of its own points in `mine`.
    pub fn gather<T: Pod>(&mut self, mine: &[T], all: &mut [T]) {
        let (world, [rows, columns]) = (
            self.values.world(),
            self.blocks.each_ref().map(Block::points),
        );
        let width = columns * size_of::<T>() / size_of::<f64>();
        world.gather(
            cast_slice(mine),
            cast_slice_mut(all),
            &mut self.counts,
            |rank| {
                let rows = world.partition(rows).share(rank);
                rows.start * width..rows.end * width
            },
        );
    }

    /// The vector at each own point.
    pub fn vectors(&self) -> impl Iterator<Item = ComplexVector> {
        self.values.rows().flat_map(|row| {
            let values: &[Complex64] = cast_slice(self.values.row(row));
            (0..values.len() / 3).map(|place| vector_at(values, place))
        })
    }
}
