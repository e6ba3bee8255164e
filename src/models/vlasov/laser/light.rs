//! The light in a frozen `f`. A vacuum is exact in Fourier modes, and Lawson's method adds the plasma. Every
//! rank does all of it.

use std::f64::consts::PI;

use glam::DVec4;
use num_complex::Complex64;

use super::ends::Totals;
use super::records::{potential, rate, record};
use super::response::Response;
use crate::case::{Laser, Plasma};
use crate::grid::{Axis, Block};
use crate::kernels::fft::block_fft::BlockFft;
use crate::kernels::fft::transform::Direction;
use crate::models::vlasov::maxwell::Progress;
use crate::models::vlasov::population::Population;
use crate::models::{EmField, State};

/// The sub-steps in a radian of the plasma frequency.
const PLASMA_PACE: f64 = 10.0;
/// Only keeps a solution that has blown up from stalling the run.
const MOST_SUB_STEPS: f64 = 1e5;

/// The sub-steps in a unit of time: one for each radian of the shortest wave.
pub fn light_pace(space: &Block, given: &Laser) -> f64 {
    given.light_speed * PI / space.axes[0].spacing()
}

pub struct Light {
    pub speed: f64,
    pub permittivity: f64,
    /// The box with any pad.
    pub line: Axis,
    pace: f64,
    fft: BlockFft,
    /// Of each mode: its wave number as a derivative has it, and its phase at the right end of the box.
    wave_numbers: Vec<f64>,
    phases: Vec<Complex64>,
    /// `A` and `∂A/∂t` of each mode, and the matrix of half a sub-step in a vacuum.
    modes: Vec<Progress<DVec4>>,
    turns: Vec<[f64; 3]>,
    values: [Vec<Complex64>; 2],
    /// Of each point, in the integral over the box of the Fourier series through them.
    pub weights: Vec<f64>,
}

fn parts(mode: DVec4) -> [Complex64; 2] {
    [
        Complex64::new(mode.x, mode.y),
        Complex64::new(mode.z, mode.w),
    ]
}

impl Light {
    pub fn new(plasma: &Plasma, given: &Laser) -> Self {
        let x = &plasma.space().axes[0];
        let points = x.points + given.pad;
        let line = Axis {
            max: x.max + given.pad as f64 * x.spacing(),
            points,
            ..x.clone()
        };
        let wave_numbers: Vec<_> = (0..points)
            .map(|mode| line.wave_number(mode) * f64::from(2 * mode != points))
            .collect();
        let phase = |mode: usize| {
            Complex64::cis(2.0 * PI * (mode * x.points % points) as f64 / points as f64)
        };
        let integral = |(mode, &k): (usize, &f64)| match mode {
            0 => x.length().into(),
            _ if k == 0.0 => Complex64::ZERO,
            _ => (phase(mode) - 1.0) / Complex64::new(0.0, k),
        };
        let mut fft = BlockFft::new(&Block {
            axes: vec![line.clone()],
        });
        let mut weights: Vec<_> = wave_numbers.iter().enumerate().map(integral).collect();
        fft.apply(Direction::Forward, &mut weights);
        Self {
            speed: given.light_speed,
            permittivity: plasma.field.permittivity(),
            line,
            pace: light_pace(plasma.space(), given),
            fft,
            wave_numbers,
            phases: (0..points).map(phase).collect(),
            modes: vec![Progress::new(DVec4::ZERO); points],
            turns: vec![[0.0; 3]; points],
            values: [(); 2].map(|()| vec![Complex64::ZERO; points]),
            weights: weights
                .iter()
                .map(|weight| weight.re / points as f64)
                .collect(),
        }
    }

    /// Puts the amplitudes of a `part` of the fields in a `slot` of the values.
    fn transform(&mut self, slot: usize, fields: &[EmField], part: fn(&EmField) -> Complex64) {
        let scale = 1.0 / self.line.points as f64;
        self.values[slot]
            .iter_mut()
            .zip(fields)
            .for_each(|(value, at)| *value = part(at) * scale);
        self.fft.apply(Direction::Forward, &mut self.values[slot]);
    }

    /// Likewise, the present `A` or `∂A/∂t` at the points.
    fn evaluate(&mut self, slot: usize) {
        self.values[slot]
            .iter_mut()
            .zip(&self.modes)
            .for_each(|(value, mode)| *value = parts(mode.current())[slot]);
        self.fft.apply(Direction::Inverse, &mut self.values[slot]);
    }

    /// `∂A/∂x` on the whole line.
    pub fn slope(&mut self, fields: &[EmField]) -> &[Complex64] {
        self.transform(0, fields, potential);
        let values = &mut self.values[0];
        values
            .iter_mut()
            .zip(&self.wave_numbers)
            .for_each(|(value, &k)| *value *= Complex64::new(0.0, k));
        self.fft.apply(Direction::Inverse, values);
        values
    }

    fn begin(&mut self, fields: &[EmField], sub_step: f64) {
        self.transform(0, fields, potential);
        self.transform(1, fields, rate);
        for (mode, (value, rate)) in self
            .modes
            .iter_mut()
            .zip(self.values[0].iter().zip(&self.values[1]))
        {
            *mode = Progress::new(DVec4::new(value.re, value.im, rate.re, rate.im));
        }
        let points = self.line.points;
        for mode in 0..=points / 2 {
            let frequency = self.speed * self.line.wave_number(mode);
            let (sin, cos) = libm::sincos(0.5 * sub_step * frequency);
            self.turns[mode] = [
                cos,
                if mode == 0 {
                    0.5 * sub_step
                } else {
                    sin / frequency
                },
                -frequency * sin,
            ];
            self.turns[(points - mode) % points] = self.turns[mode];
        }
    }

    /// For each end, the power that comes in, and that which goes out.
    fn powers(&self) -> [[f64; 2]; 2] {
        let mut sums = [[Complex64::ZERO; 2]; 2];
        for (mode, (&k, phase)) in self
            .modes
            .iter()
            .zip(self.wave_numbers.iter().zip(&self.phases))
        {
            let [value, rate] = parts(mode.current());
            let slope = Complex64::new(-value.im, value.re) * (self.speed * k);
            let [left, right] = &mut sums;
            *left = [left[0] + (rate - slope), left[1] + (rate + slope)];
            *right = [
                right[0] + (rate + slope) * phase,
                right[1] + (rate - slope) * phase,
            ];
        }
        sums.map(|end| end.map(|wave| 0.25 * self.permittivity * self.speed * wave.norm_sqr()))
    }

    /// `squares` is workspace for the box.
    pub fn advance(
        &mut self,
        response: &mut Response,
        squares: &mut [f64],
        species: &[Population],
        state: &mut State,
        duration: f64,
    ) {
        let is_open = self.line.points > squares.len();
        // Light in the pad is about to come in.
        let brightest = state.fields[..self.line.points]
            .iter()
            .map(|at| potential(at).norm_sqr())
            .fold(0.0, f64::max);
        response.take(species, state, brightest);
        let pace = self.pace.max(PLASMA_PACE * response.highest_frequency());
        let count = (duration.abs() * pace).ceil().clamp(1.0, MOST_SUB_STEPS);
        let (sub_step, scale) = (duration / count, -1.0 / self.line.points as f64);
        let mut passed = [[0.0; 2]; 2];
        self.begin(&state.fields, sub_step);
        for stage in (0..4).cycle().take(4 * count as usize) {
            if is_open {
                let weight = sub_step * [1.0, 2.0, 2.0, 1.0][stage] / 6.0;
                passed
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(self.powers().as_flattened())
                    .for_each(|(sum, power)| *sum += weight * power);
            }
            self.evaluate(0);
            let (inside, pad) = self.values[0].split_at_mut(squares.len());
            squares
                .iter_mut()
                .zip(&*inside)
                .for_each(|(square, value)| *square = value.norm_sqr());
            inside
                .iter_mut()
                .zip(response.at(species, state, squares))
                .for_each(|(value, response)| *value *= scale * response);
            pad.fill(Complex64::ZERO);
            self.fft.apply(Direction::Forward, &mut self.values[0]);
            for (mode, (force, &[cos, forth, back])) in self
                .modes
                .iter_mut()
                .zip(self.values[0].iter().zip(&self.turns))
            {
                let in_vacuum = |y: DVec4| {
                    y * cos + DVec4::new(forth * y.z, forth * y.w, back * y.x, back * y.y)
                };
                mode.advance(
                    stage,
                    sub_step,
                    DVec4::new(0.0, 0.0, force.re, force.im),
                    in_vacuum,
                );
            }
        }
        (0..2).for_each(|slot| self.evaluate(slot));
        for (at, (&value, &rate)) in state
            .fields
            .iter_mut()
            .zip(self.values[0].iter().zip(&self.values[1]))
        {
            *at = record(value, rate);
        }
        if is_open {
            let totals = Totals::of_mut(&mut state.fields).passed.as_flattened_mut();
            totals
                .iter_mut()
                .zip(passed.as_flattened())
                .for_each(|(total, part)| *total += part);
        }
    }
}
