//! The same case on another grid.

use super::{Case, Grid, Initial};
use crate::error::Result;
use crate::grid::Axis;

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
