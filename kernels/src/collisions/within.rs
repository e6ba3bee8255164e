//! The collisions of a species with itself, or with a bath.

use super::collider::{Action, Collider, Collision, Operator, Tools};
use super::gas::Outcome;
use super::lanes::Lanes;
use crate::memory::bundle::{Bundle, Merge};
use crate::simd::Vector;

impl Collider {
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

impl Collision for Apply<'_, '_> {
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
            let lanes = lanes.with(gas, strength * duration.into());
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
