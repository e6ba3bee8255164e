//! Numbers, points and axes in words, readable at any scale.

use crate::grid::{Axis, Block};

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

/// A point of a block: `x = 0.5, y = 2`.
pub fn place(block: &Block, point: usize) -> String {
    let pairs = block.axes.iter().zip(block.coordinates(point));
    let parts = pairs.map(|(axis, value)| format!("{} = {}", axis.name, exact(value)));
    parts.collect::<Vec<_>>().join(", ")
}

/// The first pair of axes that differ in name or extent.
pub fn first_mismatch(ours: &[Axis], theirs: &[Axis]) -> Option<[String; 2]> {
    let differ = |(a, b): &(&Axis, &Axis)| {
        // A file gives the first point of an axis, and not its wall.
        let shift = if a.points == b.points {
            a.coordinate(0) - b.coordinate(0)
        } else {
            a.min - b.min
        };
        a.name != b.name || shift.abs().max((a.length() - b.length()).abs()) > 1e-9 * a.length()
    };
    let pair: [&Axis; 2] = ours.iter().zip(theirs).find(differ)?.into();
    Some(pair.map(|axis| {
        let [min, max] = [axis.min, axis.max].map(|end| rounded(end, 6));
        format!("{} from {min} to {max}", axis.name)
    }))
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
