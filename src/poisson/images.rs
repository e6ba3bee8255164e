//! What the images in a round wall add to the solution of free space.
//!
//! With `s = (x + iy)/R` and the moments `M_m = ∫ source·conj(s)^m`, they add the real part of
//! `(Σ M_m·s^m/m - M_0·ln R)/2π`.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::Output;
use crate::grid::Block;
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::parallel::{RowTotals, Slab, World};

/// The terms fall as `(r/R)^2m`, so these leave 1e-6 of the field of a source at `0.9·R`.
const TERMS: usize = 64;

/// The real and the imaginary parts of `s` along a row, and of a product.
struct Worker {
    place: [Vec<f64>; 2],
    product: [Vec<f64>; 2],
}

impl Worker {
    /// A point beyond the wall counts as on it, where the series is still finite.
    fn move_to(&mut self, plane: &Block, radius: f64, row: usize) {
        let (x, [re, im]) = (plane.axes[0].coordinate(row) / radius, &mut self.place);
        for (column, (re, im)) in re.iter_mut().zip(im).enumerate() {
            let y = plane.axes[1].coordinate(column) / radius;
            let beyond = (x * x + y * y).sqrt().max(1.0);
            (*re, *im) = (x / beyond, y / beyond);
        }
    }

    /// `product = product·s + term`.
    fn multiply_and_add(&mut self, term: Complex64) {
        let Self {
            place: [x, y],
            product: [re, im],
        } = self;
        Simd::chosen().run(
            #[inline(always)]
            |_| {
                for ((re, im), (x, y)) in re.iter_mut().zip(im).zip(x.iter().zip(&*y)) {
                    (*re, *im) = (*re * x - *im * y + term.re, *re * y + *im * x + term.im);
                }
            },
        );
    }

    fn evaluate(&mut self, polynomial: impl DoubleEndedIterator<Item = Complex64>) {
        self.product.iter_mut().for_each(|part| part.fill(0.0));
        polynomial
            .rev()
            .for_each(|coefficient| self.multiply_and_add(coefficient));
    }
}

pub struct Images {
    plane: Block,
    radius: f64,
    workers: Vec<Worker>,
    totals: RowTotals<{ 2 * TERMS }, 0>,
}

impl Images {
    pub fn new(world: &World, plane: &Block, radius: f64) -> Self {
        let [rows, columns] = [0, 1].map(|axis| plane.axes[axis].points);
        let parts = || [vec![0.0; columns], vec![0.0; columns]];
        Self {
            plane: plane.clone(),
            radius,
            workers: world.workers(TERMS * world.partition(rows).largest() * columns, || {
                Worker {
                    place: parts(),
                    product: parts(),
                }
            }),
            totals: RowTotals::new(world, rows, columns),
        }
    }

    pub fn add(&mut self, source: &Slab, outputs: &[Output], slabs: &mut [Slab]) {
        let Self {
            ref plane, radius, ..
        } = *self;
        source.count_sweeps(TERMS);
        let (sums, []) = self.totals.reduce_with(&mut self.workers, |worker, row| {
            worker.move_to(plane, radius, row);
            worker.product[0].copy_from_slice(source.row(row));
            worker.product[1].fill(0.0);
            let mut sums = [0.0; 2 * TERMS];
            for pair in sums.as_chunks_mut().0 {
                *pair = worker
                    .product
                    .each_ref()
                    .map(|part| integrals::sum(Simd::chosen(), part));
                worker.multiply_and_add(Complex64::ZERO);
            }
            (sums, [])
        });
        let moment =
            |m: usize| Complex64::new(sums[2 * m], -sums[2 * m + 1]) * (plane.cell_volume() / TAU);
        Slab::update_together(slabs, &mut self.workers, |worker, batch| {
            for (place, row) in batch.indices().enumerate() {
                worker.move_to(plane, radius, row);
                // One polynomial gives both derivatives.
                if outputs
                    .iter()
                    .any(|output| matches!(output, Output::Derivative { .. }))
                {
                    worker.evaluate((1..TERMS).map(moment));
                }
                for (index, &output) in outputs.iter().enumerate() {
                    let (part, weight) = match output {
                        Output::Derivative { axis, factor } => {
                            (axis, [factor, -factor][axis] / radius)
                        }
                        Output::Potential { factor } => {
                            debug_assert_eq!(index + 1, outputs.len(), "the potential comes last");
                            let divisor = |m| {
                                if m == 0 {
                                    -libm::log(radius)
                                } else {
                                    1.0 / m as f64
                                }
                            };
                            worker.evaluate((0..TERMS).map(|m| moment(m) * divisor(m)));
                            (0, factor)
                        }
                    };
                    let values = batch.rows_of(index).swap_remove(place);
                    values
                        .iter_mut()
                        .zip(&worker.product[part])
                        .for_each(|(value, image)| *value += weight * image);
                }
            }
        });
    }
}
