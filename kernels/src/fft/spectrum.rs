//! The Fourier modes of as many real blocks as a vector has lanes.

use super::transform::{Direction, Transform};
use crate::grid::{Axis, Block};
use crate::memory::aligned::Aligned;
use crate::memory::bundle::{Bundle, Merge};
use crate::memory::lines::Lines;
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
            values: workspace(block.points()),
            spare: workspace(block.points()),
            line: workspace(block.shape().into_iter().max().unwrap_or(0)),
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
                values,
                line,
                ..
            },
            work,
        ) = self;
        match work {
            Work::ReadRows(rows) => read_rows::<V>(rows, values.vectors(*points)),
            Work::WriteRows(rows) => write_rows::<V>(values.vectors(*points), rows),
            Work::ReadColumns(bundle, first) => {
                bundle.read_lines::<V>(first, 0, 1, values.vectors(*points))
            }
            Work::WriteColumns(bundle, first) => {
                bundle.merge_lines::<V>(first, 0, 1, values.vectors(*points), Merge::Replace)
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

/// Lanes without a row repeat the last.
#[inline(always)]
fn read_rows<V: Vector>(rows: &[&[f64]], vectors: &mut [V]) {
    let rows: [&[f64]; MOST_LANES] =
        std::array::from_fn(|lane| &rows[lane.min(rows.len() - 1)][..vectors.len()]);
    let in_tiles = vectors.len() - vectors.len() % V::LANES;
    for (first, vectors) in (0..)
        .step_by(V::LANES)
        .zip(vectors.chunks_exact_mut(V::LANES))
    {
        let mut tile = [V::from(0.0); MOST_LANES];
        for lane in 0..V::LANES {
            tile[lane] = V::from_slice(&rows[lane][first..]);
        }
        vectors.copy_from_slice(&V::transposed(tile)[..V::LANES]);
    }
    for (cell, vector) in vectors.iter_mut().enumerate().skip(in_tiles) {
        *vector = V::from_slice(&rows.map(|row| row[cell]));
    }
}

#[inline(always)]
fn write_rows<V: Vector>(vectors: &[V], rows: &mut [&mut [f64]]) {
    for (first, vectors) in (0..).step_by(V::LANES).zip(vectors.chunks_exact(V::LANES)) {
        let mut tile = [V::from(0.0); MOST_LANES];
        tile[..V::LANES].copy_from_slice(vectors);
        let tile = V::transposed(tile);
        for (lane, cells) in tile[..V::LANES].iter().enumerate() {
            if let Some(row) = rows.get_mut(lane) {
                cells.write_to(&mut row[first..]);
            }
        }
    }
    for (cell, vector) in vectors
        .iter()
        .enumerate()
        .skip(vectors.len() - vectors.len() % V::LANES)
    {
        rows.iter_mut()
            .zip(vector.lanes())
            .for_each(|(row, value)| row[cell] = value);
    }
}
