//! The Fourier modes in the history.

use std::f64::consts::TAU;
use std::fmt::Display;

use num_complex::Complex64;

use super::HistoryRow;
use crate::case::Case;
use crate::grid::Axis;

/// Those along one axis of space.
pub struct Modes {
    pub numbers: Vec<usize>,
    has_phases: bool,
    axis: Axis,
    /// `e^(-2πi·n/N)`.
    roots: Vec<Complex64>,
}

impl Modes {
    /// The ones that the case lists, as far as the axis holds them; or else the `usual` ones, with
    /// no phases.
    pub fn new(case: &Case, axis: &Axis, usual: &[usize]) -> Self {
        let held = |listed: &Vec<usize>| {
            listed
                .iter()
                .copied()
                .filter(|mode| 2 * mode < axis.points)
                .collect()
        };
        Self {
            numbers: case.modes.as_ref().map_or(usual.into(), held),
            has_phases: case.modes.is_some(),
            axis: axis.clone(),
            roots: (0..axis.points)
                .map(|n| Complex64::cis(-TAU * n as f64 / axis.points as f64))
                .collect(),
        }
    }

    /// The weight of the point at `index` in a mode.
    pub fn weight(&self, mode: usize, index: usize) -> Complex64 {
        self.roots[mode * index % self.roots.len()]
    }

    /// The sum of `values` times their weights. They go along the axis, and then around again.
    pub fn sum(&self, mode: usize, values: impl Iterator<Item = f64>) -> Complex64 {
        let (mut sum, mut place, stride) = (Complex64::ZERO, 0, mode % self.roots.len());
        for value in values {
            sum += self.roots[place] * value;
            place += stride;
            place -= if place >= self.roots.len() {
                self.roots.len()
            } else {
                0
            };
        }
        sum
    }

    /// Appends `A` and `φ` of the wave `A·cos(kx + φ)` that has this `sum` over all `points`.
    pub fn push(
        &self,
        row: &mut HistoryRow,
        suffix: impl Display,
        mode: usize,
        sum: Complex64,
        points: usize,
    ) {
        let amplitude = 2.0 * sum.norm() / points as f64;
        row.push(format_args!("mode_{mode}{suffix}"), amplitude);
        if self.has_phases {
            let first = self.axis.wave_number(mode) * self.axis.coordinate(0);
            let phase = (sum * Complex64::cis(-first)).arg();
            row.push(format_args!("phase_{mode}{suffix}"), phase);
        }
    }
}
