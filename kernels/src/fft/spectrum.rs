//! The Fourier modes of as many real blocks as a vector has lanes.

use super::transform::{Direction, Transform};
use crate::grid::PerAxis;
use crate::grid::{Axis, Block};
use crate::memory::aligned::Aligned;
use crate::memory::bundle::{Bundle, Merge};
use crate::memory::lines::Lines;
use crate::memory::tiles::{merge_rows, read_rows};
use crate::simd::{Kernel, MOST_LANES, Math, Simd, Vector};

struct SpectralAxis {
    lines: Lines,
    transform: Transform,
    /// Of each amplitude.
    wave_numbers: Vec<f64>,
}

/// One thread's blocks, one in each lane, as values or as amplitudes.
pub struct Spectra {
    simd: Simd,
    axes: Vec<SpectralAxis>,
    points: usize,
    /// Where each point of a smaller block lies in this one, which pads it with zeros.
    inner: Vec<usize>,
    values: Aligned,
    spare: Aligned,
    line: Aligned,
}

/// What [`Spectra`] does with vectors.
enum Work<'a, 'b> {
    ReadRows(&'a [&'a [f64]]),
    WriteRows(&'a mut [&'b mut [f64]]),
    ReadColumns(&'a Bundle<'b>, usize),
    WriteColumns(&'a mut Bundle<'b>, usize),
    Transform(Direction),
    Differentiate { axis: usize, factor: f64 },
    Weigh(&'a [f64], &'a [usize]),
}

impl Spectra {
    pub fn new(simd: Simd, block: &Block) -> Self {
        let axis = |(index, axis): (usize, &Axis)| {
            let transform = Transform::new(axis.points);
            let wave_numbers = transform
                .modes(axis.points)
                .into_iter()
                .map(|mode| axis.wave_number(mode))
                .collect();
            SpectralAxis {
                lines: Lines::along(block, index),
                transform,
                wave_numbers,
            }
        };
        let workspace = |points: usize| Aligned::zeros(points * MOST_LANES);
        Self {
            simd,
            axes: block.axes.iter().enumerate().map(axis).collect(),
            points: block.points(),
            inner: Vec::new(),
            values: workspace(block.points()),
            spare: workspace(block.points()),
            line: workspace(block.shape().into_iter().max().unwrap_or(0)),
        }
    }

    /// For a `block` that is padded to twice its size along each axis. A column has the points of `block`,
    /// and a row may have either size.
    pub fn padded(simd: Simd, block: &Block) -> Self {
        let wide = block.doubled();
        let place = |point| {
            (0..)
                .zip(block.indices(point))
                .map(|(axis, index)| index * wide.stride(axis))
                .sum()
        };
        Self {
            inner: (0..block.points()).map(place).collect(),
            ..Self::new(simd, &wide)
        }
    }

    pub fn lanes(&self) -> usize {
        self.simd.lanes()
    }

    /// What [`Direction::Forward`] and then [`Direction::Inverse`] multiply a block by.
    pub fn gain(&self) -> f64 {
        self.axes.iter().map(|axis| axis.transform.gain()).product()
    }

    /// The mean of the first lane's block, after [`Direction::Forward`].
    pub fn mean(&self) -> f64 {
        self.values[0] / self.gain()
    }

    /// `|k|²` of each amplitude.
    pub fn squares(&self) -> Vec<f64> {
        let along = |axis: &SpectralAxis, index: usize| {
            axis.wave_numbers[index / axis.lines.stride % axis.lines.points].powi(2)
        };
        (0..self.points)
            .map(|index| self.axes.iter().map(|axis| along(axis, index)).sum())
            .collect()
    }

    /// For each amplitude, its mode number along each axis, without the sign.
    pub fn modes(&self) -> Vec<PerAxis<usize>> {
        let modes = |axis: &SpectralAxis| axis.transform.modes(axis.lines.points);
        let modes: Vec<_> = self.axes.iter().map(modes).collect();
        let at = |index: usize| {
            let along = |(SpectralAxis { lines, .. }, modes): (&SpectralAxis, &Vec<usize>)| {
                let mode = modes[index / lines.stride % lines.points];
                mode.min(lines.points - mode)
            };
            self.axes.iter().zip(&modes).map(along).collect()
        };
        (0..self.points).map(at).collect()
    }

    fn work(&mut self, work: Work) {
        self.simd.run_kernel((self, work));
    }

    /// Takes a block from each of at most [`Self::lanes`] rows.
    pub fn read_rows(&mut self, rows: &[&[f64]]) {
        self.work(Work::ReadRows(rows));
    }

    pub fn write_rows(&mut self, rows: &mut [&mut [f64]]) {
        self.work(Work::WriteRows(rows));
    }

    /// Takes a block from each column from `first` on.
    pub fn read_columns(&mut self, bundle: &Bundle, first: usize) {
        self.work(Work::ReadColumns(bundle, first));
    }

    pub fn write_columns(&mut self, bundle: &mut Bundle, first: usize) {
        self.work(Work::WriteColumns(bundle, first));
    }

    pub fn transform(&mut self, direction: Direction) {
        self.work(Work::Transform(direction));
    }

    /// Turns the amplitudes into those of `factor` times a derivative, which drops the Nyquist
    /// mode.
    pub fn differentiate(&mut self, axis: usize, factor: f64) {
        self.work(Work::Differentiate { axis, factor });
    }

    /// Multiplies each amplitude by `symbol` of the sum of its entry in `squares` and its lane's in
    /// `lane_squares`.
    pub fn multiply(&mut self, squares: &[f64], lane_squares: &[f64], symbol: impl Fn(f64) -> f64) {
        self.simd.run_kernel(Multiply {
            spectra: self,
            squares,
            lane_squares,
            symbol,
        });
    }

    /// Multiplies each amplitude by the entries of `table` from its one of `offsets` on, one for each lane.
    pub fn weigh(&mut self, table: &[f64], offsets: &[usize]) {
        self.work(Work::Weigh(table, offsets));
    }

    /// Runs `work`, and then puts back what the blocks were before it.
    pub fn on_a_copy(&mut self, work: impl FnOnce(&mut Self)) {
        let length = self.points * self.lanes();
        self.spare[..length].copy_from_slice(&self.values[..length]);
        work(self);
        std::mem::swap(&mut self.values, &mut self.spare);
    }
}

struct Multiply<'a, F> {
    spectra: &'a mut Spectra,
    squares: &'a [f64],
    lane_squares: &'a [f64],
    symbol: F,
}

impl<F: Fn(f64) -> f64> Kernel for Multiply<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, _: Math) {
        let Self {
            spectra,
            squares,
            lane_squares,
            symbol,
        } = self;
        let lane_squares = V::from_first_lanes(lane_squares);
        for (amplitude, &square) in spectra
            .values
            .vectors::<V>(spectra.points)
            .iter_mut()
            .zip(squares)
        {
            *amplitude = amplitude.zip(
                lane_squares + square.into(),
                #[inline(always)]
                |amplitude, square| amplitude * symbol(square),
            );
        }
    }
}

impl Kernel for (&mut Spectra, Work<'_, '_>) {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let (
            Spectra {
                axes,
                points,
                inner,
                values,
                line,
                ..
            },
            work,
        ) = self;
        let column = if inner.is_empty() {
            *points
        } else {
            inner.len()
        };
        match work {
            Work::ReadRows(rows) => {
                read_rows::<V>(rows, 0, values.vectors(rows[0].len()));
                pad::<V>(values.vectors(*points), inner, rows[0].len());
            }
            Work::WriteRows(rows) => {
                let length = rows[0].len();
                crop::<V>(values.vectors(*points), inner, length);
                merge_rows::<V>(values.vectors(length), rows, 0, Merge::Replace);
            }
            Work::ReadColumns(bundle, first) => {
                bundle.read_lines::<V>(first, 0, 1, values.vectors(column));
                pad::<V>(values.vectors(*points), inner, column);
            }
            Work::WriteColumns(bundle, first) => {
                crop::<V>(values.vectors(*points), inner, column);
                bundle.merge_lines::<V>(first, 0, 1, values.vectors(column), Merge::Replace)
            }
            Work::Weigh(table, offsets) => {
                for (amplitude, &offset) in values.vectors::<V>(*points).iter_mut().zip(offsets) {
                    *amplitude = *amplitude * V::from_slice(&table[offset..]);
                }
            }
            Work::Transform(direction) => {
                for SpectralAxis {
                    lines, transform, ..
                } in axes
                {
                    let is_whole = lines.points == *points;
                    for start in lines.starts(*points) {
                        let cells = (0..lines.points)
                            .map(|cell| (cell, start + cell * lines.stride))
                            .filter(|_| !is_whole);
                        cells.clone().for_each(|(cell, at)| {
                            line.vectors::<V>(lines.points)[cell] = values.vectors(*points)[at]
                        });
                        transform.apply::<V>(math, if is_whole { values } else { line }, direction);
                        cells.for_each(|(cell, at)| {
                            values.vectors::<V>(*points)[at] = line.vectors(lines.points)[cell]
                        });
                    }
                }
            }
            Work::Differentiate { axis, factor } => {
                let (
                    SpectralAxis {
                        lines,
                        wave_numbers,
                        ..
                    },
                    values,
                ) = (&axes[axis], values.vectors::<V>(*points));
                let singles = 2 - lines.points % 2;
                for start in lines.starts(*points) {
                    (0..singles).for_each(|cell| values[start + cell * lines.stride] = 0.0.into());
                    for cell in (singles..lines.points).step_by(2) {
                        let (re, factor) =
                            (start + cell * lines.stride, factor * wave_numbers[cell]);
                        (values[re], values[re + lines.stride]) = (
                            values[re + lines.stride] * (-factor).into(),
                            values[re] * factor.into(),
                        );
                    }
                }
            }
        }
    }
}

/// Spreads the first `given` of `vectors` to their `places`, with zeros between, unless they are all.
#[inline(always)]
fn pad<V: Vector>(vectors: &mut [V], places: &[usize], given: usize) {
    if given < vectors.len() {
        vectors[given..].fill(0.0.into());
        for (from, &to) in places.iter().enumerate().rev() {
            vectors[to] = std::mem::replace(&mut vectors[from], 0.0.into());
        }
    }
}

/// The opposite.
#[inline(always)]
fn crop<V: Vector>(vectors: &mut [V], places: &[usize], wanted: usize) {
    if wanted < vectors.len() {
        for (to, &from) in places.iter().enumerate() {
            vectors[to] = vectors[from];
        }
    }
}
