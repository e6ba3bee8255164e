//! A random force on a flow: the curl of waves of equal energy, whose phases are drawn anew after
//! each interval. A phase is a function of the seed, the interval and the mode alone.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::case::{RandomForcing, Unknown};
use crate::grid::Axis;
use crate::hash::{GOLDEN, scramble};
use crate::kernels::fft::real_fft::RealFft;
use crate::parallel::{Slab, World};

struct Worker {
    fft: RealFft,
    spectrum: Vec<Complex64>,
    line: Vec<f64>,
}

pub struct Ring {
    given: RandomForcing,
    x: Axis,
    /// Of each mode: its amplitude, and its phase in the present draw.
    waves: Vec<[f64; 2]>,
    workers: Vec<Worker>,
}

impl Ring {
    pub fn new(world: &World, unknown: &Unknown, given: &RandomForcing, screening: f64) -> Self {
        let (x, y) = (&unknown.rows.axes[0], &unknown.columns.axes[0]);
        // A wave of the force with the amplitude A has ½∫F² = A²·area/4.
        let force = (4.0 * given.power / given.interval / given.modes.len() as f64).sqrt()
            / (x.length() * y.length()).sqrt();
        let wave = |&[along, across]: &[i64; 2]| {
            let turns = (along as f64 / x.length()).hypot(across as f64 / y.length());
            [force * TAU * turns.hypot(screening.sqrt() / TAU), 0.0]
        };
        Self {
            waves: given.modes.iter().map(wave).collect(),
            given: given.clone(),
            x: x.clone(),
            workers: world.workers(world.partition(x.points).largest() * y.points, || Worker {
                fft: RealFft::new(y.points),
                spectrum: vec![Complex64::ZERO; y.points / 2 + 1],
                line: vec![0.0; y.points],
            }),
        }
    }

    /// The number of the draw that holds at a time.
    pub fn draw_at(&self, time: f64) -> f64 {
        (time / self.given.interval).floor() + 0.0
    }

    pub fn bound(&self) -> f64 {
        self.waves.iter().map(|[amplitude, _]| amplitude).sum()
    }

    pub fn add_to(&mut self, slab: &mut Slab, time: f64) {
        let draw = self.draw_at(time);
        for ([_, phase], &[along, across]) in self.waves.iter_mut().zip(&self.given.modes) {
            let words = [
                self.given.seed.to_bits(),
                draw.to_bits(),
                along as u64,
                across as u64,
            ];
            let bits = words.into_iter().fold(0u64, |bits, word| {
                scramble(bits.wrapping_add(GOLDEN) ^ word)
            });
            *phase = TAU * (bits >> 11) as f64 / (1u64 << 53) as f64;
        }
        slab.update_rows(
            &mut self.workers,
            |Worker {
                 fft,
                 spectrum,
                 line,
             },
             row,
             values| {
                spectrum.fill(Complex64::ZERO);
                for (&[amplitude, phase], &[along, across]) in
                    self.waves.iter().zip(&self.given.modes)
                {
                    let turns = (along * row as i64).rem_euclid(self.x.points as i64) as f64
                        / self.x.points as f64;
                    // The transform adds the opposite of every mode but the mean.
                    let share = if across == 0 { 1.0 } else { 0.5 };
                    spectrum[across as usize] +=
                        Complex64::from_polar(share * amplitude, phase + TAU * turns);
                }
                fft.inverse(spectrum, line);
                values
                    .iter_mut()
                    .zip(line)
                    .for_each(|(value, wave)| *value += *wave);
            },
        );
    }
}
