//! What an error estimate keeps of a flow: its mean, and its Fourier modes, each over its mode number.

use std::f64::consts::TAU;

use crate::case::Unknown;
use crate::models::{Gauge, Parts};
use crate::parallel::{Slab, World};
use crate::poisson::Poisson;

pub struct KeptMoments {
    /// That of the longest wave.
    wave_number: f64,
    waves: [Option<Slab>; 2],
    means: [f64; 2],
    gauge: Gauge,
}

impl KeptMoments {
    pub fn new(world: &World, unknown: &Unknown) -> Self {
        let axes = unknown.axes();
        Self {
            wave_number: TAU / axes[0].length().max(axes[1].length()),
            waves: [None, None],
            means: [0.0; 2],
            gauge: Gauge::new(world, unknown),
        }
    }

    pub fn keep(&mut self, slot: usize, w: &Slab, poisson: &mut Poisson) {
        let longest = self.wave_number;
        let weight = |square: f64| {
            if square > 0.0 {
                longest / square.sqrt()
            } else {
                0.0
            }
        };
        poisson.filter(
            weight,
            w,
            self.waves[slot].get_or_insert_with(|| w.zeros_like()),
        );
        self.means[slot] = self.gauge.mean(w);
    }

    pub fn parts(&mut self, [a, b]: [f64; 2]) -> Parts {
        let [first, second] = self
            .waves
            .each_ref()
            .map(|waves| waves.as_ref().expect("two slots"));
        let [square, _] = self.gauge.means(|row| {
            let pairs = first.row(row).iter().zip(second.row(row));
            [
                pairs
                    .map(|(first, second)| (a * first + b * second).powi(2))
                    .sum(),
                0.0,
            ]
        });
        [
            square.sqrt(),
            (a * self.means[0] + b * self.means[1]).abs(),
            0.0,
            0.0,
        ]
    }

    pub fn free(&mut self) {
        self.waves = [None, None];
    }
}
