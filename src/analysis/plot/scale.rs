//! The range of an axis, and its ticks.

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    /// If so, `low`, `high` and all positions are decimal logarithms.
    pub is_logarithmic: bool,
}

impl Scale {
    /// A range that holds all finite `values`, and is never empty.
    pub fn around(values: impl Iterator<Item = f64>) -> Self {
        let finite = values.filter(|value| value.abs() < 1e300);
        let (low, high) = finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
            (low.min(value), high.max(value))
        });
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low {
            span if span < 0.0 || size < 1e-300 => (-1.0, 1.0),
            // More digits than these would not fit beside the axis.
            span if span <= 1e-6 * size => (low - 0.1 * size, high + 0.1 * size),
            _ => (low, high),
        };
        Self {
            low,
            high,
            is_logarithmic: false,
        }
    }

    /// Whole decades around the positive `values`.
    pub fn decades_around(values: impl Iterator<Item = f64>) -> Self {
        let Self { low, high, .. } = Self::around(values.map(f64::log10));
        Self {
            low: low.floor(),
            high: high.ceil(),
            is_logarithmic: true,
        }
    }

    pub fn with_margin(self) -> Self {
        let margin = 0.05 * (self.high - self.low);
        Self {
            low: self.low - margin,
            high: self.high + margin,
            ..self
        }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high one.
    pub fn fraction(self, value: f64) -> f64 {
        (if self.is_logarithmic {
            value.log10()
        } else {
            value
        } - self.low)
            / (self.high - self.low)
    }

    /// The fraction and the label of each tick.
    pub fn ticks(self) -> Vec<(f64, String)> {
        let rough = ((self.high - self.low) / 8.0).max(f64::from(self.is_logarithmic));
        let decade = rough.log10().floor();
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|digit| digit * 10f64.powf(decade))
            .find(|&step| step >= rough)
            .unwrap_or(10f64.powf(decade + 1.0));
        let size = self.low.abs().max(self.high.abs());
        let last_digit = (step.log10() + 1e-9).floor();
        let label = |value: f64| match value {
            _ if self.is_logarithmic => format!("1e{value:.0}"),
            0.0 => "0".into(),
            _ if (1e-2..1e5).contains(&size) => format!("{value:.*}", -last_digit as usize),
            _ => format!(
                "{value:.*e}",
                ((value.abs().log10() + 1e-9).floor() - last_digit) as usize
            ),
        };
        let counts =
            (self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64;
        counts
            .map(|count| count as f64 * step)
            .map(|value| ((value - self.low) / (self.high - self.low), label(value)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_few_short_distinct_and_true_at_any_scale() {
        let mut rng = fastrand::Rng::with_seed(21);
        for _ in 0..5000 {
            let low = (rng.f64() - 0.5) * 10f64.powi(rng.i32(-30..30));
            let ends = [low, low + low.abs() * 10f64.powf(20.0 * rng.f64() - 17.0)];
            for scale in [
                Scale::around(ends.into_iter()),
                Scale::decades_around(ends.into_iter()),
            ] {
                let ticks = scale.ticks();
                assert!((2..=9).contains(&ticks.len()), "{scale:?}");
                for (fraction, label) in ticks {
                    assert!(
                        label.len() <= 14
                            && (scale.fraction(label.parse().unwrap()) - fraction).abs() < 1e-6,
                        "{scale:?} {label}"
                    );
                }
            }
        }
    }
}
