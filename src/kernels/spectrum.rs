//! The Fourier modes of as many real blocks as a vector has lanes.
//!
//! A real line of `N` points has `N` real amplitudes, and they take its place: first the mean, then on an even line
//! the Nyquist mode, then a real and an imaginary part for each other mode, in an order of the transform's choosing.

use num_complex::Complex64;

use super::aligned::Aligned;
use super::bundle::{Bundle, Merge};
use super::complex::Complex;
use super::lane_fft::LaneFft;
use super::real_fft::RealFft;
use super::simd::{Kernel, Math, Simd};
use super::sweep::Lines;
use super::vector::{MOST_LANES, Vector};
use crate::grid::{Axis, Block};

/// The transform of a line in each lane.
pub(super) enum Transform {
    AcrossLanes(LaneFft),
    /// For the lengths that the other cannot take.
    LineByLine(RealFft, Vec<f64>, Vec<Complex64>),
}

impl Transform {
    pub fn new(points: usize) -> Self {
        let line_by_line = || {
            Self::LineByLine(
                RealFft::new(points),
                vec![0.0; points],
                vec![Complex64::ZERO; points / 2 + 1],
            )
        };
        LaneFft::new(points).map_or_else(line_by_line, Self::AcrossLanes)
    }

    /// What a forward and an inverse transform multiply a line by.
    pub fn gain(&self) -> f64 {
        match self {
            Self::AcrossLanes(fft) => 2.0 * fft.points() as f64,
            Self::LineByLine(_, line, _) => line.len() as f64,
        }
    }

    /// The mode of each amplitude.
    fn modes(&self, points: usize) -> Vec<usize> {
        let mut modes: Vec<_> = match self {
            Self::AcrossLanes(fft) => fft
                .modes_by_place()
                .into_iter()
                .flat_map(|mode| [mode; 2])
                .collect(),
            Self::LineByLine(..) => (0..points).map(|index| (index + points % 2) / 2).collect(),
        };
        if points.is_multiple_of(2) {
            modes[1] = points / 2;
        }
        modes
    }

    /// Multiplies the modes from the mean to the Nyquist mode in the first `lanes`, and all of them by the gain.
    #[inline(always)]
    pub fn filter<V: Vector>(
        &mut self,
        math: Math,
        lines: &mut Aligned,
        multipliers: &mut Aligned,
        lanes: usize,
    ) {
        match self {
            Self::AcrossLanes(fft) => {
                let multipliers = Complex::pairs(multipliers.vectors::<V>(fft.points() + 2));
                fft.filter(math, lines.vectors(fft.points()), multipliers);
            }
            Self::LineByLine(fft, line, spectrum) => {
                each_lane(lines, V::LANES, lanes, line, |lane, line| {
                    fft.forward(line, spectrum);
                    for (mode, parts) in spectrum
                        .iter_mut()
                        .zip(multipliers.chunks_exact(2 * V::LANES))
                    {
                        *mode *= Complex64::new(parts[lane], parts[V::LANES + lane]);
                    }
                    fft.inverse(spectrum, line);
                })
            }
        }
    }

    #[inline(always)]
    fn apply<V: Vector>(&mut self, math: Math, lines: &mut Aligned, direction: Direction) {
        match (self, direction) {
            (Self::AcrossLanes(fft), Direction::Forward) => {
                fft.forward::<V>(math, lines.vectors(fft.points()))
            }
            (Self::AcrossLanes(fft), Direction::Inverse) => {
                fft.inverse::<V>(math, lines.vectors(fft.points()))
            }
            (Self::LineByLine(fft, line, spectrum), _) => {
                each_lane(lines, V::LANES, V::LANES, line, |_, line| {
                    let (singles, half) = (2 - line.len() % 2, line.len() / 2);
                    let pairs = 1..line.len().div_ceil(2);
                    if direction == Direction::Forward {
                        fft.forward(line, spectrum);
                        line[..singles]
                            .copy_from_slice(&[spectrum[0].re, spectrum[half].re][..singles]);
                        line[singles..].copy_from_slice(bytemuck::cast_slice(&spectrum[pairs]));
                    } else {
                        (spectrum[half], spectrum[0]) = (line[singles - 1].into(), line[0].into());
                        spectrum[pairs].copy_from_slice(bytemuck::cast_slice(&line[singles..]));
                        fft.inverse(spectrum, line);
                    }
                })
            }
        }
    }
}

/// Lends `work` the first `lanes` of vectors of `width` lanes, one after the other, as a contiguous `line`.
fn each_lane(
    vectors: &mut [f64],
    width: usize,
    lanes: usize,
    line: &mut [f64],
    mut work: impl FnMut(usize, &mut [f64]),
) {
    for lane in 0..lanes {
        line.iter_mut()
            .zip(vectors.chunks_exact(width))
            .for_each(|(value, vector)| *value = vector[lane]);
        work(lane, line);
        line.iter()
            .zip(vectors.chunks_exact_mut(width))
            .for_each(|(value, vector)| vector[lane] = *value);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Inverse,
}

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
        let room = |points: usize| Aligned::zeros(points * MOST_LANES);
        Self {
            simd,
            axes: block.axes.iter().enumerate().map(axis).collect(),
            points: block.points(),
            values: room(block.points()),
            spare: room(block.points()),
            line: room(block.shape().into_iter().max().unwrap_or(0)),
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

    /// Turns the amplitudes into those of `factor` times a derivative, which drops the Nyquist mode.
    pub fn differentiate(&mut self, axis: usize, factor: f64) {
        self.work(Work::Differentiate { axis, factor });
    }

    /// Multiplies each amplitude by `symbol` of the sum of its entry in `squares` and its lane's in `lane_squares`.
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
        for lane in 0..V::LANES {
            if let Some(row) = rows.get_mut(lane) {
                tile[lane].write_to(&mut row[first..]);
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
