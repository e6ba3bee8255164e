//! The lines along one axis of a block, and their ghost cells.

use crate::grid::{Block, Boundary};

/// Where the lines along one axis lie in a block stored in C order.
#[derive(Clone, Copy, Debug)]
pub struct Lines {
    pub points: usize,
    pub stride: usize,
    pub boundary: Boundary,
}

impl Lines {
    pub fn along(block: &Block, axis: usize) -> Self {
        let (points, boundary) = (block.axes[axis].points, block.axes[axis].boundary);
        Self {
            points,
            stride: block.stride(axis),
            boundary,
        }
    }

    pub fn periodic(points: usize) -> Self {
        Self {
            points,
            stride: 1,
            boundary: Boundary::Periodic,
        }
    }

    /// The first index of each line among `count` values.
    #[inline(always)]
    pub fn starts(self, count: usize) -> impl Iterator<Item = usize> {
        let (mut start, mut within_sheet) = (0, 0);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                if within_sheet == self.stride {
                    (start, within_sheet) = (start + self.points * self.stride, 0);
                }
                within_sheet += 1;
                (start < count).then_some(start + within_sheet - 1)
            },
        )
    }

    /// `cell` on a periodic line. Most are within one period of it, and spared the division.
    #[inline(always)]
    pub(crate) fn wrapped(self, cell: i64) -> usize {
        let period = self.points as i64;
        let near = cell + period * (i64::from(cell < 0) - i64::from(cell >= period));
        (if (0..period).contains(&near) {
            near
        } else {
            cell.rem_euclid(period)
        }) as usize
    }

    /// Fills `padded` with the cells of `sheet` from `first_cell` on, which may lie any distance
    /// outside it.
    #[inline(always)]
    pub fn pad(self, sheet: &[f64], first_cell: i64, padded: &mut [f64]) {
        let points = self.points as i64;
        match self.boundary {
            Boundary::Periodic => {
                let (mut start, mut rest) = (self.wrapped(first_cell) * self.stride, padded);
                while !rest.is_empty() {
                    let (piece, tail) = rest.split_at_mut(rest.len().min(sheet.len() - start));
                    piece.copy_from_slice(&sheet[start..start + piece.len()]);
                    (start, rest) = (0, tail);
                }
            }
            Boundary::Zero | Boundary::Walls => {
                let inside = &sheet[first_cell.clamp(0, points) as usize * self.stride..];
                let leading = ((-first_cell).max(0) as usize)
                    .saturating_mul(self.stride)
                    .min(padded.len());
                let (before, rest) = padded.split_at_mut(leading);
                let (middle, after) = rest.split_at_mut(inside.len().min(rest.len()));
                before.fill(0.0);
                middle.copy_from_slice(&inside[..middle.len()]);
                after.fill(0.0);
            }
        }
    }
}
