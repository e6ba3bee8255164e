//! How a scheme treats a plasma oscillation, which limits the step of every scheme, whatever its
//! CFL number.
//!
//! A long wave obeys `x' = v`, `v' = -ω²x`. The real stepper advances that, with `ω = 1`.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::linear::Linear;
use super::{Sweep, TimeScheme};

/// An oscillation counts as unstable if a run multiplies it by more than this.
const MOST_GROWTH: f64 = 2.0;
/// The search for a safe step moves in these strides of phase.
const STRIDE: f64 = 0.05;

/// If steps of `phase` radians make an oscillation grow over `duration` radians: a phase that is
/// safe, and accurate too.
pub fn safe_phase(scheme: TimeScheme, phase: f64, duration: f64) -> Option<f64> {
    /// Of the errors of all steps, as a root sum of squares.
    const MOST_ERROR: f64 = 1e-3;
    let grows = |phase: f64| {
        let growth = amplification(scheme, phase).powf(duration / phase);
        // From half a period on, sweeps resonate with the oscillation, in bands that a real plasma
        // widens.
        phase >= PI * scheme.intervals as f64 || growth > MOST_GROWTH
    };
    let is_accurate = |&phase: &f64| {
        let ([x, v], turn) = (step(scheme, phase), Complex64::cis(-phase));
        let error = (x - turn).norm().max((v - Complex64::I * turn).norm());
        !grows(phase) && error * (duration / phase).sqrt() < MOST_ERROR
    };
    let mut trials = (0..100).map(|trial| 0.9f64.powi(trial));
    (phase > STRIDE && grows(phase)).then(|| trials.find(is_accurate).unwrap_or(STRIDE))
}

/// What a step makes of `x + iv`, from 1 and from `i`.
fn step(scheme: TimeScheme, phase: f64) -> [Complex64; 2] {
    let sweep = |state: &mut [Complex64], h: f64| {
        for Complex64 { re: x, im: v } in state {
            scheme
                .splitting
                .sweeps(h * h)
                .for_each(|sweep| match sweep {
                    Sweep::Drift(fraction) => *x += fraction * h * *v,
                    Sweep::Kick(fraction) => *v -= fraction * h * *x,
                });
        }
    };
    let rate = |state: &mut [Complex64]| state.iter_mut().for_each(|z| *z *= Complex64::I);
    let (decay, start) = (None, [Complex64::ONE, Complex64::I].into());
    let result = Linear { sweep, rate, decay }.step(scheme, start, phase);
    [result[0], result[1]]
}

/// The longest step, in radians, that keeps an oscillation stable with a margin.
pub fn stable_phase(scheme: TimeScheme) -> f64 {
    const MARGIN: f64 = 0.75;
    let trials = (1..).map(|strides| STRIDE * f64::from(strides));
    let stable = trials.take_while(|&phase| phase < PI && amplification(scheme, phase) < 1.01);
    MARGIN * stable.last().unwrap_or(STRIDE)
}

/// The spectral radius of a step.
fn amplification(scheme: TimeScheme, phase: f64) -> f64 {
    let [x, v] = step(scheme, phase);
    let (half_trace, determinant) = (0.5 * (x.re + v.im), x.re * v.im - v.re * x.im);
    let discriminant = half_trace * half_trace - determinant;
    if discriminant > 0.0 {
        half_trace.abs() + discriminant.sqrt()
    } else {
        determinant.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stepping::Splitting;

    #[test]
    fn leapfrog_holds_up_to_two_radians_a_step() {
        for splitting in [Splitting::Lie, Splitting::Strang] {
            let scheme = TimeScheme::plain(splitting);
            assert_eq!(safe_phase(scheme, 1.99, 1e6), None);
            for phase in [2.01, 30.0, 1e200] {
                assert!(safe_phase(scheme, phase, 1e3 * phase).unwrap() < 0.1);
            }
            assert!((1.45..=1.5).contains(&stable_phase(scheme)));
            assert!((amplification(scheme, 2.5) - 4.0).abs() < 1e-14);
        }
    }

    #[test]
    fn every_scheme_keeps_a_resolved_oscillation() {
        let corrected =
            [Splitting::Lie, Splitting::Strang].map(|splitting| TimeScheme::idc(splitting, 3, 3));
        for scheme in Splitting::ALL
            .map(TimeScheme::plain)
            .into_iter()
            .chain(corrected)
        {
            assert!((amplification(scheme, 0.1) - 1.0).abs() < 1e-7, "{scheme}");
        }
    }
}
