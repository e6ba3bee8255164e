//! Totals over all rows of a distributed matrix, with the same bits on any number of ranks and
//! threads.

use crate::kernels::sums::exact::Limbs;
use crate::parallel::{Slab, World};

/// Workspace for `SUMS` terms and `MAXIMA` candidates from each of a rank's rows.
pub struct RowTotals<const SUMS: usize, const MAXIMA: usize> {
    world: World,
    total_rows: usize,
    points: usize,
    terms: Slab,
}

impl<const SUMS: usize, const MAXIMA: usize> RowTotals<SUMS, MAXIMA> {
    pub fn new(world: &World, rows: usize, columns: usize) -> Self {
        let terms = Slab::new(world, rows, SUMS + MAXIMA);
        Self {
            world: world.clone(),
            total_rows: rows,
            points: terms.rows().len() * columns,
            terms,
        }
    }

    /// The sums and the maxima of what `of_row` gives for each row.
    pub fn reduce(
        &mut self,
        of_row: impl Fn(usize) -> ([f64; SUMS], [f64; MAXIMA]) + Sync,
    ) -> ([f64; SUMS], [f64; MAXIMA]) {
        self.reduce_with(&mut self.world.plain_workers(self.points), |(), row| {
            of_row(row)
        })
    }

    /// The same on as many threads as there are `workers`.
    pub fn reduce_with<W: Send>(
        &mut self,
        workers: &mut [W],
        of_row: impl Fn(&mut W, usize) -> ([f64; SUMS], [f64; MAXIMA]) + Sync,
    ) -> ([f64; SUMS], [f64; MAXIMA]) {
        self.terms.update_rows(workers, |worker, row, terms| {
            let (sums, maxima) = of_row(worker, row);
            terms[..SUMS].copy_from_slice(&sums);
            terms[SUMS..].copy_from_slice(&maxima);
        });
        let rows = || self.terms.rows().map(|row| self.terms.row(row));

        let mut largest = [[f64::NEG_INFINITY; 2]; SUMS];
        const { assert!(MAXIMA <= SUMS) };
        for terms in rows() {
            for (index, [bound, maximum]) in largest.iter_mut().enumerate() {
                *bound = bound.max(terms[index].abs());
                // Adding zero turns -0 into 0, between which a maximum would choose by order.
                *maximum = terms
                    .get(SUMS + index)
                    .map_or(0.0, |candidate| maximum.max(candidate + 0.0));
            }
        }
        self.world.max_each(largest.as_flattened_mut());

        let scales = largest.map(|[bound, _]| Limbs::new(bound, self.total_rows));
        let mut limbs = [[0.0; 2]; SUMS];
        for terms in rows() {
            for ((sum, scale), &term) in limbs.iter_mut().zip(scales).zip(terms) {
                let [high, low] = scale.split(term);
                *sum = [sum[0] + high, sum[1] + low];
            }
        }
        self.world.sum(limbs.as_flattened_mut());
        (
            limbs.map(|[high, low]| high + low),
            std::array::from_fn(|index| largest[index][1]),
        )
    }
}
