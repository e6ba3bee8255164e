//! An oscillation about a mean that may drift: `a + bt + e^(γt)·(c cos ωt + s sin ωt)`.

use std::f64::consts::PI;

use super::least_squares::least_squares;

/// Of the values. Less may be round-off.
const LEAST_SWING: f64 = 1e-11;

/// Within it, time is counted from the middle of the window, in halves of that.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    middle: f64,
    half: f64,
    /// `a`, `b`, `c` and `s`.
    linear: [f64; 4],
    rate: f64,
    frequency: f64,
    /// How often the values cross their trend.
    pub crossings: usize,
    /// What the fit misses, over all that the values swing.
    pub misfit: f64,
}

impl Swing {
    /// If these times and values cross their trend three times or more.
    pub fn of(samples: &[(f64, f64)]) -> Option<Self> {
        let (first, last) = (samples.first()?.0, samples.last()?.0);
        let (middle, half) = (0.5 * (first + last), 0.5 * (last - first));
        let scaled = samples
            .iter()
            .map(|&(time, value)| ((time - middle) / half, value));
        let [a, b] = least_squares(
            scaled
                .clone()
                .map(|(time, value)| ([1.0, time], value, 1.0)),
        )?;
        let departures: Vec<_> = scaled
            .map(|(time, value)| (time, value - a - b * time))
            .collect();
        let spread = (departures.iter().map(|(_, gap)| gap * gap).sum::<f64>()
            / samples.len() as f64)
            .sqrt();
        let mut sides: Vec<_> = departures
            .iter()
            .filter(|(_, gap)| gap.abs() > 0.3 * spread)
            .collect();
        sides.dedup_by_key(|(_, gap)| *gap > 0.0);
        let crossings = sides
            .len()
            .checked_sub(1)
            .filter(|&count| count >= 3 && spread > LEAST_SWING * a.abs())?;
        let mut gaps: Vec<f64> = sides[1..]
            .windows(2)
            .map(|pair| pair[1].0 - pair[0].0)
            .collect();
        let whole = (crossings - 1) as f64 / gaps.iter().sum::<f64>();
        gaps.sort_by(f64::total_cmp);
        // Some crossings may be missed or be noise, so the guess is the best of a scan.
        let guesses = [PI * whole, PI / gaps[gaps.len() / 2]];
        let scan = guesses
            .into_iter()
            .flat_map(|guess| (-8..=8).map(move |step| guess + 0.5 * f64::from(step)));
        let start = |frequency| {
            Self {
                middle,
                half,
                linear: [0.0; 4],
                rate: 0.0,
                frequency,
                crossings,
                misfit: 0.0,
            }
            .with_best_sizes(samples, spread)
        };
        let best = scan
            .filter(|&frequency| frequency > 1.0)
            .filter_map(start)
            .min_by(|a, b| a.misfit.total_cmp(&b.misfit))?;
        Some(best.refined(samples, spread))
    }

    fn basis(self, time: f64) -> [f64; 4] {
        let time = (time - self.middle) / self.half;
        let (size, (sine, cosine)) = ((self.rate * time).exp(), (self.frequency * time).sin_cos());
        [1.0, time, size * cosine, size * sine]
    }

    fn miss(self, (time, value): (f64, f64)) -> f64 {
        value
            - self
                .basis(time)
                .iter()
                .zip(self.linear)
                .map(|(basis, factor)| basis * factor)
                .sum::<f64>()
    }

    fn with_best_sizes(mut self, samples: &[(f64, f64)], spread: f64) -> Option<Self> {
        self.linear = least_squares(
            samples
                .iter()
                .map(|&(time, value)| (self.basis(time), value, 1.0)),
        )?;
        let squares = samples
            .iter()
            .map(|&sample| (self.miss(sample) / spread).powi(2));
        Some(Self {
            misfit: (squares.sum::<f64>() / samples.len() as f64).sqrt(),
            ..self
        })
    }

    /// Gauss-Newton, with steps that are halved until they help.
    fn refined(mut self, samples: &[(f64, f64)], spread: f64) -> Self {
        for _ in 0..50 {
            let [.., c, s] = self.linear;
            let rows = samples.iter().map(|&sample| {
                let [one, time, cosine, sine] = self.basis(sample.0);
                let [by_rate, by_frequency] = [c * cosine + s * sine, s * cosine - c * sine]
                    .map(|slope| time * slope / spread);
                (
                    [by_rate, by_frequency, one, time, cosine, sine],
                    self.miss(sample) / spread,
                    1.0,
                )
            });
            let Some([rate, frequency, ..]) = least_squares(rows) else {
                break;
            };
            let moved = |part: f64| {
                Self {
                    rate: self.rate + part * rate,
                    frequency: self.frequency + part * frequency,
                    ..self
                }
                .with_best_sizes(samples, spread)
            };
            let Some(better) = [1.0, 0.5, 0.25, 0.06]
                .into_iter()
                .filter_map(moved)
                .find(|new| new.misfit < self.misfit)
            else {
                break;
            };
            self = better;
        }
        self
    }

    /// The rate and the frequency.
    pub fn root(self) -> [f64; 2] {
        [self.rate, self.frequency.abs()].map(|part| part / self.half)
    }

    /// Half of how far those differ between the halves of the `samples`.
    pub fn uncertainties(self, samples: &[(f64, f64)]) -> [f64; 2] {
        let size = self.linear[2].hypot(self.linear[3]);
        let refit = |half| {
            self.with_best_sizes(half, size)
                .map_or(self, |start| start.refined(half, size))
                .root()
        };
        let [early, late] = <[_; 2]>::from(samples.split_at(samples.len() / 2)).map(refit);
        [0, 1].map(|part| 0.5 * (early[part] - late[part]).abs())
    }

    pub fn mean(self) -> f64 {
        self.linear[0]
    }

    pub fn crest(self, time: f64) -> f64 {
        let ([_, scaled, cosine, sine], [a, b, c, s]) = (self.basis(time), self.linear);
        a + b * scaled + cosine.hypot(sine) * c.hypot(s)
    }
}
