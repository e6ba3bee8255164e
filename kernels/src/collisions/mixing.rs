//! Dougherty's operator for a species that also collides with others. All its collisions are one
//! diffusion, towards the weighted mean of their drifts and temperatures.

use super::collider::{Action, Collider, Collision, Operator, Tools};
use super::gas::{Gas, Outcome, Velocities};
use super::lanes::Lanes;
use super::mixture::Exchange;
use crate::memory::bundle::{Bundle, Merge};
use crate::relaxation::GAMMA;
use crate::simd::{MOST_LANES, Vector};

impl Collider {
    /// [`Self::apply`] with what the other species do to each column, in each stage.
    pub fn mix(
        &mut self,
        action: Action,
        f: &mut Bundle,
        strengths: &[f64],
        exchanges: &[[Exchange; 2]],
    ) {
        self.run(Mix {
            action,
            f,
            strengths,
            exchanges,
        });
    }
}

struct Mix<'a, 'b> {
    action: Action,
    f: &'a mut Bundle<'b>,
    strengths: &'a [f64],
    exchanges: &'a [[Exchange; 2]],
}

/// An [`Exchange`] in each lane, in the units of [`Velocities`].
#[derive(Clone, Copy)]
struct Pull<V, const D: usize> {
    strength: V,
    drift: [V; D],
    spread: V,
    push: [V; D],
    heat: V,
}

impl<V: Vector, const D: usize> Pull<V, D> {
    #[inline(always)]
    fn new(velocities: &Velocities, exchanges: &[[Exchange; 2]], stage: usize) -> Self {
        let lanes = |part: &dyn Fn(&Exchange) -> f64| -> [f64; MOST_LANES] {
            std::array::from_fn(|lane| part(&exchanges[lane.min(exchanges.len() - 1)][stage]))
        };
        let (unit, zero) = (velocities.unit, V::from(0.0));
        let mut pull = Self {
            strength: V::from_slice(&lanes(&|exchange| exchange.strength)),
            spread: V::from_slice(&lanes(&|exchange| (exchange.spread / unit / unit).max(0.0))),
            heat: V::from_slice(&lanes(&|exchange| exchange.heat / unit / unit)),
            drift: [zero; D],
            push: [zero; D],
        };
        for axis in 0..D {
            pull.drift[axis] = V::from_slice(&lanes(&|exchange| {
                velocities.rest[axis] + exchange.drift[axis] / unit
            }));
            pull.push[axis] = V::from_slice(&lanes(&|exchange| exchange.push[axis] / unit));
        }
        pull
    }

    /// The diffusion of a `gas` that collides with itself at the strength `own`, and with the others at
    /// a `factor` times theirs.
    #[inline(always)]
    fn diffusion<'a>(
        &self,
        lanes: Lanes<'a, V, D>,
        gas: Gas<V, D>,
        own: V,
        factor: f64,
    ) -> Lanes<'a, V, D> {
        let others = self.strength * factor.into();
        let (strength, mut bath) = (own * gas.reality + others, gas);
        let share = strength.if_above(0.0, others / strength, 0.0.into());
        for axis in 0..D {
            bath.drift[axis] = gas.drift[axis] + share * (self.drift[axis] - gas.drift[axis]);
        }
        bath.temperature = gas.temperature + share * (self.spread - gas.temperature);
        lanes.with(bath, strength)
    }
}

impl Collision for Mix<'_, '_> {
    #[inline(always)]
    fn run<V: Vector, const D: usize>(self, tools: Tools<V>) {
        let Self {
            action,
            f: bundle,
            strengths,
            exchanges,
        } = self;
        let Tools {
            math,
            velocities,
            diffusions,
            passes,
            copies: [f, result, rate, spare],
            factors,
            ..
        } = tools;
        for first in (0..strengths.len()).step_by(V::LANES) {
            bundle.read_lines(first, 0, 1, f);
            let own = V::from_first_lanes(&strengths[first..]);
            let lanes =
                Lanes::<V, D>::new(math, Operator::Dougherty, velocities, diffusions, f, own);
            let (gas, pull) = (
                lanes.gas,
                Pull::<V, D>::new(velocities, &exchanges[first..], 1),
            );
            // An evaluation falls back on a relaxation where `Collider::apply` does.
            let (mut duration, mut is_wild) = (1.0, V::from(1.0));
            if let Action::Evaluate { duration: length } = action {
                rate.fill(0.0.into());
                pull.diffusion(lanes, gas, own, 1.0).add_diffusion(f, rate);
                gas.change(pull.push, pull.heat)
                    .restore(math, velocities, Outcome::State, f, rate);
                (duration, is_wild) = (length, gas.is_outrun(f, rate, length));
            }
            if !is_wild.is_between(0.0, 0.0) {
                let (target, own) = (
                    gas.after(velocities, pull.push, pull.heat, duration),
                    own * duration.into(),
                );
                let settling = if let Action::Advance { .. } = action {
                    let early = Pull::<V, D>::new(velocities, &exchanges[first..], 0);
                    let (halfway, own) = (
                        gas.after(velocities, early.push, early.heat, 1.0),
                        own * GAMMA.into(),
                    );
                    early.diffusion(lanes, halfway, own, 1.0).advance_to(
                        &pull.diffusion(lanes, target, own, 1.0),
                        f,
                        result,
                        spare,
                        factors,
                    );
                    action
                } else {
                    pull.diffusion(lanes, target, own, duration)
                        .relax(passes, f, result, spare, factors);
                    Action::Relax
                };
                target.restore(math, velocities, Outcome::State, f, result);
                lanes
                    .with(target, own)
                    .make_up(settling, own, result, spare, factors);
            }
            if let Action::Evaluate { .. } = action {
                for ((y, &rate), &f) in result.iter_mut().zip(&*rate).zip(&*f) {
                    *y = is_wild.if_above(0.0, (*y - f) / duration.into(), rate);
                }
            }
            bundle.merge_lines(first, 0, 1, result, Merge::Replace);
        }
    }
}
