//! The solve on a single axis, whose `R·C` points are folded into a matrix of `R` rows. Point
//! `c·R + r` is in row `r` and column `c`, and twiddle factors join the transforms of the rows to
//! those of the columns.

use std::f64::consts::TAU;
use std::sync::Arc;

use bytemuck::cast_slice_mut;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::Output;
use crate::grid::Axis;
use crate::kernels::fft::real_fft::RealFft;
use crate::parallel::{Columns, Operand, Slab, World};

/// The rows and the columns of the matrix.
pub fn shape(points: usize) -> [usize; 2] {
    let rows = (1..=points.isqrt())
        .rfind(|&rows| points.is_multiple_of(rows))
        .unwrap_or(1);
    [rows, points / rows]
}

pub struct FoldedPoisson {
    axis: Axis,
    transposes: Columns,
    /// The transformed rows.
    halfway: Slab,
    row_fft: RealFft,
    line: Vec<f64>,
    column_ffts: [Arc<dyn Fft<f64>>; 2],
    scratch: Vec<Complex64>,
    /// `e^(-2πi·n/N)`.
    twiddles: Vec<Complex64>,
    /// `-1/(N·(k² + screening))` of each mode.
    multipliers: Vec<f64>,
}

impl FoldedPoisson {
    pub fn new(world: &World, axis: &Axis, screening: f64) -> Self {
        let ([rows, columns], points) = (shape(axis.points), axis.points as f64);
        let mut planner = FftPlanner::new();
        let column_ffts = [
            planner.plan_fft_forward(rows),
            planner.plan_fft_inverse(rows),
        ];
        let scratch = column_ffts
            .iter()
            .map(|plan| plan.get_inplace_scratch_len())
            .max()
            .unwrap_or(0);
        let multiplier = |mode| {
            if mode == 0 {
                0.0
            } else {
                -1.0 / (points * (axis.wave_number(mode).powi(2) + screening))
            }
        };
        Self {
            axis: axis.clone(),
            transposes: Columns::complex(world, rows, columns / 2 + 1),
            halfway: Slab::new(world, rows, 2 * (columns / 2 + 1)),
            row_fft: RealFft::new(columns),
            line: vec![0.0; columns],
            column_ffts,
            scratch: vec![Complex64::ZERO; scratch],
            twiddles: (0..axis.points)
                .map(|n| Complex64::cis(-TAU * n as f64 / points))
                .collect(),
            multipliers: (0..axis.points).map(multiplier).collect(),
        }
    }

    pub fn solve(&mut self, source: &Slab, output: Output, result: &mut Slab) {
        let Self {
            axis,
            transposes,
            halfway,
            row_fft,
            line,
            column_ffts: [forward, inverse],
            scratch,
            twiddles,
            multipliers,
        } = self;
        for row in source.rows() {
            line.copy_from_slice(source.row(row));
            row_fft.forward(line, cast_slice_mut(halfway.row_mut(row)));
        }
        let (columns, fundamental) = (line.len(), axis.wave_number(1));
        let factor = |mode: usize| match output {
            Output::Potential { factor } => Complex64::from(factor),
            // A first derivative drops the Nyquist mode.
            Output::Derivative { .. } if 2 * mode == axis.points => Complex64::ZERO,
            Output::Derivative { factor, .. } => {
                let signed = mode as f64
                    - if 2 * mode < axis.points {
                        0.0
                    } else {
                        axis.points as f64
                    };
                Complex64::new(0.0, factor * signed * fundamental)
            }
        };
        transposes.pass(
            &mut [Operand::update(halfway)],
            &mut [scratch],
            |scratch, column, lines| {
                let values: &mut [Complex64] = cast_slice_mut(lines[0]);
                values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, value)| *value *= twiddles[row * column]);
                forward.process_with_scratch(values, scratch);
                for (value, mode) in values.iter_mut().zip((column..).step_by(columns)) {
                    *value *= multipliers[mode] * factor(mode);
                }
                inverse.process_with_scratch(values, scratch);
                values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, value)| *value *= twiddles[row * column].conj());
            },
        );
        for row in source.rows() {
            row_fft.inverse(cast_slice_mut(halfway.row_mut(row)), result.row_mut(row));
        }
    }
}
