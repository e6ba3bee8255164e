//! The loops behind a sweep or a derivative with a finite stencil.
//!
//! Lines are copied with their ghost cells, already moved by the whole part of the shift. What is left is
//! `new_i = base_i + a·(f_i - f_{i-1}) + b·(S_i - S_{i-1})`, with the slopes `S` of the reconstruction.

use std::array;

use super::aligned::Aligned;
use super::reconstruction::{Cells, MAX_CELLS, Stencil, unrolled};
use super::simd::{Math, Simd, WIDEST_VECTOR};
use super::sweep::Lines;
use crate::grid::Boundary;

#[derive(Clone, Copy)]
pub enum Operation<'a> {
    Shift { cells: f64, positive: bool },
    AddDerivative { source: &'a [f64], factor: f64, from_left: bool },
}

pub struct Scratch {
    padded: Aligned,
    slopes: Aligned,
}

impl Scratch {
    pub fn new(shapes: &[Vec<usize>]) -> Self {
        let padded_size = |shape: &Vec<usize>| {
            let points: usize = shape.iter().product();
            points + points / shape.iter().min().unwrap_or(&1) * MAX_CELLS
        };
        let size = shapes.iter().map(padded_size).max().unwrap_or(0) + WIDEST_VECTOR;
        Self { padded: Aligned::zeros(size), slopes: Aligned::zeros(size) }
    }
}

/// The numbers that stand for an operation in the formula above.
#[derive(Clone, Copy)]
struct Update {
    whole_cells: i64,
    fraction: f64,
    of_difference: f64,
    of_slopes: f64,
}

impl Update {
    #[inline(always)]
    fn of(operation: Operation) -> Self {
        match operation {
            Operation::Shift { cells, .. } => {
                let whole = cells.floor();
                let fraction = cells - whole;
                let of_slopes = -0.5 * fraction * (1.0 - fraction);
                Self {
                    whole_cells: whole.clamp(-1e18, 1e18) as i64,
                    fraction,
                    of_difference: -fraction,
                    of_slopes,
                }
            }
            Operation::AddDerivative { factor, from_left: true, .. } => {
                Self { whole_cells: 0, fraction: 0.0, of_difference: factor, of_slopes: 0.5 * factor }
            }
            Operation::AddDerivative { factor, from_left: false, .. } => {
                Self { whole_cells: -1, fraction: 1.0, of_difference: factor, of_slopes: -0.5 * factor }
            }
        }
    }
}

pub fn apply<S: Stencil>(
    simd: Simd,
    scratch: &mut Scratch,
    block: &mut [f64],
    lines: Lines,
    operation: Operation,
) {
    simd.run(
        #[inline(always)]
        |math| {
            let update = Update::of(operation);
            let stencil = S::at(update.fraction);
            let (size, padded_size) = (lines.points * lines.stride, (lines.points + S::CELLS) * lines.stride);
            let source =
                if let Operation::AddDerivative { source, .. } = operation { source } else { &*block };
            let first_cell = -update.whole_cells - S::REACH as i64;
            for (sheet, padded) in source.chunks_exact(size).zip(scratch.padded.chunks_exact_mut(padded_size))
            {
                pad(sheet, lines, first_cell, padded);
            }
            let taps = if S::IS_LINEAR { taps(math, &stencil, update) } else { [0.0; MAX_CELLS] };
            for (index, out) in block.chunks_exact_mut(size).enumerate() {
                let sheet =
                    Sheet { math, padded: &scratch.padded[index * padded_size..], stride: lines.stride };
                let slopes = &mut scratch.slopes[..];
                match operation {
                    Operation::Shift { positive: true, .. } => {
                        sheet.shift_clipped(&stencil, update, slopes, out)
                    }
                    Operation::Shift { .. } if S::IS_LINEAR => sheet.convolve::<S, false>(taps, out),
                    Operation::Shift { .. } => sheet.reconstruct::<S, false>(&stencil, update, slopes, out),
                    _ if S::IS_LINEAR => sheet.convolve::<S, true>(taps, out),
                    _ => sheet.reconstruct::<S, true>(&stencil, update, slopes, out),
                }
            }
        },
    );
}

/// Fills `padded` with the cells from `first_cell` on, which may lie any distance outside the line.
#[inline(always)]
pub fn pad(sheet: &[f64], lines: Lines, first_cell: i64, padded: &mut [f64]) {
    let points = lines.points as i64;
    match lines.boundary {
        Boundary::Periodic => {
            let (mut start, mut rest) = (first_cell.rem_euclid(points) as usize * lines.stride, padded);
            while !rest.is_empty() {
                let (piece, tail) = rest.split_at_mut(rest.len().min(sheet.len() - start));
                piece.copy_from_slice(&sheet[start..start + piece.len()]);
                (start, rest) = (0, tail);
            }
        }
        Boundary::Zero => {
            let inside = &sheet[first_cell.clamp(0, points) as usize * lines.stride..];
            let leading = ((-first_cell).max(0) as usize).saturating_mul(lines.stride).min(padded.len());
            let (before, rest) = padded.split_at_mut(leading);
            let (middle, after) = rest.split_at_mut(inside.len().min(rest.len()));
            before.fill(0.0);
            middle.copy_from_slice(&inside[..middle.len()]);
            after.fill(0.0);
        }
    }
}

/// The update of a linear reconstruction as weights of the differences between neighbours. Weights of the
/// values themselves would not sum to exactly one, and the mass would drift.
#[inline(always)]
fn taps<S: Stencil>(math: Math, stencil: &S, update: Update) -> Cells {
    let mut taps = [0.0; MAX_CELLS];
    taps[S::REACH - 1] = update.of_difference;
    for jump in 0..S::CELLS - 1 {
        let step = array::from_fn(|cell| if cell > jump { 1.0 } else { 0.0 });
        let response = update.of_slopes * stencil.slope(math, step);
        taps[jump] -= response;
        taps[jump + 1] += response;
    }
    taps
}

/// `stride` interleaved lines with their ghost cells.
#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    pub math: Math,
    pub padded: &'a [f64],
    pub stride: usize,
}

impl<'a> Sheet<'a> {
    /// `count` values, `cell` cells into the padded lines.
    #[inline(always)]
    pub fn from(self, cell: usize, count: usize) -> &'a [f64] {
        &self.padded[cell * self.stride..][..count]
    }

    /// The first `width` of [`Self::from`], cut to one length so that indexing them needs no checks.
    #[inline(always)]
    pub fn neighbours(self, width: usize, count: usize) -> [&'a [f64]; MAX_CELLS + 1] {
        let mut neighbours = [self.from(0, count); MAX_CELLS + 1];
        unrolled!(for cell in 1..width => neighbours[cell] = self.from(cell, count));
        neighbours
    }

    #[inline(always)]
    fn convolve<S: Stencil, const ADD: bool>(self, taps: Cells, out: &mut [f64]) {
        let f = self.neighbours(S::CELLS + 1, out.len());
        #[expect(clippy::needless_range_loop)]
        for i in 0..out.len() {
            let mut change = taps[0] * (f[1][i] - f[0][i]);
            unrolled!(for k in 1..S::CELLS => change = self.math.mul_add(taps[k], f[k + 1][i] - f[k][i], change));
            out[i] = change + if ADD { out[i] } else { f[S::REACH][i] };
        }
    }

    /// The slopes of the cells `i - 1` and `i` for the first `count` values `i`.
    #[inline(always)]
    fn slopes<'s, S: Stencil>(self, stencil: &S, count: usize, slopes: &'s mut [f64]) -> [&'s [f64]; 2] {
        let needed = self.math.whole_vectors(count + self.stride);
        let (f, slopes) = (self.neighbours(S::CELLS, needed), &mut slopes[..needed]);
        for i in 0..needed {
            let mut cells = [0.0; MAX_CELLS];
            unrolled!(for k in 0..S::CELLS => cells[k] = f[k][i]);
            slopes[i] = stencil.slope(self.math, cells);
        }
        [&slopes[..count], &slopes[self.stride..][..count]]
    }

    #[inline(always)]
    fn reconstruct<S: Stencil, const ADD: bool>(
        self,
        stencil: &S,
        update: Update,
        slopes: &mut [f64],
        out: &mut [f64],
    ) {
        let count = out.len();
        let [left_slope, slope] = self.slopes(stencil, count, slopes);
        let (left, centre) = (self.from(S::REACH - 1, count), self.from(S::REACH, count));
        for i in 0..count {
            let bend = update.of_slopes * (slope[i] - left_slope[i]);
            let change = self.math.mul_add(update.of_difference, centre[i] - left[i], bend);
            out[i] = change + if ADD { out[i] } else { centre[i] };
        }
    }

    /// A shift in which the mass that leaves a cell is clipped to what the cell holds.
    #[inline(always)]
    fn shift_clipped<S: Stencil>(self, stencil: &S, update: Update, slopes: &mut [f64], out: &mut [f64]) {
        let count = out.len();
        let [left_slope, slope] = self.slopes(stencil, count, slopes);
        let (left, centre) = (self.from(S::REACH - 1, count), self.from(S::REACH, count));
        for i in 0..count {
            let leaving = clip(update.fraction * centre[i] - update.of_slopes * slope[i], centre[i]);
            let arriving = clip(update.fraction * left[i] - update.of_slopes * left_slope[i], left[i]);
            out[i] = (centre[i] - leaving) + arriving;
        }
    }
}

/// `value` limited to `[0, most]`. A NaN stays one, for the watchdog to find.
#[inline(always)]
fn clip(value: f64, most: f64) -> f64 {
    let value = if value < 0.0 { 0.0 } else { value };
    if value > most { most } else { value }
}
