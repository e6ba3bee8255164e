//! Whether the grid can carry the light that comes in.

use num_complex::Complex64;

use super::ends::pulse;
use super::records::potential;
use crate::case::{Case, Laser};
use crate::error::Result;
use crate::grid::Block;
use crate::models::sampler::OnSpace;
use crate::models::validity::Checked;
use crate::models::{EmField, Finding};

const MOST_SAMPLES: f64 = 2e5;
/// From eight points to the middle. It errs by a hundredth on a wave of about 4.5 cells.
const MIDDLE: [f64; 8] = [-5.0, 49.0, -245.0, 1225.0, 1225.0, -245.0, 49.0, -5.0];
const NOTICEABLE: f64 = 1e-2;

pub fn check(case: &Case, given: &Laser) -> Result<()> {
    for (place, formula) in given.pulses.as_flattened().iter().enumerate() {
        if let Some(formula) = formula {
            OnSpace::new(&Block { axes: Vec::new() }, formula)
                .check_finite(case, &Laser::pulse_key(place / 2, place % 2))?;
        }
    }
    Ok(())
}

/// Of an open box, whose `fields` are on so many `points`.
pub fn review(case: &Case, given: &Laser, fields: &[EmField], points: usize) -> Vec<Finding> {
    let (crossing, mut stack) = (
        case.grid.space.axes[0].spacing() / given.light_speed,
        Vec::new(),
    );
    let (inside, cells) = (&fields[..points], (case.end / crossing).ceil());
    let of_side = |side: usize| {
        let mut at = |cell: f64| pulse(given, side, cell * crossing, &mut stack);
        let (mut peak, mut error) = (
            inside
                .iter()
                .map(|at| potential(at).norm())
                .fold(0.0, f64::max),
            0.0f64,
        );
        for first in (0..cells as usize).step_by((cells / MOST_SAMPLES).ceil().max(1.0) as usize) {
            let guess: Complex64 = (first..)
                .zip(MIDDLE)
                .map(|(cell, weight)| at(cell as f64) * (weight / 2048.0))
                .sum();
            let truth = at(first as f64 + 3.5);
            (peak, error) = (peak.max(truth.norm()), error.max((guess - truth).norm()));
        }
        let jump = (at(-(side as f64)) - potential(&inside[side * (points - 1)])).norm();
        match [error, jump].map(|size| size > NOTICEABLE * peak) {
            [true, _] => Some(Finding::UnresolvedPulse { side }),
            [_, true] => Some(Finding::LightJumps { side }),
            _ => None,
        }
    };
    (0..2)
        .filter(|_| given.is_open())
        .filter_map(of_side)
        .collect()
}
