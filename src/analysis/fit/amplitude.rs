//! The growth rate `γ` and the frequency `ω` of an amplitude.
//!
//! A standing wave has `amplitude² = e^(2γt)·(c₀ + c₁ cos 2ωt + c₂ sin 2ωt)`, which is fitted to
//! every sample, so the result does not hang on how well the peaks are resolved. Any other signal
//! gets a line through its logarithm.

use std::f64::consts::PI;

use serde::Serialize;

use super::least_squares::least_squares;
use super::swing::Swing;
use crate::analysis::results::Results;
use crate::error::{Error, Result};
use crate::figures::{exact, rounded};

/// The least fall of the logarithm on either side of a peak.
const PROMINENCE: f64 = 0.3;
/// Below this ratio of the oscillating part to `c₀`, the ripples belong to some other, weaker wave.
const STANDING_DEPTH: f64 = 0.5;
const ENOUGH_PEAKS: usize = 4;
/// The root-mean-square relative misfit above which a signal is not of either form.
const POOR_FIT: f64 = 0.05;
const FEWEST_SAMPLES: usize = 4;
/// With fewer from one peak to the next, a higher frequency may well be behind them.
const ENOUGH_SAMPLES_A_PEAK: f64 = 4.0;

#[derive(Debug, Serialize)]
pub struct Fit {
    pub column: String,
    pub from: f64,
    pub to: f64,
    pub growth_rate: f64,
    pub growth_rate_uncertainty: f64,
    /// Zero if nothing oscillates, and negative for a wave that travels backwards.
    pub frequency: f64,
    pub frequency_uncertainty: f64,
    /// If the column oscillates about a mean. The rate and the frequency are then those of that oscillation.
    pub mean: Option<f64>,
    pub samples: usize,
    pub peaks: usize,
    pub warnings: Vec<String>,
    #[serde(skip)]
    curve: Curve,
    #[serde(skip)]
    swing: Option<Swing>,
    /// Of the amplitude, that the column goes as.
    #[serde(skip)]
    power: f64,
}

/// A time, and the logarithm of the amplitude then.
type Sample = (f64, f64);

#[derive(Clone, Copy, Debug)]
struct Curve {
    /// The middle of the window, from which time is counted, and the logarithm of the amplitude's
    /// scale there.
    origin: Sample,
    rate: f64,
    frequency: f64,
    coefficients: [f64; 3],
}

impl Fit {
    /// The default column is the field energy, or `energy_y` for a flow. The default window is the
    /// whole run.
    pub fn new(results: &Results, column: Option<&str>, window: [Option<f64>; 2]) -> Result<Self> {
        let column = column.unwrap_or(results.legend().field_column);
        let amplitude = column
            .strip_prefix("phase_")
            .map(|rest| format!("mode_{rest}"));
        let column = amplitude.as_deref().unwrap_or(column);
        let (times, values) = (results.column("time")?, results.column(column)?);
        let slack = 1e-11 * times.last().unwrap_or(&0.0);
        let inside = |time: f64| {
            window[0].is_none_or(|from| time >= from - slack)
                && window[1].is_none_or(|to| time <= to + slack)
        };
        let own = results
            .case
            .iter()
            .flat_map(|case| &case.diagnostics.columns);
        let is_own = own.into_iter().any(|own| own.name == column);
        let power = if is_own { 1.0 } else { power_of(column) };
        let plain = times
            .iter()
            .copied()
            .zip(values)
            .filter(|(time, value)| inside(*time) && value.is_finite());
        let plain: Vec<_> = plain.collect();
        let samples = plain
            .iter()
            .map(|&(time, value)| (time, value.abs().ln() / power));
        let samples: Vec<Sample> = samples.filter(|(_, log)| log.is_finite()).collect();
        if samples.len() < FEWEST_SAMPLES {
            return Err(Error::input(format!(
                "the window holds {} samples at which {column} is not zero, and a fit needs {FEWEST_SAMPLES}\n\
                 help: give --from below --to, within the history's t = 0 to {}",
                samples.len(),
                exact(*times.last().unwrap_or(&0.0))
            )));
        }
        let mut fit = Self {
            power,
            ..Self::of_samples(column, &samples)
        };
        let phases = column
            .strip_prefix("mode_")
            .and_then(|rest| results.history.column(&format!("phase_{rest}")));
        if let Some(phases) = phases.filter(|_| fit.frequency == 0.0) {
            let samples = times
                .iter()
                .copied()
                .zip(phases)
                .filter(|sample| (fit.from..=fit.to).contains(&sample.0));
            fit.add_travel(samples.collect());
        }
        let of_a_wave = [
            "mode_",
            "field_",
            "electric_",
            "magnetic_",
            "energy",
            "enstrophy",
        ];
        fit.try_swing(
            &plain,
            !is_own && of_a_wave.iter().any(|start| column.starts_with(start)),
        );
        if let Some(time) = results
            .recurrence_time(column)
            .filter(|&time| fit.to > time)
        {
            fit.warnings.push(format!(
                "the window passes the recurrence time {}; end it earlier, or use more velocity points",
                rounded(time, 1)
            ));
        }
        let spacing = (fit.to - fit.from) / (fit.samples - 1) as f64;
        if let Some(frequency) = results
            .slowest_light()
            .filter(|frequency| frequency * spacing > 0.5 * PI)
        {
            fit.warnings.push(format!(
                "light turns by over {} radians between two samples, so a wave of light would be mistaken for a slower one; to measure that, set time.max_dt = {:.1e}",
                rounded(frequency * spacing, 1),
                0.4 / frequency
            ));
        }
        Ok(fit)
    }

    fn of_samples(column: &str, samples: &[Sample]) -> Self {
        let line = Curve::line(samples);
        let peaks = peak_times(samples, line);
        let gaps: Vec<f64> = peaks.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // One gap is only as exact as the sampling, so the first guess counts the gaps across the
        // window.
        let guess = |usual: f64| {
            PI * gaps.iter().map(|gap| (gap / usual).round()).sum::<f64>()
                / gaps.iter().sum::<f64>()
        };
        let wave = median(&mut gaps.clone()).and_then(|usual| {
            Curve {
                frequency: guess(usual),
                ..line
            }
            .refined(samples)
        });
        let curve = wave
            .filter(|wave| {
                wave.coefficients[1].hypot(wave.coefficients[2])
                    > STANDING_DEPTH * wave.coefficients[0]
            })
            .unwrap_or(line);

        // What a fit misses is no noise but other modes, so the uncertainty is how far the two
        // halves disagree.
        let refit = |half: &[Sample]| {
            if curve.frequency == 0.0 {
                Curve::line(half)
            } else {
                curve.refined(half).unwrap_or(line)
            }
        };
        let [early, late] = <[_; 2]>::from(samples.split_at(samples.len() / 2)).map(refit);

        let misfit = (samples
            .iter()
            .map(|&sample| curve.residual(sample).powi(2))
            .sum::<f64>()
            / samples.len() as f64)
            .sqrt();
        let mut warnings = Vec::new();
        if peaks.len() < ENOUGH_PEAKS && (curve.frequency > 0.0 || misfit > POOR_FIT) {
            warnings.push(format!("the window has too few peaks ({}) for a reliable frequency, and is no pure exponential; widen or move it", peaks.len()));
        } else if misfit > POOR_FIT {
            warnings.push("the signal is not one linear mode throughout the window; leave out transients and saturation".into());
        }
        let spacing = (samples[samples.len() - 1].0 - samples[0].0) / (samples.len() - 1) as f64;
        if curve.frequency * spacing * ENOUGH_SAMPLES_A_PEAK > PI {
            warnings.push(format!(
                "samples {} apart are too sparse to tell this frequency from higher ones; lower \
                 output.history_every or the step",
                rounded(spacing, 2)
            ));
        }
        Self {
            column: column.to_owned(),
            from: samples[0].0,
            to: samples[samples.len() - 1].0,
            growth_rate: curve.rate,
            growth_rate_uncertainty: 0.5 * (early.rate - late.rate).abs(),
            frequency: curve.frequency,
            frequency_uncertainty: 0.5 * (early.frequency - late.frequency).abs(),
            samples: samples.len(),
            peaks: peaks.len(),
            warnings,
            curve,
            mean: None,
            swing: None,
            power: 1.0,
        }
    }

    /// Takes an oscillation about a mean, if that is what the `samples` show. In the amplitude of a wave
    /// it is only a ripple, unless nothing else happens.
    fn try_swing(&mut self, samples: &[(f64, f64)], is_amplitude: bool) {
        const POOR_SWING: f64 = 0.5;
        let is_level = (self.growth_rate * (self.to - self.from)).abs() < 0.5;
        let is_wanted = if self.frequency == 0.0 {
            is_level || samples.iter().any(|sample| sample.1 * samples[0].1 < 0.0)
        } else {
            !is_amplitude
        };
        let Some(swing) = is_wanted.then(|| Swing::of(samples)).flatten() else {
            return;
        };
        let has_clean_wave = self.frequency != 0.0 && self.warnings.is_empty();
        let ([rate, frequency], size) = (
            swing.root(),
            (swing.crest(0.5 * (self.from + self.to)) - swing.mean()).abs(),
        );
        if has_clean_wave && swing.mean().abs() < 0.1 * size {
            return;
        }
        // A ripple that is small beside the steady change of an amplitude is no oscillation of it.
        if is_amplitude
            && size
                < 0.25
                    * (self.power * self.growth_rate * (self.to - self.from) * swing.mean()).abs()
        {
            return;
        }
        (self.growth_rate, self.frequency, self.peaks) = (rate, frequency, swing.crossings / 2);
        [self.growth_rate_uncertainty, self.frequency_uncertainty] = swing.uncertainties(samples);
        (self.mean, self.swing) = (Some(swing.mean()), Some(swing));
        self.warnings.clear();
        if swing.misfit > POOR_SWING {
            self.warnings.push("the column oscillates, but not at one frequency, so this is only the strongest; try another window".into());
        }
        if frequency * (self.to - self.from) * ENOUGH_SAMPLES_A_PEAK
            > 2.0 * PI * samples.len() as f64
        {
            self.warnings.push("the samples are too sparse to tell this frequency from higher ones; lower output.history_every or the step".into());
        }
    }

    /// Takes the frequency of `cos(kx - ωt)` from its `phases`, if they turn at all.
    fn add_travel(&mut self, mut phases: Vec<Sample>) {
        /// In radians.
        const LEAST_TURN: f64 = 1e-6;
        let mut widest_stride = 0.0f64;
        for index in 1..phases.len() {
            let change = phases[index].1 - phases[index - 1].1;
            let stride = change - 2.0 * PI * (change / (2.0 * PI)).round();
            phases[index].1 = phases[index - 1].1 + stride;
            widest_stride = widest_stride.max(stride.abs());
        }
        let (early, late) = phases.split_at(phases.len() / 2);
        let [whole, early, late] = [&phases, early, late].map(|part| -Curve::line(part).rate);
        if whole.abs() * (self.to - self.from) > LEAST_TURN {
            (self.frequency, self.frequency_uncertainty) = (whole, 0.5 * (early - late).abs());
        }
        if widest_stride > 0.5 * PI {
            self.warnings.push("the phase jumps between samples, so the frequency is in doubt; lower output.history_every or the step".into());
        }
    }

    /// The line through the peaks of the fitted column.
    pub fn envelope(&self, time: f64) -> f64 {
        if let Some(swing) = self.swing {
            return swing.crest(time);
        }
        let [mean, cosine, sine] = self.curve.coefficients;
        (self.power * (self.curve.trend(time) + 0.5 * (mean + cosine.hypot(sine)).ln())).exp()
    }
}

/// An energy goes as the square of the amplitude.
fn power_of(column: &str) -> f64 {
    if column.contains("energy") || column == "enstrophy" {
        2.0
    } else {
        1.0
    }
}

impl Curve {
    fn line(samples: &[Sample]) -> Self {
        let mean =
            |part: fn(&Sample) -> f64| samples.iter().map(part).sum::<f64>() / samples.len() as f64;
        let origin = (mean(|sample| sample.0), mean(|sample| sample.1));
        let rows = samples
            .iter()
            .map(|(time, log)| ([time - origin.0], log - origin.1, 1.0));
        Self {
            origin,
            rate: least_squares(rows).map_or(0.0, |[slope]| slope),
            frequency: 0.0,
            coefficients: [1.0, 0.0, 0.0],
        }
    }

    fn trend(self, time: f64) -> f64 {
        self.origin.1 + self.rate * (time - self.origin.0)
    }

    fn basis(self, time: f64) -> [f64; 3] {
        let (sine, cosine) = (2.0 * self.frequency * (time - self.origin.0)).sin_cos();
        [1.0, cosine, sine]
    }

    /// The squared amplitude with the trend taken out, less the curve's.
    fn residual(self, (time, log): Sample) -> f64 {
        let model: f64 = self
            .basis(time)
            .iter()
            .zip(self.coefficients)
            .map(|(basis, coefficient)| basis * coefficient)
            .sum();
        ((2.0 * (log - self.trend(time))).exp() - model) / self.coefficients[0]
    }

    /// Gauss-Newton from this curve. Samples that stand out, as in a transient, count for less.
    fn refined(mut self, samples: &[Sample]) -> Option<Self> {
        self.coefficients = least_squares(samples.iter().map(|&(time, log)| {
            (
                self.basis(time),
                (2.0 * (log - self.trend(time))).exp(),
                1.0,
            )
        }))?;
        for _ in 0..50 {
            let typical = median(
                &mut samples
                    .iter()
                    .map(|&sample| self.residual(sample).abs())
                    .collect::<Vec<_>>(),
            )?
            .max(1e-12);
            let [c0, c1, c2] = self.coefficients;
            let rows = samples.iter().map(|&sample| {
                let (time, [one, cosine, sine], residual) = (
                    sample.0 - self.origin.0,
                    self.basis(sample.0),
                    self.residual(sample),
                );
                let by_rate = 2.0 * time * (c0 + c1 * cosine + c2 * sine);
                let by_frequency = 2.0 * time * (c2 * cosine - c1 * sine);
                (
                    [by_rate, by_frequency, one, cosine, sine],
                    residual * c0,
                    1.0 / (1.0 + (residual / (4.0 * typical)).powi(2)),
                )
            });
            let [rate, frequency, d0, d1, d2] = least_squares(rows)?;
            self = Self {
                rate: self.rate + rate,
                frequency: self.frequency + frequency,
                coefficients: [c0 + d0, c1 + d1, c2 + d2],
                ..self
            };
        }
        (self.frequency > 0.0 && self.coefficients[0] > 0.0).then_some(self)
    }
}

/// The maxima of the logarithm, with the trend taken out, from which it falls far on both sides.
fn peak_times(samples: &[Sample], line: Curve) -> Vec<f64> {
    let (mut peaks, mut lowest, mut highest) = (Vec::new(), f64::INFINITY, None::<Sample>);
    for (time, level) in samples
        .iter()
        .map(|&(time, log)| (time, log - line.trend(time)))
    {
        match highest {
            Some((at, top)) if level < top - PROMINENCE => {
                peaks.push(at);
                (lowest, highest) = (level, None);
            }
            Some((_, top)) if level <= top => {}
            None if level <= lowest + PROMINENCE => lowest = lowest.min(level),
            _ => highest = Some((time, level)),
        }
    }
    peaks
}

/// The middle value, or the mean of the middle two.
fn median(values: &mut [f64]) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some(0.5 * (values.get(values.len() / 2)? + values[(values.len() - 1) / 2]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(step: f64, end: f64, amplitude: impl Fn(f64) -> f64) -> Fit {
        let times = (0..)
            .map(|index| f64::from(index) * step)
            .take_while(|&time| time <= end);
        Fit::of_samples(
            "mode_1",
            &times
                .map(|time| (time, amplitude(time).abs().ln()))
                .collect::<Vec<_>>(),
        )
    }

    #[test]
    fn a_standing_wave_is_recovered_even_from_coarse_samples() {
        let mut rng = fastrand::Rng::with_seed(19);
        for _ in 0..200 {
            let (rate, frequency, phase) =
                (0.6 * rng.f64() - 0.4, 0.8 + rng.f64(), 3.0 * rng.f64());
            let found = fit(0.01 + 0.4 * rng.f64(), 25.0, |time| {
                1e-5 * (rate * time).exp() * (frequency * time + phase).cos()
            });
            assert!(
                (found.growth_rate - rate).abs() < 1e-9
                    && (found.frequency - frequency).abs() < 1e-9,
                "{found:?}"
            );
            assert!(found.warnings.is_empty() && found.growth_rate_uncertainty < 1e-9);
            assert!((found.envelope(3.0) / (1e-5 * (3.0 * rate).exp()) - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn growth_with_a_fading_ripple_has_no_frequency_and_an_honest_uncertainty() {
        let found = fit(0.1, 30.0, |time| {
            (0.25 * time).exp() + 0.1 * (1.5 * time).cos()
        });
        assert!(
            found.frequency == 0.0
                && (found.growth_rate - 0.25).abs() < 3.0 * found.growth_rate_uncertainty
        );
        assert!(
            found.growth_rate_uncertainty < 1e-3 && found.warnings.is_empty(),
            "{found:?}"
        );
    }

    #[test]
    fn an_aliased_frequency_is_warned_of() {
        for spacing in [1.2, 1.5] {
            let found = fit(spacing, 40.0, |time| {
                (-0.15 * time).exp() * (1.41566 * time).cos()
            });
            assert!(
                found
                    .warnings
                    .iter()
                    .any(|warning| warning.contains("too sparse")),
                "{found:?}"
            );
        }
    }

    #[test]
    fn a_short_window_is_warned_of() {
        for end in [2.0, 4.0, 6.0] {
            assert!(
                fit(0.05, end, |time| (1.4 * time).cos()).warnings[0].contains("too few peaks")
            );
        }
    }
}
