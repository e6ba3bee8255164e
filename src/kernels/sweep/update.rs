//! The loop behind every sweep and derivative at a constant speed with a finite stencil.
//!
//! Its input has ghost cells, and is already moved by the whole part of the shift. What is left is
//! to add `a·(f_i - f_{i-1}) + b·(S_i - S_{i-1})`, with the slopes `S` of the reconstruction. The
//! lanes may be neighbours on one line, or lines of their own with a speed each.

// Stable Rust takes an attribute on a closure only if it is an argument.
use std::convert::identity as inlined;

use super::job::Operation;
use super::reconstruction::{Cells, MAX_CELLS, Stencil};
use crate::kernels::memory::bundle::Merge;
use crate::kernels::memory::matrix::{Strided, prefetch};
use crate::kernels::simd::{Math, Vector, unrolled};

/// The places in memory from which a kernel fetches ahead. One with little arithmetic takes only
/// the first two.
pub const STREAMS: usize = 4;

/// Values of which the first `S::REACH` cells are ghosts.
#[derive(Clone, Copy)]
pub struct Padded<'a> {
    pub values: &'a [f64],
    /// The distance from the input of one vector of results to that of the next.
    pub step: usize,
    /// The distance between neighbouring cells.
    pub stride: usize,
    /// Memory that will be wanted soon, one row for each vector. It is fetched under cover of the
    /// arithmetic.
    pub upcoming: [Strided; STREAMS],
}

impl Padded<'_> {
    #[inline(always)]
    fn fetch_ahead(self, index: usize, streams: usize) {
        unrolled!(for stream in 0..streams => prefetch(self.upcoming[stream].at(index, 0).start));
    }

    #[inline(always)]
    fn assert_has<V: Vector>(self, vectors: usize, cells: usize) {
        assert!(
            vectors * self.step + cells * self.stride + V::LANES
                <= self.values.len() + self.step + self.stride
        );
    }

    /// # Safety Both arguments must be below those of a call to [`Self::assert_has`]. A check here
    /// would cost as much as the arithmetic.
    #[inline(always)]
    unsafe fn at<V: Vector>(self, index: usize, cell: usize) -> V {
        // SAFETY: the caller's promise.
        unsafe {
            V::load(
                self.values
                    .as_ptr()
                    .add(index * self.step + cell * self.stride),
            )
        }
    }
}

/// An operation at given speeds, ready for any number of lines.
pub struct Update<S: Stencil, V: Vector> {
    math: Math,
    operation: Operation,
    speeds: V,
    fraction: V,
    /// `a` and `b` of the formula above. For a derivative they lack the weight and the speed.
    of_difference: V,
    of_slopes: V,
    coefficients: S::Coefficients<V>,
    /// The whole update as weights of the values, if the reconstruction is linear.
    weights: [V; MAX_CELLS + 1],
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
        let (coefficients, weights) = (S::at(fraction, epsilon), [zero; MAX_CELLS + 1]);
        let mut update = Self {
            math,
            operation,
            speeds,
            fraction,
            of_difference,
            of_slopes,
            coefficients,
            weights,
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
                let mut cells = [zero; MAX_CELLS];
                unrolled!(for cell in 0..S::CELLS => if cell >= step {
                    cells[cell] = V::from(1.0);
                });
                slopes[step] = S::slope(self.math, &self.coefficients, cells);
            }
            let bend = self.of_slopes * (slopes[step - 1] - slopes[step]);
            let exact = if step == S::REACH { bend + self.of_difference } else { bend };
            let change = (exact + anchor) - anchor;
            responses[step] = if step <= S::REACH { change + own_weight } else { change };
            self.weights[step - 1] = responses[step - 1] - responses[step];
        });
        self.weights[S::CELLS] = responses[S::CELLS];
    }

    /// Computes `count` vectors of results, one for each row of `target`. `slopes` is scratch space
    /// for as many, and one cell more.
    ///
    /// # Safety
    /// `target` must have room for those vectors, and nothing else may be using it.
    #[inline(always)]
    pub unsafe fn apply(&self, input: Padded, count: usize, slopes: &mut [f64], target: Strided) {
        // SAFETY: the caller's promise.
        let put = inlined(
            #[inline(always)]
            |index, result: V| unsafe { result.store(target.at(index, 0).start) },
        );
        let Self {
            math,
            speeds,
            of_difference,
            of_slopes,
            fraction,
            ..
        } = *self;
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
            Operation::Shift if S::IS_LINEAR => self.convolve(input, count, put),
            Operation::Shift => self.reconstruct(
                input,
                count,
                slopes,
                #[inline(always)]
                |index, f, slopes| put(index, f[1] + change(f, slopes)),
            ),
            Operation::PositiveShift => self.reconstruct(
                input,
                count,
                slopes,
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
                    self.convolve(input, count, add);
                } else {
                    self.reconstruct(
                        input,
                        count,
                        slopes,
                        #[inline(always)]
                        |index, f, slopes| add(index, change(f, slopes)),
                    );
                }
            }
        }
    }

    /// Calls `emit` with each index and the weighted sum of the values there.
    #[inline(always)]
    fn convolve(&self, input: Padded, count: usize, emit: impl Fn(usize, V)) {
        let Self { math, weights, .. } = *self;
        input.assert_has::<V>(count, S::CELLS + 1);
        for index in 0..count {
            input.fetch_ahead(index, 2);
            let mut f = weights;
            // SAFETY: just checked.
            unrolled!(for cell in 0..S::CELLS + 1 => f[cell] = unsafe { input.at(index, cell) });
            // From the outside in, so that the small terms are summed before they meet the large
            // ones.
            let mut sum = math.mul_add(weights[0], f[0], weights[S::CELLS] * f[S::CELLS]);
            unrolled!(for cell in 1..S::REACH => {
                sum = math.mul_add(weights[S::CELLS - cell], f[S::CELLS - cell], sum);
                sum = math.mul_add(weights[cell], f[cell], sum);
            });
            emit(index, sum);
        }
    }

    /// Calls `emit` with each index, and the values and the slopes of the cells `i - 1` and `i`
    /// there.
    #[inline(always)]
    fn reconstruct(
        &self,
        input: Padded,
        count: usize,
        slopes: &mut [f64],
        emit: impl Fn(usize, [V; 2], [V; 2]),
    ) {
        let (coefficients, slope_count) =
            (self.coefficients, count + input.stride.div_ceil(input.step));
        input.assert_has::<V>(slope_count, S::CELLS);
        let slopes = &mut slopes[..slope_count * V::LANES];
        for index in 0..slope_count {
            input.fetch_ahead(index, STREAMS);
            let mut cells: Cells<V> = [0.0.into(); MAX_CELLS];
            // SAFETY: the input was just checked, and the slopes were cut to this length.
            unsafe {
                unrolled!(for cell in 0..S::CELLS => cells[cell] = input.at(index, cell));
                S::slope(self.math, &coefficients, cells)
                    .store(slopes.as_mut_ptr().add(index * V::LANES));
            }
        }
        let slopes = Padded {
            values: slopes,
            step: V::LANES,
            stride: input.stride * V::LANES / input.step,
            ..input
        };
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
}

/// The mass that leaves a cell, limited to what the cell holds. A NaN stays one, for the watchdog
/// to find.
#[inline(always)]
fn clip(mass: f64, most: f64) -> f64 {
    let mass = if mass < 0.0 { 0.0 } else { mass };
    if mass > most { most } else { mass }
}
