//! The steps of a collision operator, on as many columns as a vector has lanes.

use super::collider::{Action, Operator};
use super::fokker_planck::{Diffusion, Drive, FACTORS};
use super::gas::{Gas, Outcome, Velocities};
use super::maxwellian;
use crate::relaxation::{GAMMA, decay};
use crate::simd::{Math, Vector};

/// The operator for the columns that are in the lanes.
#[derive(Clone, Copy)]
pub(super) struct Lanes<'a, V, const D: usize> {
    math: Math,
    velocities: &'a Velocities,
    diffusions: &'a [Diffusion],
    pub gas: Gas<V, D>,
    pub strength: V,
}

impl<'a, V: Vector, const D: usize> Lanes<'a, V, D> {
    #[inline(always)]
    pub fn new(
        math: Math,
        operator: Operator,
        velocities: &'a Velocities,
        diffusions: &'a [Diffusion],
        f: &[V],
        strength: V,
    ) -> Self {
        let mut gas = Gas::of(math, velocities, f);
        if let Operator::LenardBernstein { thermal_speed } = operator {
            gas = gas.in_bath(velocities, thermal_speed);
        }
        // Diffusion that must keep the moments of mere ripples would grow without bound.
        let strength = if operator == Operator::Bgk {
            strength
        } else {
            strength * gas.reality
        };
        Self {
            math,
            velocities,
            diffusions,
            gas,
            strength,
        }
    }

    #[inline(always)]
    pub fn with(self, gas: Gas<V, D>, strength: V) -> Self {
        Self {
            gas,
            strength,
            ..self
        }
    }

    /// Lets BGK do the part of the strength that was `asked` for and that diffusion could not do.
    #[inline(always)]
    pub fn make_up(
        &self,
        action: Action,
        asked: V,
        y: &mut [V],
        relaxed: &mut [V],
        spare: &mut [V],
    ) {
        let unreality = V::from(1.0) - self.gas.reality;
        if unreality.is_between(0.0, 0.0) {
            return;
        }
        Self {
            strength: asked * unreality,
            ..*self
        }
        .bgk(action, y, relaxed, spare);
        for (y, &relaxed) in y.iter_mut().zip(&*relaxed) {
            *y = unreality.if_above(0.0, relaxed, *y);
        }
    }

    /// The Maxwellian with the moments of `f`.
    #[inline(always)]
    pub fn maxwellian(&self, f: &[V], result: &mut [V], spare: &mut [V]) {
        maxwellian::sample(self.math, self.velocities, &self.gas, result, spare);
        self.gas
            .restore(self.math, self.velocities, Outcome::State, f, result);
    }

    #[inline(always)]
    pub fn bgk(&self, action: Action, f: &[V], result: &mut [V], spare: &mut [V]) {
        let (one, zero) = (V::from(1.0), V::from(0.0));
        self.maxwellian(f, result, spare);
        let (of_maxwellian, of_departure) = match action {
            Action::Evaluate { .. } => (zero, self.strength.negated()),
            Action::Relax => (one, one / (one + self.strength)),
            Action::Advance { steps } => {
                let left = decay(self.strength / V::from(steps as f64))[0];
                (
                    one,
                    (1..steps).fold(
                        left,
                        #[inline(always)]
                        |power, _| power * left,
                    ),
                )
            }
        };
        for (result, &f) in result.iter_mut().zip(f) {
            *result = self
                .math
                .mul_add(f - *result, of_departure, *result * of_maxwellian);
        }
    }

    #[inline(always)]
    pub fn drive(&self, axis: usize, strength: V) -> Drive<V> {
        Drive::new(
            &self.velocities.axes[axis],
            strength,
            self.gas.drift[axis],
            self.gas.temperature,
        )
    }

    #[inline(always)]
    pub fn add_diffusion(&self, f: &[V], out: &mut [V]) {
        for (axis, diffusion) in self.diffusions.iter().enumerate() {
            diffusion.add(self.math, self.drive(axis, self.strength), f, out);
        }
    }

    /// Solving axis by axis errs by the square of the strength, and so does each further pass on
    /// what the earlier ones have left.
    #[inline(always)]
    pub fn relax(&self, passes: usize, f: &[V], y: &mut [V], rest: &mut [V], factors: &mut [V]) {
        y.copy_from_slice(f);
        for pass in 0..if D == 1 { 1 } else { passes } {
            if pass > 0 {
                for ((rest, &f), &y) in rest.iter_mut().zip(f).zip(&*y) {
                    *rest = f - y;
                }
                self.add_diffusion(y, rest);
            }
            let mut later = &mut *factors;
            for (axis, diffusion) in self.diffusions.iter().enumerate() {
                let factors;
                (factors, later) =
                    later.split_at_mut(FACTORS * self.velocities.axes[axis].lines.points);
                if pass == 0 {
                    diffusion.factorise(self.math, self.drive(axis, self.strength), factors);
                }
                diffusion.solve(self.math, factors, if pass == 0 { y } else { rest });
            }
            if pass > 0 {
                for (y, &rest) in y.iter_mut().zip(&*rest) {
                    *y = *y + rest;
                }
            }
        }
    }

    /// The axes commute, so each takes its whole time in turn. All stages share one matrix.
    #[inline(always)]
    pub fn advance(&self, steps: usize, f: &[V], y: &mut [V], stage: &mut [V], factors: &mut [V]) {
        let strength = self.strength * (GAMMA / steps as f64).into();
        y.copy_from_slice(f);
        for (axis, diffusion) in self.diffusions.iter().enumerate() {
            let factors = &mut factors[..FACTORS * self.velocities.axes[axis].lines.points];
            diffusion.factorise(self.math, self.drive(axis, strength), factors);
            for _ in 0..steps {
                diffusion.extrapolate(self.math, factors, (1.0 - GAMMA) / GAMMA, y, stage);
                diffusion.solve(self.math, factors, y);
            }
        }
    }

    /// One such step whose coefficients change: these are of its first stage, and `last` of its second.
    #[inline(always)]
    pub fn advance_to(
        &self,
        last: &Self,
        f: &[V],
        y: &mut [V],
        stage: &mut [V],
        factors: &mut [V],
    ) {
        y.copy_from_slice(f);
        for (axis, diffusion) in self.diffusions.iter().enumerate() {
            let factors = &mut factors[..FACTORS * self.velocities.axes[axis].lines.points];
            diffusion.factorise(self.math, self.drive(axis, self.strength), factors);
            diffusion.extrapolate(self.math, factors, (1.0 - GAMMA) / GAMMA, y, stage);
            diffusion.factorise(self.math, last.drive(axis, last.strength), factors);
            diffusion.solve(self.math, factors, y);
        }
    }
}
