//! Values between the points of a grid.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::grid::{Axis, Block, Boundary};
use crate::kernels::memory::lines::Lines;

/// Points of an axis, each with its weight.
pub type Weights = Vec<(usize, f64)>;

/// Those of the polynomial through so many points around a `coordinate`.
pub fn polynomial(axis: &Axis, coordinate: f64, stencil: usize) -> Weights {
    let (points, count) = (axis.points as i64, stencil.min(axis.points) as i64);
    let place = (coordinate - axis.coordinate(0)) / axis.spacing();
    let centred = place.floor() as i64 + 1 - count / 2;
    let first = if axis.boundary == Boundary::Walls {
        centred.clamp(0, points - count)
    } else {
        centred
    };
    let cells = first..first + count;
    let weighted = |cell: i64| {
        let others = cells.clone().filter(|&other| other != cell);
        let weight = others
            .map(|other| (place - other as f64) / (cell - other) as f64)
            .product();
        (axis.boundary == Boundary::Periodic || (0..points).contains(&cell))
            .then(|| (cell.rem_euclid(points) as usize, weight))
    };
    cells.clone().filter_map(weighted).collect()
}

/// Those of the Fourier series through all points of a periodic axis.
pub fn trigonometric(axis: &Axis, coordinate: f64) -> Weights {
    let count = axis.points as f64;
    let weight = |point: usize| {
        let cells = (coordinate - axis.coordinate(point)) / axis.spacing();
        let half = PI * (cells - count * (cells / count).round()) / count;
        let below = if axis.points.is_multiple_of(2) {
            half.tan()
        } else {
            half.sin()
        };
        if half == 0.0 {
            1.0
        } else {
            (count * half).sin() / (count * below)
        }
    };
    (0..axis.points)
        .map(|point| (point, weight(point)))
        .collect()
}

/// Those of a block, from those of each of its axes.
pub fn product(block: &Block, along: impl Fn(usize, &Axis) -> Weights) -> Weights {
    block
        .axes
        .iter()
        .enumerate()
        .fold(vec![(0, 1.0)], |so_far, (index, axis)| {
            let own = along(index, axis);
            let with = |&(flat, weight): &(usize, f64)| {
                own.iter()
                    .map(move |(point, factor)| (flat * axis.points + point, weight * factor))
            };
            so_far.iter().flat_map(with).collect()
        })
}

pub fn apply(weights: &[(usize, f64)], value: impl Fn(usize) -> f64) -> f64 {
    weights
        .iter()
        .map(|&(point, weight)| weight * value(point))
        .sum()
}

/// Blocks of the shape `old`, one after the other, with each line along each axis made anew.
/// `along` gives what does that for an old and a new axis.
pub fn by_lines<F: FnMut(&[f64]) -> Vec<f64>>(
    mut values: Vec<f64>,
    old: &Block,
    new: &Block,
    along: impl Fn(&Axis, &Axis) -> F,
) -> Vec<f64> {
    let mut shape = old.clone();
    for (index, (old, new)) in old.axes.iter().zip(&new.axes).enumerate() {
        let (from, mut remake) = (Lines::along(&shape, index), along(old, new));
        shape.axes[index] = new.clone();
        let mut result = vec![0.0; values.len() / old.points * new.points];
        for (start, target) in from
            .starts(values.len())
            .zip(Lines::along(&shape, index).starts(result.len()))
        {
            let given: Vec<_> = (0..old.points)
                .map(|cell| values[start + cell * from.stride])
                .collect();
            for (cell, value) in remake(&given).into_iter().enumerate() {
                result[target + cell * from.stride] = value;
            }
        }
        values = result;
    }
    values
}

/// Values on a `fine` grid of the same box: by their Fourier modes, or between walls by polynomials.
pub fn refined(values: Vec<f64>, coarse: &Block, fine: &Block) -> Vec<f64> {
    const STENCIL: usize = 6;
    by_lines(values, coarse, fine, |old, new| {
        let (old, new, mut planner) = (old.clone(), new.clone(), FftPlanner::new());
        let [forward, inverse] = [
            planner.plan_fft_forward(old.points),
            planner.plan_fft_inverse(new.points),
        ];
        move |line: &[f64]| {
            if old.points == new.points {
                return line.into();
            }
            if old.boundary == Boundary::Walls {
                let at = |point| {
                    apply(&polynomial(&old, new.coordinate(point), STENCIL), |cell| {
                        line[cell]
                    })
                };
                return (0..new.points).map(at).collect();
            }
            let mut modes: Vec<Complex64> = line.iter().map(Complex64::from).collect();
            forward.process(&mut modes);
            let zeros = std::iter::repeat_n(Complex64::ZERO, new.points - old.points);
            modes.splice(old.points / 2 + 1..old.points / 2 + 1, zeros);
            inverse.process(&mut modes);
            modes
                .iter()
                .map(|value| value.re / old.points as f64)
                .collect()
        }
    })
}

#[test]
fn a_wave_is_interpolated_exactly_on_an_odd_or_an_even_grid() {
    let axis = |points| Axis {
        name: "x",
        min: 1.0,
        max: 1.0 + 2.0 * PI,
        points,
        boundary: Boundary::Periodic,
    };
    let wave = |x: f64| (2.0 * x + 0.3).sin();
    for coarse in [7, 8].map(axis) {
        let values: Vec<_> = (0..coarse.points)
            .map(|point| wave(coarse.coordinate(point)))
            .collect();
        for x in [1.0, 2.2, 1.0 + 2.0 * PI] {
            assert!(
                (apply(&trigonometric(&coarse, x), |point| values[point]) - wave(x)).abs() < 1e-14
            );
        }
        let fine = refined(
            values,
            &Block { axes: vec![coarse] },
            &Block {
                axes: vec![axis(11)],
            },
        );
        assert!((fine[3] - wave(axis(11).coordinate(3))).abs() < 1e-14);
    }
}
