//! Numbers in words, readable at any scale.

/// With so many `decimals` where those show enough of it, and with an exponent otherwise.
pub fn rounded(value: f64, decimals: usize) -> String {
    let smallest = 10f64.powi(2 - decimals as i32).min(1.0);
    if value == 0.0 || (smallest..1e6).contains(&value.abs()) {
        format!("{value:.decimals$}")
    } else {
        format!("{value:.*e}", decimals.max(2))
    }
}

/// With all of its digits.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// With at most so many significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    exact(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_is_short_and_true_at_any_scale() {
        for value in (-40..40).map(|decade| -1.234_567_8 * 10f64.powi(decade)) {
            for text in [
                rounded(value, 1),
                rounded(value, 4),
                exact(value),
                significant(value, 3),
            ] {
                assert!(
                    text.len() < 26 && (text.parse::<f64>().unwrap() / value - 1.0).abs() < 0.03,
                    "{text}"
                );
            }
        }
    }
}
