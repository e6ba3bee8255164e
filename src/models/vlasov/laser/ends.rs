//! Open ends for light. The line is periodic, and has a pad of vacuum. Before light can cross that, what has
//! left is faded out, and what is to come in is written there.

use std::f64::consts::PI;

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;

use super::records::{potential, rate, record};
use crate::case::Laser;
use crate::grid::Axis;
use crate::models::EmField;

/// The last record of the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Totals {
    /// For each end, the energy that has come in, and that which has gone out.
    pub passed: [[f64; 2]; 2],
    /// The time for which the pad still serves, and how often it has been renewed.
    room: f64,
    renewals: f64,
}

impl Totals {
    pub fn of(fields: &[EmField]) -> Self {
        bytemuck::cast(fields[fields.len() - 1])
    }

    pub fn of_mut(fields: &mut [EmField]) -> &mut Self {
        bytemuck::cast_mut(fields.last_mut().expect("a record"))
    }
}

pub struct OpenEnds {
    given: Laser,
    /// The time in which light crosses a cell.
    crossing: f64,
    /// For each cell of the pad: what is kept, and the magnitude of the slope of that, in a cell.
    masks: Vec<[f64; 2]>,
    stack: Vec<f64>,
}

/// The `A` that comes in on a `side`. The pad looks beyond the end of a run, where a formula need not hold.
pub fn pulse(given: &Laser, side: usize, time: f64, stack: &mut Vec<f64>) -> Complex64 {
    let [y, z] = given.pulses[side].each_ref().map(|formula| {
        formula
            .as_ref()
            .map(|formula| formula.evaluate(&[time], stack))
            .filter(|value| value.is_finite())
            .unwrap_or(0.0)
    });
    Complex64::new(y, z)
}

impl OpenEnds {
    pub fn new(x: &Axis, given: &Laser) -> Self {
        let (middle, width) = (0.5 * (Laser::RAMP - 1) as f64, Laser::RAMP as f64 / 8.0);
        let mask = |cell: usize| {
            let [a, b] = [cell, given.pad - 1 - cell].map(|depth| (depth as f64 - middle) / width);
            [
                0.5 * (libm::erfc(a) + libm::erfc(b)),
                (libm::exp(-a * a) + libm::exp(-b * b)) / (width * PI.sqrt()),
            ]
        };
        Self {
            given: given.clone(),
            crossing: x.spacing() / given.light_speed,
            masks: (0..given.pad).map(mask).collect(),
            stack: Vec::new(),
        }
    }

    /// The time in which light crosses the pad between its ramps.
    pub fn longest_step(&self) -> f64 {
        (self.masks.len() - 2 * Laser::RAMP) as f64 * self.crossing
    }

    /// `A` and `∂A/∂t` of the wave that comes in on a `side`, in a `cell` of the pad.
    fn incoming(&mut self, side: usize, cell: usize, time: f64) -> [Complex64; 2] {
        let (arrival, nudge) = (
            time + [self.masks.len() - cell, cell][side] as f64 * self.crossing,
            0.01 * self.crossing,
        );
        let [a, b, now, c, d] = [-2.0, -1.0, 0.0, 1.0, 2.0]
            .map(|count| pulse(&self.given, side, arrival + count * nudge, &mut self.stack));
        [now, (8.0 * (c - b) - (d - a)) / (12.0 * nudge)]
    }

    /// Readies the pad for a `step` from a `time`. Each renewal sharpens the ramps, so they are as few as can be.
    pub fn prepare(&mut self, fields: &mut [EmField], time: f64, step: f64) {
        let mut totals = Totals::of(fields);
        if totals.room < step {
            let first = fields.len() - 1 - self.masks.len();
            for (cell, at) in fields[first..][..self.masks.len()].iter_mut().enumerate() {
                let [left, right] = [0, 1].map(|side| self.incoming(side, cell, time));
                let own = match (totals.renewals > 0.0, cell < self.masks.len() / 2) {
                    (true, _) => [potential(at), rate(at)],
                    (false, true) => right,
                    (false, false) => left,
                };
                let ([value, rate], [kept, slope]) = (
                    [0, 1].map(|part| left[part] + right[part]),
                    self.masks[cell],
                );
                // The last term keeps a faded wave from turning back.
                let rest = own[0] - value;
                *at = record(
                    value + kept * rest,
                    rate + kept * (own[1] - rate) + slope / self.crossing * rest,
                );
            }
            (totals.room, totals.renewals) = (self.longest_step(), totals.renewals + 1.0);
        }
        totals.room -= step;
        *Totals::of_mut(fields) = totals;
    }
}
