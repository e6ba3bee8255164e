//! Between a slab and the order of a file, in which `f[x][v]` has the columns of the state first.

use std::ops::Range;

use crate::case::Unknown;
use crate::grid::Block;
use crate::mesh::{Mesh, Sink};
use crate::parallel::{Columns, Operand, Slab, World};

pub fn new_slab(world: &World, unknown: &Unknown) -> Slab {
    Slab::new(world, unknown.rows.points(), unknown.columns.points())
}

pub fn new_columns(world: &World, unknown: &Unknown) -> Columns {
    Columns::real(world, unknown.rows.points(), unknown.columns.points())
}

/// The part of the flattened array that this rank reads and writes.
pub fn file_share(world: &World, unknown: &Unknown) -> Range<usize> {
    let (rows, columns) = (unknown.rows.points(), unknown.columns.points());
    let (lines, length) = if unknown.columns_first {
        (columns, rows)
    } else {
        (rows, columns)
    };
    let share = world.partition(lines).share(world.rank);
    share.start * length..share.end * length
}

/// Hands this rank's [`file_share`] of `slab` to `take` in runs, in order, each with its place.
pub fn each_run(world: &World, unknown: &Unknown, slab: &Slab, take: Sink) {
    const SHORTEST_RUN: usize = 1 << 19;
    let (share, mut run) = (file_share(world, unknown), Vec::new());
    let mut first = share.start;
    let mut append = |line: &[f64]| {
        run.extend_from_slice(line);
        if run.len() >= SHORTEST_RUN || first + run.len() == share.end {
            take(first, &run);
            first += run.len();
            run.clear();
        }
    };
    if unknown.columns_first {
        // A single worker gets the columns in order.
        new_columns(world, unknown).pass(
            &mut [Operand::read(slab)],
            &mut [append],
            |append, _, lines| append(lines[0]),
        );
    } else {
        slab.rows().for_each(|row| append(slab.row(row)));
    }
}

/// `slab` as a mesh on the unknown's axes.
pub fn to_mesh(world: &World, unknown: &Unknown, slab: &Slab, name: &str) -> Mesh {
    let share = file_share(world, unknown);
    let mut values = Vec::with_capacity(share.len());
    each_run(world, unknown, slab, &mut |_, run| {
        values.extend_from_slice(run)
    });
    Mesh {
        name: name.to_owned(),
        axes: unknown.axes(),
        first: share.start,
        values,
    }
}

/// The slab of which each rank has its [`file_share`] in `values`.
pub fn from_file_order(world: &World, unknown: &Unknown, values: &[f64]) -> Slab {
    let mut slab = new_slab(world, unknown);
    let fill = |line: &mut [f64], index: usize| {
        line.copy_from_slice(&values[index * line.len()..][..line.len()])
    };
    if unknown.columns_first {
        let mut columns = new_columns(world, unknown);
        let first = columns.own().start;
        columns.pass(
            &mut [Operand::write(&mut slab)],
            &mut [()],
            |(), column, lines| fill(lines[0], column - first),
        );
    } else {
        let first = slab.rows().start;
        slab.update_rows(&mut [()], |(), row, line| fill(line, row - first));
    }
    slab
}

/// All values of a mesh, on every rank.
pub fn gathered(world: &World, mesh: &Mesh) -> Vec<f64> {
    let mut values = vec![0.0; mesh.shape().iter().product()];
    values[mesh.first..][..mesh.values.len()].copy_from_slice(&mesh.values);
    world.sum(&mut values);
    values
}

/// A mesh of which every rank knows all values, and writes a share. A small one is left to
/// rank 0, since slivers from many hosts fight over the same blocks of a file.
pub fn shared_mesh(world: &World, name: String, block: &Block, values: &[f64]) -> Mesh {
    const MOST_OF_ONE_RANK: usize = 1 << 17;
    let share = match world.rank {
        rank if values.len() > MOST_OF_ONE_RANK => world.partition(values.len()).share(rank),
        0 => 0..values.len(),
        _ => 0..0,
    };
    Mesh {
        name,
        axes: block.axes.clone(),
        first: share.start,
        values: values[share].to_vec(),
    }
}
