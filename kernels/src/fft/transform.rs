//! The transform of a real line in each lane of a vector.
//!
//! A line of `N` points has `N` real amplitudes, and they take its place: first the mean, then on
//! an even line the Nyquist mode, then a real and an imaginary part for each other mode, in an
//! order of the transform's choosing.

use num_complex::Complex64;

use super::complex::Complex;
use super::lane_fft::LaneFft;
use super::real_fft::RealFft;
use crate::memory::aligned::Aligned;
use crate::simd::{Math, Vector};

/// The transform of a line in each lane.
pub enum Transform {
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
    pub fn modes(&self, points: usize) -> Vec<usize> {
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

    /// Multiplies the modes from the mean to the Nyquist mode in the first `lanes`, and all of them
    /// by the gain.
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
    pub fn apply<V: Vector>(&mut self, math: Math, lines: &mut Aligned, direction: Direction) {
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

/// Lends `work` the first `lanes` of vectors of `width` lanes, one after the other, as a contiguous
/// `line`.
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
