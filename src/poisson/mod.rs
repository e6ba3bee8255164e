//! `Δφ = source` on a periodic block of one, two or three axes, by a distributed FFT. The mean is dropped.
//!
//! The block is a matrix: transform its rows, then its columns, divide by `-k²`, and go back. The rows run along
//! the last axis. A single axis of `R·C` points is folded into `R` rows, with point `c·R + r` in row `r` and column
//! `c`, and twiddle factors join the two transforms. `R` depends on the length alone, so the bits do not
//! depend on the number of ranks.

mod column_fft;
pub mod replicated;

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use crate::grid::{Axis, Block, MAX_DIMENSIONS};
use crate::kernels::Simd;
use crate::kernels::real_fft::RealFft;
use crate::parallel::{Columns, Operand, Partition, Slab, World, team};
use column_fft::ColumnFft;

/// What a solve can give, times a factor.
#[derive(Clone, Copy, Debug)]
pub enum Output {
    Potential { factor: f64 },
    Derivative { axis: usize, factor: f64 },
}

struct Worker {
    row_fft: RealFft,
    column_fft: ColumnFft,
    line: Vec<f64>,
    spectrum: Vec<Complex64>,
}

pub struct Poisson {
    world: World,
    /// The matrix that the block is taken as.
    rows: usize,
    columns: usize,
    spectral: Spectral,
    transposes: Columns,
    workers: Vec<Worker>,
}

/// The wave numbers of the transformed matrix.
struct Spectral {
    block: Block,
    /// `e^(-2πi·n/N)` for a folded axis, and empty otherwise.
    twiddles: Vec<Complex64>,
    /// For each axis but the last, the wave number of a first derivative in each row.
    row_derivatives: Vec<Vec<f64>>,
    /// The sum of their squares, Nyquist modes included.
    row_squares: Vec<f64>,
}

/// The wave number in a first derivative, which drops the Nyquist mode.
fn derivative_wave_number(axis: &Axis, mode: usize) -> f64 {
    if 2 * mode == axis.points { 0.0 } else { axis.wave_number(mode) }
}

impl Poisson {
    pub fn new(world: World, block: &Block) -> Self {
        let points = block.points();
        let (_, outer) = block.axes.split_last().expect("at least one axis");
        let column_shape: Vec<usize> = match outer {
            [] => vec![(1..=points.isqrt()).rfind(|&rows| points.is_multiple_of(rows)).unwrap_or(1)],
            _ => outer.iter().map(|axis| axis.points).collect(),
        };
        let rows: usize = column_shape.iter().product();
        let columns = points / rows;

        let modes = |row| block.indices(row * columns);
        let square =
            |row| outer.iter().zip(modes(row)).map(|(axis, mode)| axis.wave_number(mode).powi(2)).sum();
        let derivatives =
            |(index, axis)| (0..rows).map(|row| derivative_wave_number(axis, modes(row)[index])).collect();
        let twiddles = (0..points).map(|n| Complex64::cis(-TAU * n as f64 / points as f64));
        let spectral = Spectral {
            block: block.clone(),
            twiddles: if outer.is_empty() { twiddles.collect() } else { Vec::new() },
            row_derivatives: outer.iter().enumerate().map(derivatives).collect(),
            row_squares: (0..rows).map(square).collect(),
        };
        let workers = team::workers(Partition::among(world, rows).largest() * columns, || Worker {
            row_fft: RealFft::new(columns),
            column_fft: ColumnFft::new(&column_shape),
            line: vec![0.0; columns],
            spectrum: vec![Complex64::ZERO; rows.max(columns / 2 + 1)],
        });
        Self {
            world,
            rows,
            columns,
            spectral,
            transposes: Columns::complex(world, rows, columns / 2 + 1),
            workers,
        }
    }

    /// A slab for one output. Its rows are a little longer than the block's, to hold a spectrum on the way,
    /// and end in zeros.
    pub fn new_output(&self) -> Slab {
        Slab::new(self.world, self.rows, 2 * (self.columns / 2 + 1))
    }

    /// Fills one slab for each of `outputs`.
    pub fn solve(&mut self, source: &Slab, outputs: &[Output], slabs: &mut [Slab]) {
        let (columns, spectral) = (self.columns, &self.spectral);
        let (first, others) = slabs.split_first_mut().expect("at least one output");
        first.update_rows(&mut self.workers, |worker, row, spectrum| {
            worker.line.copy_from_slice(source.row(row));
            worker.row_fft.forward(&mut worker.line, cast_slice_mut(spectrum));
        });

        let operands = [Operand::update(first)].into_iter().chain(others.iter_mut().map(Operand::write));
        let mut operands: ArrayVec<_, MAX_DIMENSIONS> = operands.collect();
        self.transposes.pass(&mut operands, &mut self.workers, |worker, column, lines| {
            let Worker { column_fft, spectrum, .. } = worker;
            let source = cast_slice_mut(lines[0]);
            spectral.twiddle(source, column, |twiddle| twiddle);
            let spectrum = &mut spectrum[..source.len()];
            spectrum.copy_from_slice(source);
            column_fft.forward(spectrum);
            for (line, &output) in lines.iter_mut().zip(outputs) {
                let line = cast_slice_mut(line);
                spectral.filter(spectrum, line, column, output);
                column_fft.inverse(line);
                spectral.twiddle(line, column, |twiddle| twiddle.conj());
            }
        });
        drop(operands);

        for slab in slabs {
            slab.update_rows(&mut self.workers, |worker, _, row| {
                let spectrum = &mut worker.spectrum[..row.len() / 2];
                spectrum.copy_from_slice(cast_slice(row));
                worker.row_fft.inverse(spectrum, &mut row[..columns]);
                row[columns..].fill(0.0);
            });
        }
    }
}

impl Spectral {
    fn twiddle(&self, line: &mut [Complex64], column: usize, direction: impl Fn(Complex64) -> Complex64) {
        if !self.twiddles.is_empty() {
            line.iter_mut()
                .enumerate()
                .for_each(|(row, value)| *value *= direction(self.twiddles[row * column]));
        }
    }

    /// One column of an output's spectrum, from that of the source.
    fn filter(&self, source: &[Complex64], out: &mut [Complex64], column: usize, output: Output) {
        let last = &self.block.axes[self.block.dimensions() - 1];
        let (Output::Potential { factor } | Output::Derivative { factor, .. }) = output;
        let scale = -factor / self.block.points() as f64;
        let over = move |square: f64| if square > 0.0 { scale / square } else { 0.0 };
        let times_i = |value: Complex64, factor: f64| Complex64::new(-value.im * factor, value.re * factor);

        if !self.twiddles.is_empty() {
            let modes = (column..).step_by(last.points / source.len());
            for ((out, &source), mode) in out.iter_mut().zip(source).zip(modes) {
                let potential = source * over(last.wave_number(mode).powi(2));
                *out = match output {
                    Output::Potential { .. } => potential,
                    Output::Derivative { .. } => times_i(potential, derivative_wave_number(last, mode)),
                };
            }
            return;
        }
        let (square, along_last) = (last.wave_number(column).powi(2), derivative_wave_number(last, column));
        let entries = out.iter_mut().zip(source).zip(&self.row_squares);
        // The closures own their numbers. Behind a reference, each store might change them, and no loop is vectorised.
        Simd::chosen().run(
            #[inline(always)]
            move |_| match output {
                Output::Potential { .. } => {
                    entries.for_each(|((out, source), row)| *out = source * over(square + row))
                }
                Output::Derivative { axis, .. } if axis == self.row_derivatives.len() => {
                    for ((out, &source), row) in entries {
                        *out = times_i(source, along_last * over(square + row));
                    }
                }
                Output::Derivative { axis, .. } => {
                    for (((out, &source), row), wave_number) in entries.zip(&self.row_derivatives[axis]) {
                        *out = times_i(source, wave_number * over(square + row));
                    }
                }
            },
        );
    }
}
