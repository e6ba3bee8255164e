//! The loop behind every sweep and derivative at a constant speed with a finite stencil.
//!
//! Its input has ghost cells, and is already moved by the whole part of the shift. What is left is
//! to add `a·(f_i - f_{i-1}) + b·(S_i - S_{i-1})`, with the slopes `S` of the reconstruction. The
//! lanes may be neighbours on one line, or lines of their own with a speed each.

// Stable Rust takes an attribute on a closure only if it is an argument.
use std::convert::identity as inlined;

use super::job::Operation;
use super::padded::{Padded, STREAMS, Values, Walk};
use super::reconstruction::{MAX_CELLS, Stencil};
use crate::memory::bundle::Merge;
use crate::memory::matrix::Strided;
use crate::simd::{Math, Vector, unrolled};

/// An operation at given speeds, ready for any number of lines.
pub struct Update<S: Stencil, V: Vector> {
    math: Math,
    operation: Operation,
    /// What brings a value to the reconstruction's unit, and WENO's `ε` in that.
    scale: f64,
    epsilon: f64,
    speeds: V,
    fraction: V,
    /// `a` and `b` of the formula above. For a derivative they lack the weight and the speed.
    of_difference: V,
    of_slopes: V,
    coefficients: S::Coefficients<V>,
    /// The whole update as weights of the values, if the reconstruction is linear.
    weights: Values<V>,
}

impl<S: Stencil, V: Vector> Update<S, V> {
    #[inline(always)]
    pub fn new(math: Math, operation: Operation, speeds: V, epsilon: f64) -> Self {
        let (zero, half, one) = (V::from(0.0), V::from(0.5), V::from(1.0));
        let is_transport = !operation.is_shift();
        let (fraction, of_difference, of_slopes) = if is_transport {
            let fraction = speeds.zip(zero, |speed, _| f64::from(speed < 0.0));
            (fraction, one, half - fraction)
        } else {
            let fraction = speeds - speeds.floor();
            (
                fraction,
                zero - fraction,
                half * fraction * (fraction - one),
            )
        };
        let unit = S::unit(epsilon);
        let epsilon = epsilon / unit / unit;
        let mut update = Self {
            math,
            operation,
            scale: 1.0 / unit,
            epsilon,
            speeds,
            fraction,
            of_difference,
            of_slopes: of_slopes * unit.into(),
            coefficients: S::at(fraction, epsilon),
            weights: [zero; MAX_CELLS + 1],
        };
        if S::IS_LINEAR {
            update.find_weights(if is_transport { zero } else { one });
        }
        update
    }

    /// Each weight is the difference between the responses to two unit steps. Those are rounded so
    /// that the differences are exact: the weights then sum to exactly `own_weight`, and the mass
    /// does not drift.
    #[inline(always)]
    fn find_weights(&mut self, own_weight: V) {
        let (anchor, zero) = (V::from(6.0), V::from(0.0));
        // Entry k is for a step that rises just before cell k. The first is constant data.
        let (mut slopes, mut responses) = ([zero; MAX_CELLS + 1], [own_weight; MAX_CELLS + 1]);
        unrolled!(for step in 1..S::CELLS + 1 => {
            if step < S::CELLS {
                let mut differences = [zero; MAX_CELLS];
                differences[step - 1] = V::from(1.0);
                slopes[step] = S::slope_from(self.math, &self.coefficients, differences);
            }
            let bend = self.of_slopes * (slopes[step - 1] - slopes[step]);
            let exact = if step == S::REACH { bend + self.of_difference } else { bend };
            let change = (exact + anchor) - anchor;
            responses[step] = if step <= S::REACH { change + own_weight } else { change };
            self.weights[step - 1] = responses[step - 1] - responses[step];
        });
        self.weights[S::CELLS] = responses[S::CELLS];
    }

    /// Computes `count` vectors of results, one for each row of `target`. All lanes have the speed of
    /// one `lane`, or else each has its own. Unless the input is walked down, `workspace` is
    /// scratch space for two copies of the input.
    ///
    /// # Safety
    /// `target` must have room for those vectors, and nothing else may be using it.
    #[inline(always)]
    pub unsafe fn apply(
        &self,
        lane: Option<usize>,
        input: Padded,
        count: usize,
        workspace: &mut [f64],
        target: Strided,
    ) {
        // SAFETY: the caller's promise.
        let put = inlined(
            #[inline(always)]
            |index, result: V| unsafe { result.store(target.at(index, 0).start) },
        );
        if S::IS_LINEAR && matches!(self.operation, Operation::Shift) {
            return self.convolve(lane, input, count, put);
        }
        let (math, speeds, fraction) = (
            self.math,
            pick(&self.speeds, lane),
            pick(&self.fraction, lane),
        );
        let (of_difference, of_slopes) =
            (pick(&self.of_difference, lane), pick(&self.of_slopes, lane));
        let change = inlined(
            #[inline(always)]
            |f: [V; 2], slopes: [V; 2]| {
                math.mul_add(
                    of_slopes,
                    slopes[1] - slopes[0],
                    of_difference * (f[1] - f[0]),
                )
            },
        );
        match self.operation {
            Operation::Shift => self.reconstruct(
                lane,
                input,
                count,
                workspace,
                #[inline(always)]
                |index, f, slopes| put(index, f[1] + change(f, slopes)),
            ),
            Operation::PositiveShift => self.reconstruct(
                lane,
                input,
                count,
                workspace,
                #[inline(always)]
                |index, f, slopes| {
                    let arriving = (fraction * f[0] - of_slopes * slopes[0]).zip(f[0], clip);
                    let leaving = (fraction * f[1] - of_slopes * slopes[1]).zip(f[1], clip);
                    put(index, (f[1] - leaving) + arriving);
                },
            ),
            Operation::Transport(_) | Operation::Derivative => {
                let factor = self.operation.factor(speeds);
                let is_first = self.operation.merge() == Merge::Replace;
                // SAFETY: the caller's promise.
                let add = inlined(
                    #[inline(always)]
                    |index, derivative: V| unsafe {
                        let address = target.at(index, 0).start;
                        math.mul_add(
                            factor,
                            derivative,
                            if is_first {
                                0.0.into()
                            } else {
                                V::load(address)
                            },
                        )
                        .store(address);
                    },
                );
                if S::IS_LINEAR {
                    self.convolve(lane, input, count, add);
                } else {
                    self.reconstruct(
                        lane,
                        input,
                        count,
                        workspace,
                        #[inline(always)]
                        |index, f, slopes| add(index, change(f, slopes)),
                    );
                }
            }
        }
    }

    /// Calls `emit` with each index and the weighted sum of the values there.
    #[inline(always)]
    fn convolve(&self, lane: Option<usize>, input: Padded, count: usize, emit: impl Fn(usize, V)) {
        let (math, mut weights) = (self.math, [V::from(0.0); MAX_CELLS + 1]);
        unrolled!(for cell in 0..S::CELLS + 1 => weights[cell] = pick(&self.weights[cell], lane));
        input.each(
            count,
            S::CELLS + 1,
            2,
            #[inline(always)]
            |index, f: Values<V>| {
                // From the outside in, so that the small terms are summed before they meet the large
                // ones.
                let mut sum = math.mul_add(weights[0], f[0], weights[S::CELLS] * f[S::CELLS]);
                unrolled!(for cell in 1..S::REACH => {
                    sum = math.mul_add(weights[S::CELLS - cell], f[S::CELLS - cell], sum);
                    sum = math.mul_add(weights[cell], f[cell], sum);
                });
                emit(index, sum);
            },
        );
    }

    /// Calls `emit` with each index, and the values and the slopes of the cells `i - 1` and `i`
    /// there.
    #[inline(always)]
    fn reconstruct(
        &self,
        lane: Option<usize>,
        input: Padded,
        count: usize,
        workspace: &mut [f64],
        emit: impl Fn(usize, [V; 2], [V; 2]),
    ) {
        let (math, coefficients) = match lane {
            Some(_) => (self.math, S::at(pick(&self.fraction, lane), self.epsilon)),
            None => (self.math, self.coefficients),
        };
        if input.walk == Walk::Down {
            return self.reconstruct_down(&coefficients, input, count, emit);
        }
        let (scaled, slopes) = workspace.split_at_mut(workspace.len() / 2);
        let vectors = |cells: usize| count + (cells * input.stride).div_ceil(V::LANES);
        let mut cells = input;
        if self.scale != 1.0 {
            cells = input.map(
                vectors(S::CELLS),
                1,
                0,
                scaled,
                #[inline(always)]
                |f: Values<V>| f[0] * self.scale.into(),
            );
        }
        let slopes = cells.map(
            vectors(1),
            S::CELLS,
            STREAMS,
            slopes,
            #[inline(always)]
            |[cells @ .., _]: Values<V>| S::slope(math, &coefficients, cells),
        );
        slopes.assert_has::<V>(count, 2);
        for index in 0..count {
            // SAFETY: both were checked above.
            unsafe {
                emit(
                    index,
                    [input.at(index, S::REACH - 1), input.at(index, S::REACH)],
                    [slopes.at(index, 0), slopes.at(index, 1)],
                )
            };
        }
    }

    /// The same in one loop, in which each difference and each slope stays in a register.
    #[inline(always)]
    fn reconstruct_down(
        &self,
        coefficients: &S::Coefficients<V>,
        input: Padded,
        count: usize,
        emit: impl Fn(usize, [V; 2], [V; 2]),
    ) {
        let (math, coefficients, scale) = (self.math, *coefficients, V::from(self.scale));
        let (mut differences, mut behind) = ([V::from(0.0); MAX_CELLS], V::from(0.0));
        input.assert_has::<V>(1, S::CELLS);
        unrolled!(for cell in 1..S::CELLS - 1 => {
            // SAFETY: just checked.
            differences[cell] = unsafe { input.at::<V>(0, cell) - input.at(0, cell - 1) } * scale;
        });
        input.each(
            count + 1,
            S::CELLS,
            STREAMS,
            #[inline(always)]
            |index, f: Values<V>| {
                unrolled!(for cell in 0..S::CELLS - 2 => differences[cell] = differences[cell + 1]);
                differences[S::CELLS - 2] = (f[S::CELLS - 1] - f[S::CELLS - 2]) * scale;
                let own = S::slope_from(math, &coefficients, differences);
                if index > 0 {
                    emit(index - 1, [f[S::REACH - 2], f[S::REACH - 1]], [behind, own]);
                }
                behind = own;
            },
        );
    }
}

/// The mass that leaves a cell, limited to what the cell holds. A NaN stays one, for the watchdog
/// to find.
#[inline(always)]
fn clip(mass: f64, most: f64) -> f64 {
    let mass = if mass < 0.0 { 0.0 } else { mass };
    if mass > most { most } else { mass }
}

/// The value of one `lane` in all, or else the `vector` as it is.
#[inline(always)]
fn pick<V: Vector>(vector: &V, lane: Option<usize>) -> V {
    match lane {
        Some(lane) => bytemuck::cast_slice::<V, f64>(std::slice::from_ref(vector))[lane].into(),
        None => *vector,
    }
}
