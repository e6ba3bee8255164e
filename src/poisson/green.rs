//! The Green's function of free space, as the modes of a grid that is padded twofold.
//!
//! Cut off beyond the box's diagonal, it has a smooth transform (Vico, Greengard and Ferrando, 2016). That is
//! sampled on a grid so wide that no image reaches the box, and the offsets within the box are kept.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::Complex64;

use crate::grid::{Axis, Block, PerAxis};
use crate::kernels::fft::real_fft::RealFft;
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::MOST_LANES;

/// This rank's columns of the factor of each mode.
pub struct Green {
    /// For the potential, and then for the derivative along each axis, less its factor `ik`.
    pub tables: Vec<Vec<f64>>,
    /// Where the entries of each amplitude of a column begin.
    pub offsets: Vec<usize>,
}

/// The transform of the function that is cut off at `reach`. In a plane that is `ln(r/reach)/2π`, which
/// has no jump, and no unit.
fn transform(dimensions: usize, reach: f64, k: f64) -> f64 {
    let phase = reach * k;
    match (dimensions, k == 0.0) {
        (2, true) => -0.25 * reach * reach,
        (2, false) => (libm::j0(phase) - 1.0) / (k * k),
        (_, true) => -0.5 * reach * reach,
        (_, false) => -2.0 * (libm::sin(0.5 * phase) / k).powi(2),
    }
}

/// Along one axis, turns the samples of a transform into the modes of the padded grid.
struct Narrowing {
    /// The distance of the samples' wave numbers, and that of the modes'.
    fundamentals: [f64; 2],
    ffts: [RealFft; 2],
    spectra: [Vec<Complex64>; 2],
    lines: [Vec<f64>; 2],
}

impl Narrowing {
    fn new(axis: &Axis, reach: f64) -> Self {
        let least = axis.points as f64 + reach / axis.spacing();
        let sizes = [(least as usize + 2).next_multiple_of(16), 2 * axis.points];
        Self {
            fundamentals: [TAU / (sizes[0] as f64 * axis.spacing()), PI / axis.length()],
            ffts: sizes.map(RealFft::new),
            spectra: sizes.map(|size| vec![Complex64::ZERO; size / 2 + 1]),
            lines: sizes.map(|size| vec![0.0; size]),
        }
    }

    /// The samples that it takes, and the modes that it gives.
    fn counts(&self) -> [usize; 2] {
        self.spectra.each_ref().map(Vec::len)
    }

    /// The cut makes a kink, so a derivative is taken before it.
    fn apply(&mut self, samples: impl Iterator<Item = f64>, is_derivative: bool) -> Vec<f64> {
        let ([wide_fft, fft], [wide_spectrum, spectrum]) = (&mut self.ffts, &mut self.spectra);
        let [wide, line] = &mut self.lines;
        for (mode, (to, sample)) in wide_spectrum.iter_mut().zip(samples).enumerate() {
            let slope = Complex64::new(0.0, mode as f64 * self.fundamentals[0]);
            *to = if is_derivative {
                slope * sample
            } else {
                sample.into()
            };
        }
        wide_fft.inverse(wide_spectrum, wide);
        let half = line.len() / 2;
        line[..half].copy_from_slice(&wide[..half]);
        line[half] = 0.0;
        line[half + 1..].copy_from_slice(&wide[wide.len() + 1 - half..]);
        fft.forward(line, spectrum);
        let factor = |(mode, value): (usize, &Complex64)| match is_derivative {
            true => value.im / (mode.max(1) as f64 * self.fundamentals[1]),
            false => value.re,
        };
        spectrum
            .iter()
            .enumerate()
            .map(factor)
            .map(|factor| factor / wide.len() as f64)
            .collect()
    }
}

impl Green {
    /// For the modes of the amplitudes of a column, and of those of a row, of which it keeps its `own`.
    pub fn new(
        block: &Block,
        [in_column, in_row]: [&[PerAxis<usize>]; 2],
        own: Range<usize>,
    ) -> Self {
        let (dimensions, last) = (block.dimensions(), block.dimensions() - 1);
        let reach = block.axes.iter().map(Axis::length).fold(0.0, f64::hypot);
        let mut axes: Vec<_> = block
            .axes
            .iter()
            .map(|axis| Narrowing::new(axis, reach))
            .collect();
        let (along_row, along_column) = axes.split_last_mut().expect("two axes or three");
        let mut shape = block.clone();
        shape.axes[last].points = own.len();
        for (axis, narrowing) in shape.axes.iter_mut().zip(&*along_column) {
            axis.points = narrowing.counts()[0];
        }

        // Without the derivative along the rows, and with it.
        let mut halfway = [Vec::new(), Vec::new()];
        for first in (0..shape.points()).step_by(own.len().max(1)) {
            let modes = shape.indices(first).into_iter().zip(&*along_column);
            let across = modes
                .map(|(mode, axis)| mode as f64 * axis.fundamentals[0])
                .fold(0.0, f64::hypot);
            let sample = |mode| {
                transform(
                    dimensions,
                    reach,
                    across.hypot(mode as f64 * along_row.fundamentals[0]),
                )
            };
            let samples: Vec<f64> = (0..along_row.counts()[0]).map(sample).collect();
            for (table, is_derivative) in halfway.iter_mut().zip([false, true]) {
                let modes = along_row.apply(samples.iter().copied(), is_derivative);
                table.extend(in_row[own.clone()].iter().map(|mode| modes[mode[0]]));
            }
        }

        let mut narrow = shape.clone();
        let table = |derivative: Option<usize>| {
            let mut values = halfway[usize::from(derivative == Some(last))].clone();
            narrow = shape.clone();
            for (axis, narrowing) in along_column
                .iter_mut()
                .enumerate()
                .filter(|_| !own.is_empty())
            {
                let from = Lines::along(&narrow, axis);
                narrow.axes[axis].points = narrowing.counts()[1];
                let mut result = vec![0.0; narrow.points()];
                for (start, target) in from
                    .starts(values.len())
                    .zip(Lines::along(&narrow, axis).starts(result.len()))
                {
                    let samples = values[start..].iter().step_by(from.stride).copied();
                    let modes = narrowing.apply(samples, derivative == Some(axis));
                    result[target..]
                        .iter_mut()
                        .step_by(from.stride)
                        .zip(modes)
                        .for_each(|(to, from)| *to = from);
                }
                values = result;
            }
            values.extend([0.0; MOST_LANES]);
            values
        };
        let mut tables: Vec<_> = [None]
            .into_iter()
            .chain((0..dimensions).map(Some))
            .map(table)
            .collect();
        if dimensions == 2 && own.contains(&0) {
            let wide = block.doubled();
            tables[0][0] += libm::log(reach) / TAU * wide.cell_volume() * wide.points() as f64;
        }
        let offset = |modes: &PerAxis<usize>| {
            (0..)
                .zip(modes)
                .map(|(axis, mode)| mode * narrow.stride(axis))
                .sum()
        };
        Self {
            tables,
            offsets: in_column.iter().map(offset).collect(),
        }
    }
}
