//! Applies a collision operator to whole columns.

use super::fokker_planck::{Diffusion, Drive, FACTORS};
use super::gas::{Gas, Outcome, Velocities};
use super::job::{COPIES, Job, Tools};
use super::maxwellian;
use crate::grid::Block;
use crate::kernels::memory::aligned::Aligned;
use crate::kernels::memory::bundle::{Bundle, Merge};
use crate::kernels::relaxation::{GAMMA, decay};
use crate::kernels::simd::{Math, Simd, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Bgk,
    Dougherty,
    LenardBernstein { thermal_speed: f64 },
}

impl Operator {
    /// And the momentum, since it relaxes to the gas's own Maxwellian.
    pub fn keeps_energy(self) -> bool {
        !matches!(self, Self::LenardBernstein { .. })
    }
}

/// What becomes of `f`, with `K` the operator at a frequency of 1.
#[derive(Clone, Copy)]
pub enum Action {
    /// `strength·K f`, for use over a `duration`.
    Evaluate { duration: f64 },
    /// The `y` of `y - strength·K y = f`.
    Relax,
    /// `exp(strength·K) f`, in so many steps of order 2.
    Advance { steps: usize },
}

/// One thread's scratch space.
pub struct Collider {
    pub(super) simd: Simd,
    pub(super) operator: Operator,
    pub(super) velocities: Velocities,
    pub(super) diffusions: Vec<Diffusion>,
    pub(super) passes: usize,
    /// For the copies and the factors of [`Tools`].
    pub(super) room: Aligned,
}

impl Collider {
    /// A relaxation on several axes is exact enough for a scheme of this `order`.
    pub fn new(simd: Simd, operator: Operator, velocity: &Block, order: usize) -> Self {
        let velocities = Velocities::new(velocity);
        let cells: usize = velocity.shape().iter().sum();
        Self {
            simd,
            operator,
            diffusions: velocities
                .axes
                .iter()
                .map(|axis| Diffusion::new(axis.lines))
                .collect(),
            passes: order / 2 + 1,
            room: Aligned::zeros((COPIES * velocity.points() + FACTORS * cells) * simd.lanes()),
            velocities,
        }
    }

    /// `strengths` has the frequency times the duration for each column.
    pub fn apply(&mut self, action: Action, f: &mut Bundle, strengths: &[f64]) {
        self.run(Apply {
            action,
            f,
            strengths,
        });
    }
}

struct Apply<'a, 'b> {
    action: Action,
    f: &'a mut Bundle<'b>,
    strengths: &'a [f64],
}

impl Job for Apply<'_, '_> {
    #[inline(always)]
    fn run<V: Vector, const D: usize>(self, tools: Tools<V>) {
        let Self {
            action,
            f: bundle,
            strengths,
        } = self;
        let Tools {
            math,
            velocities,
            diffusions,
            operator,
            passes,
            copies: [f, result, _, spare],
            factors,
        } = tools;
        for first in (0..strengths.len()).step_by(V::LANES) {
            bundle.read_lines(first, 0, 1, f);
            let asked = V::from_first_lanes(&strengths[first..]);
            let lanes = Lanes::<V, D>::new(math, operator, velocities, diffusions, f, asked);
            let Lanes { gas, strength, .. } = lanes;
            match (operator, action) {
                (Operator::Bgk, _) => lanes.bgk(action, f, result, spare),
                (_, Action::Evaluate { .. }) => {
                    result.fill(0.0.into());
                    lanes.add_diffusion(f, result);
                }
                (_, Action::Relax) => lanes.relax(passes, f, result, spare, factors),
                (_, Action::Advance { steps }) => lanes.advance(steps, f, result, spare, factors),
            }
            if let Action::Evaluate { .. } = action {
                gas.restore(math, velocities, Outcome::Rate, f, result);
            } else if operator != Operator::Bgk {
                gas.restore(math, velocities, Outcome::State, f, result);
                lanes.make_up(action, asked, result, spare, factors);
            }
            bundle.merge_lines(first, 0, 1, result, Merge::Replace);

            // Where the grid cannot hold the gas, the formula and a relaxation disagree, and a high
            // frequency would magnify that. The rate is then taken from a relaxation.
            let (Action::Evaluate { duration }, false) = (action, operator == Operator::Bgk) else {
                continue;
            };
            let is_wild = gas.is_outrun(f, result, duration);
            if is_wild.is_between(0.0, 0.0) {
                continue;
            }
            let lanes = Lanes {
                strength: strength * duration.into(),
                ..lanes
            };
            lanes.relax(passes, f, result, spare, factors);
            gas.restore(math, velocities, Outcome::State, f, result);
            lanes.make_up(
                Action::Relax,
                asked * duration.into(),
                result,
                spare,
                factors,
            );
            bundle.read_lines(first, 0, 1, spare);
            for ((rate, &y), &f) in spare.iter_mut().zip(&*result).zip(&*f) {
                *rate = is_wild.if_above(0.0, (y - f) / duration.into(), *rate);
            }
            bundle.merge_lines(first, 0, 1, spare, Merge::Replace);
        }
    }
}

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
    fn bgk(&self, action: Action, f: &[V], result: &mut [V], spare: &mut [V]) {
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
    fn advance(&self, steps: usize, f: &[V], y: &mut [V], stage: &mut [V], factors: &mut [V]) {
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
