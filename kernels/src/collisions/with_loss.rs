//! A backward Euler step of collisions and of a loss that depends on the velocity.
//!
//! The loss only adds to the diagonal, so any size of it costs the same. What is iterated on is the
//! density, drift and temperature of the result.

use super::collider::{Collider, Collision, Operator, Tools};
use super::gas::Outcome;
use super::lanes::Lanes;
use crate::memory::bundle::{Bundle, Merge};
use crate::simd::Vector;

impl Collider {
    /// Makes `f` the `y` of `(1 + duration·loss)·y - strength·K y = f`.
    pub fn relax_with_loss(
        &mut self,
        f: &mut Bundle,
        loss: &Bundle,
        duration: f64,
        strengths: &[f64],
    ) {
        self.run(Relax {
            f,
            loss,
            duration,
            strengths,
        });
    }
}

struct Relax<'a, 'b, 'c> {
    f: &'a mut Bundle<'b>,
    loss: &'a Bundle<'c>,
    duration: f64,
    strengths: &'a [f64],
}

impl Collision for Relax<'_, '_, '_> {
    #[inline(always)]
    fn run<V: Vector, const D: usize>(self, tools: Tools<V>) {
        let Self {
            f: bundle,
            loss,
            duration,
            strengths,
        } = self;
        let Tools {
            math,
            velocities,
            diffusions,
            operator,
            passes,
            copies: [f, diagonal, y, spare],
            factors,
        } = tools;
        for first in (0..strengths.len()).step_by(V::LANES) {
            bundle.read_lines(first, 0, 1, f);
            loss.read_lines(first, 0, 1, diagonal);
            for ((y, diagonal), &f) in y.iter_mut().zip(&mut *diagonal).zip(&*f) {
                *diagonal = math.mul_add(*diagonal, duration.into(), 1.0.into());
                *y = f / *diagonal;
            }
            let strength = V::from_first_lanes(&strengths[first..]);
            let given = Lanes::<V, D>::new(math, operator, velocities, diffusions, f, strength).gas;
            for _ in 0..=passes {
                let lanes = Lanes::<V, D>::new(math, operator, velocities, diffusions, y, strength);
                if operator == Operator::Bgk {
                    lanes.maxwellian(y, spare, factors);
                    for cell in 0..f.len() {
                        y[cell] = math.mul_add(strength, spare[cell], f[cell])
                            / (diagonal[cell] + strength);
                    }
                } else {
                    for cell in 0..f.len() {
                        spare[cell] = f[cell] - diagonal[cell] * y[cell];
                    }
                    lanes.add_diffusion(y, spare);
                    for (axis, diffusion) in diffusions.iter().enumerate() {
                        if axis > 0 {
                            multiply(spare, diagonal);
                        }
                        diffusion.solve_with(
                            math,
                            lanes.drive(axis, lanes.strength),
                            diagonal,
                            factors,
                            spare,
                        );
                    }
                    for (y, &change) in y.iter_mut().zip(&*spare) {
                        *y = *y + change;
                    }
                }
                // What is left and what was lost together have the moments of `f`.
                multiply(y, diagonal);
                given.restore(math, velocities, Outcome::State, f, y);
                for (y, &diagonal) in y.iter_mut().zip(&*diagonal) {
                    *y = *y / diagonal;
                }
            }
            bundle.merge_lines(first, 0, 1, y, Merge::Replace);
        }
    }
}

#[inline(always)]
fn multiply<V: Vector>(values: &mut [V], factors: &[V]) {
    for (value, &factor) in values.iter_mut().zip(factors) {
        *value = *value * factor;
    }
}
