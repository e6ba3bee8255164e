//! Whether an unknown reaches the rim of an isolated system: the edge of its box, or its round wall.

use super::Finding;
use crate::grid::{Block, Boundary};
use crate::parallel::Slab;
use crate::poisson::Surroundings;

/// Of the peak, or of the particles.
pub const SIGNIFICANT_AT_EDGE: f64 = 1e-3;
/// Of the wall's radius. Nearer to it, the series of the images converges too slowly.
const NEAR_THE_WALL: f64 = 0.97;

/// `first` gives the point of space at which a row begins.
pub fn review(
    space: &Block,
    surroundings: Surroundings,
    mesh: &str,
    slab: &Slab,
    first: impl Fn(usize) -> usize,
) -> Option<Finding> {
    if surroundings.is_periodic() {
        return None;
    }
    let radius = NEAR_THE_WALL * surroundings.wall_radius().unwrap_or(f64::INFINITY);
    // The wall, an edge that wraps around, and one that is open.
    let kind_of = |point: usize| {
        let mut axes = space.axes.iter().zip(space.indices(point));
        let edge = axes.find(|(axis, index)| *index == 0 || index + 1 == axis.points);
        let at_edge = edge.map(|(axis, _)| 1 + usize::from(axis.boundary == Boundary::Zero));
        if space.vector(point).length() > radius {
            Some(0)
        } else {
            at_edge
        }
    };
    let (mut peaks, mut places) = ([0.0f64; 3], (usize::MAX, Vec::new()));
    for row in slab.rows() {
        let (values, first) = (slab.row(row), first(row));
        if places.0 != first {
            places = (
                first,
                (0..values.len())
                    .filter_map(|cell| Some((cell, kind_of(first + cell)?)))
                    .collect(),
            );
        }
        places
            .1
            .iter()
            .for_each(|&(cell, kind)| peaks[kind] = peaks[kind].max(values[cell].abs()));
    }
    let [wall, wrapping, open, whole] =
        slab.world()
            .max([peaks[0], peaks[1], peaks[2], slab.peak()]);
    let kind = [wall, wrapping, open]
        .iter()
        .position(|&peak| peak > SIGNIFICANT_AT_EDGE * whole)?;
    let mesh = mesh.to_owned();
    Some(match kind {
        0 => Finding::AtRoundWall {
            mesh,
            share: wall / whole,
        },
        1 => Finding::AtEdgeOfBox {
            mesh,
            share: wrapping / whole,
            is_open: false,
        },
        _ => Finding::AtEdgeOfBox {
            mesh,
            share: open / whole,
            is_open: true,
        },
    })
}
