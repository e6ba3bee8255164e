//! The grid of a case.

use crate::grid::{Axis, Block};

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub space: Block,
    /// Every axis, of space and of each species' velocity, under its key.
    pub(super) axes: Vec<(String, Axis)>,
}

impl Grid {
    pub fn axes(&self) -> impl Iterator<Item = &(String, Axis)> {
        self.axes.iter()
    }

    /// The same, with so many `points` on the axis of a `key`.
    pub fn with_points(&self, key: &str, points: usize) -> Self {
        let mut grid = self.clone();
        for (_, axis) in grid.axes.iter_mut().filter(|(own, _)| own == key) {
            axis.points = points;
        }
        let of_space = grid.space.axes.iter_mut().zip(&grid.axes);
        of_space.for_each(|(axis, (_, new))| axis.points = new.points);
        grid
    }
}
