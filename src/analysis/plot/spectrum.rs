//! The ω-k diagram: how much of a field travels as each wave `cos(kx - ωt)`.

use std::f64::consts::{PI, TAU};

use ndarray::Array2;
use num_complex::Complex64;
use rustfft::FftPlanner;

use super::heatmap::{ColourMap, heatmap};
use super::plane::SIZE;
use crate::analysis::results::Results;
use crate::grid::{Axis, Boundary};

const FEWEST_TIMES: usize = 32;
const MOST_MODES: usize = 256;
/// The decades of amplitude that have colours, and those that must be in the picture.
const DECADES: f64 = 5.0;
const FRAMED_DECADES: f64 = 3.0;

/// Some Fourier modes along x, at a series of times.
pub struct Waves {
    length: f64,
    times: Vec<f64>,
    modes: Vec<(usize, Vec<Complex64>)>,
}

impl Waves {
    /// From the columns with this `suffix`, which is empty for `E` along x.
    pub fn of_history(run: &Results, suffix: &str) -> Option<Self> {
        let case = run.case.as_ref()?;
        let column = |part: &str, mode: usize| {
            ["", "_x"]
                .iter()
                .find_map(|axis| run.history.column(&format!("{part}_{mode}{axis}{suffix}")))
        };
        let series = |&mode: &usize| {
            let parts = column("mode", mode)?
                .into_iter()
                .zip(column("phase", mode)?);
            Some((
                mode,
                parts
                    .map(|(size, phase)| Complex64::from_polar(size, phase))
                    .collect(),
            ))
        };
        let modes: Vec<_> = case.modes.as_ref()?.iter().filter_map(series).collect();
        let (length, times) = (
            case.grid.space.axes[0].length(),
            run.history.column("time")?,
        );
        (!modes.is_empty() && times.len() >= FEWEST_TIMES).then_some(Self {
            length,
            times,
            modes,
        })
    }

    pub fn of_profiles(axis: &Axis, profiles: &[(f64, &[f64])]) -> Option<Self> {
        let fft = FftPlanner::new().plan_fft_forward(axis.points);
        let highest = (axis.points - 1) / 2;
        let mut modes: Vec<_> = (1..=highest.min(MOST_MODES))
            .map(|mode| (mode, Vec::new()))
            .collect();
        for (_, values) in profiles {
            let mut line: Vec<Complex64> = values.iter().map(Complex64::from).collect();
            line.resize(axis.points, Complex64::ZERO);
            fft.process(&mut line);
            modes
                .iter_mut()
                .for_each(|(mode, series)| series.push(line[*mode]));
        }
        let times: Vec<_> = profiles.iter().map(|profile| profile.0).collect();
        (times.len() >= FEWEST_TIMES).then_some(Self {
            length: axis.length(),
            times,
            modes,
        })
    }

    /// `series` at evenly spaced times, in a Hann window.
    fn windowed(&self, series: &[Complex64]) -> Vec<Complex64> {
        let (times, last) = (&self.times, self.times.len() - 1);
        let sample = |index: usize| {
            let part = index as f64 / last as f64;
            let time = times[0] + part * (times[last] - times[0]);
            let after = times.partition_point(|&known| known < time).clamp(1, last);
            let share = (time - times[after - 1]) / (times[after] - times[after - 1]);
            (series[after - 1] * (1.0 - share) + series[after] * share) * (PI * part).sin().powi(2)
        };
        (0..=last).map(sample).collect()
    }

    /// A PNG, unless there is no field.
    pub fn diagram(&self) -> Option<Vec<u8>> {
        let (count, bins) = (self.times.len(), (4 * self.times.len()).next_power_of_two());
        let fft = FftPlanner::new().plan_fft_inverse(bins);
        let spectrum = |(mode, series): &(usize, Vec<Complex64>)| {
            let mut line = self.windowed(series);
            line.resize(bins, Complex64::ZERO);
            fft.process(&mut line);
            line.rotate_left(bins / 2);
            (
                *mode,
                line.iter()
                    .map(|value| value.norm().log10())
                    .collect::<Vec<_>>(),
            )
        };
        let spectra: Vec<_> = self.modes.iter().map(spectrum).collect();
        let top = spectra
            .iter()
            .flat_map(|(_, logs)| logs)
            .copied()
            .reduce(f64::max)
            .filter(|top| top.is_finite())?;
        let (mut highest_mode, mut reach) = (1, 1);
        for (mode, logs) in &spectra {
            for bin in (0..bins).filter(|&bin| logs[bin] > top - FRAMED_DECADES) {
                (highest_mode, reach) =
                    (highest_mode.max(*mode), reach.max(bin.abs_diff(bins / 2)));
            }
        }
        let reach = (reach + reach / 4).min(bins / 2 - 1);
        let (shown, rows) = (2 * reach + 1, (2 * reach + 1).min(SIZE[1]));
        let mut image = Array2::from_elem((highest_mode, rows), -DECADES);
        for (mode, logs) in spectra.iter().filter(|(mode, _)| *mode <= highest_mode) {
            for (bin, log) in logs[bins / 2 - reach..][..shown].iter().enumerate() {
                let pixel = &mut image[[mode - 1, bin * rows / shown]];
                *pixel = pixel.max(log - top);
            }
        }
        let bin_width =
            TAU * (count - 1) as f64 / ((self.times[count - 1] - self.times[0]) * bins as f64);
        let axis = |name, first: f64, length: f64, points| Axis {
            name,
            min: first,
            max: first + length,
            points,
            boundary: Boundary::Periodic,
        };
        let (fundamental, height) = (TAU / self.length, bin_width * shown as f64);
        let axes = [
            axis(
                "k",
                fundamental,
                fundamental * highest_mode as f64,
                highest_mode,
            ),
            axis("ω", 0.5 * height * (1.0 / rows as f64 - 1.0), height, rows),
        ];
        let map = ColourMap::spanning(-DECADES, 0.0, -DECADES);
        Some(
            heatmap(
                "waves cos(kx - ωt)",
                "log10 of the relative amplitude",
                &axes,
                &image,
                &map,
            )
            .to_png(),
        )
    }
}
