//! `ψ'' = source` between two walls, by quadrature of order 6 on the centres of cells. Every rank
//! does all of it, which is cheap on one axis.

use crate::grid::Axis;

/// The integrals from one point to the next, and from a wall to the first point, of the polynomial
/// through the three points on either side.
const WHOLE_CELL: [f64; 6] = [11.0, -93.0, 802.0, 802.0, -93.0, 11.0];
const HALF_CELL: [f64; 6] = [163.0, -1303.0, 6582.0, 19082.0, -1673.0, 189.0];
const ONWARDS: [f64; 6] = [6.0, -15.0, 20.0, -15.0, 6.0, -1.0];
const GHOSTS: usize = 3;

/// What is known at one wall.
#[derive(Clone, Copy)]
pub struct End {
    /// Whether `ψ'` is zero there. Otherwise `ψ` is.
    pub fixes_slope: bool,
    /// Whether the source is even about it.
    pub is_mirror: bool,
}

pub struct BoundedPoisson {
    axis: Axis,
    ends: [End; 2],
    padded: Vec<f64>,
}

fn weighted<'a>(weights: [f64; 6], values: impl Iterator<Item = &'a f64>) -> f64 {
    weights
        .iter()
        .zip(values)
        .map(|(weight, value)| weight * value)
        .sum()
}

impl BoundedPoisson {
    pub fn new(axis: &Axis, ends: [End; 2]) -> Self {
        Self {
            axis: axis.clone(),
            ends,
            padded: vec![0.0; axis.points + 2 * GHOSTS],
        }
    }

    /// Makes `out` the integral of `values` from the left wall, and gives that up to the right one.
    fn integrate(&mut self, values: &[f64], is_even: [bool; 2], out: &mut [f64]) -> f64 {
        let (padded, points, spacing) = (&mut self.padded, values.len(), self.axis.spacing());
        padded[GHOSTS..][..points].copy_from_slice(values);
        for ghost in 0..GHOSTS {
            let (left, right) = (GHOSTS - 1 - ghost, GHOSTS + points + ghost);
            padded[left] = if is_even[0] {
                values[ghost]
            } else {
                weighted(ONWARDS, padded[left + 1..].iter())
            };
            padded[right] = if is_even[1] {
                values[points - 1 - ghost]
            } else {
                weighted(ONWARDS, padded[..right].iter().rev())
            };
        }
        let mut sum = weighted(HALF_CELL, padded.iter()) * spacing / 46080.0;
        out[0] = sum;
        for (out, cells) in out[1..].iter_mut().zip(padded[1..].windows(6)) {
            sum += weighted(WHOLE_CELL, cells.iter()) * spacing / 1440.0;
            *out = sum;
        }
        sum + weighted(HALF_CELL, padded.iter().rev()) * spacing / 46080.0
    }

    /// The integral of `values` from wall to wall, as [`Self::solve`] takes it.
    pub fn integral(axis: &Axis, values: &[f64]) -> f64 {
        let end = End {
            fixes_slope: false,
            is_mirror: false,
        };
        Self::new(axis, [end; 2]).integrate(values, [false; 2], &mut vec![0.0; values.len()])
    }

    /// Gives `factor` times `ψ'` and times `ψ`.
    pub fn solve(&mut self, source: &[f64], factor: f64, slope: &mut [f64], value: &mut [f64]) {
        let last_slope = self.integrate(source, self.ends.map(|end| end.is_mirror), slope);
        let last_value = self.integrate(slope, [false; 2], value);
        let length = self.axis.length();
        let (first_slope, first_value) = match self.ends.map(|end| end.fixes_slope) {
            [true, _] => (0.0, -last_value),
            [_, true] => (-last_slope, 0.0),
            _ => (-last_value / length, 0.0),
        };
        for (point, (slope, value)) in slope.iter_mut().zip(value).enumerate() {
            let distance = (point as f64 + 0.5) * self.axis.spacing();
            *slope = factor * (*slope + first_slope);
            *value = factor * (*value + first_value + first_slope * distance);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Boundary;

    /// For `ψ = e^x` less the line that meets the conditions.
    fn error(points: usize, fixes_slope: [bool; 2]) -> f64 {
        let axis = Axis {
            name: "x",
            min: 0.0,
            max: 2.0,
            points,
            boundary: Boundary::Walls,
        };
        let last = 2f64.exp();
        let (tilt, offset) = match fixes_slope {
            [true, _] => (1.0, last - 2.0),
            [_, true] => (last, 1.0),
            _ => ((last - 1.0) / 2.0, 1.0),
        };
        let source: Vec<_> = (0..points)
            .map(|point| axis.coordinate(point).exp())
            .collect();
        let (mut slope, mut value) = (source.clone(), source.clone());
        let ends = fixes_slope.map(|fixes_slope| End {
            fixes_slope,
            is_mirror: false,
        });
        BoundedPoisson::new(&axis, ends).solve(&source, 1.0, &mut slope, &mut value);
        let at = |point: usize| {
            let line = offset + tilt * axis.coordinate(point);
            (slope[point] + tilt - source[point]).abs()
                + (value[point] + line - source[point]).abs()
        };
        (0..points).map(at).fold(0.0, f64::max)
    }

    #[test]
    fn each_pair_of_conditions_has_order_six() {
        for ends in [[false, false], [true, false], [false, true]] {
            assert!((error(20, ends) / error(40, ends)).log2() > 5.8, "{ends:?}");
        }
    }
}
