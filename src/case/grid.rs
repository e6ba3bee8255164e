//! The grid of a case, and the same case on another.

use super::{Case, Initial};
use crate::error::Result;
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

impl Case {
    /// The same physics and schemes on another `grid`, unless that cannot hold them. Of an input array,
    /// a coarser grid takes every so many points.
    pub(crate) fn on(&self, grid: &Grid) -> Result<Self> {
        let changed = grid.axes().filter(|axis| !self.grid.axes.contains(axis));
        let settings = changed.flat_map(
            |(
                key,
                Axis {
                    min, max, points, ..
                },
            )| {
                [
                    format!("{key}.min={min:?}"),
                    format!("{key}.max={max:?}"),
                    format!("{key}.points={points}"),
                ]
            },
        );
        let mut case = self.choosing_as(self)?.with(&Vec::from_iter(settings))?;
        for (new, old) in case.physics.inputs_mut().into_iter().zip(self.inputs()) {
            let shapes = old.shape().into_iter().zip(new.shape());
            if let (Initial::Array(source), Initial::Array(earlier)) =
                (&mut new.initial, &old.initial)
                && !source.is_resampled
            {
                let all = shapes.zip(&earlier.thinning);
                source.thinning = all
                    .map(|((old, new), every)| every * old.div_ceil(new))
                    .collect();
            }
        }
        Ok(case)
    }
}
