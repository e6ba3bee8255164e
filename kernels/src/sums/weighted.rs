//! Sums of bundles, in which each column has weights of its own.

use arrayvec::ArrayVec;

use crate::memory::bundle::{Bundle, MOST_COLUMNS, Merge, STRAND};
use crate::memory::matrix::{Strided, prefetch};
use crate::simd::{Kernel, Math, Simd, Vector};

/// A number for each column of a bundle.
pub type PerColumn = [f64; MOST_COLUMNS];
pub const MOST_TERMS: usize = 32;

impl Bundle<'_> {
    /// `Σ weight·term` in the own rows.
    pub fn sum(&mut self, simd: Simd, terms: &[(PerColumn, &Bundle)], merge: Merge) {
        self.sum_with(simd, terms, None, merge);
    }

    /// Adds that sum times a factor for each row.
    pub fn add_by_rows(&mut self, simd: Simd, terms: &[(PerColumn, &Bundle)], factors: &[f64]) {
        self.sum_with(simd, terms, Some(factors), Merge::Add);
    }

    fn sum_with(
        &mut self,
        simd: Simd,
        terms: &[(PerColumn, &Bundle)],
        factors: Option<&[f64]>,
        merge: Merge,
    ) {
        self.assert_writable();
        assert!(
            terms
                .iter()
                .all(|(_, term)| term.strands() == self.strands())
        );
        simd.run_kernel(Sum {
            out: self,
            terms,
            factors,
            merge,
        });
    }
}

struct Sum<'a> {
    out: &'a Bundle<'a>,
    terms: &'a [(PerColumn, &'a Bundle<'a>)],
    factors: Option<&'a [f64]>,
    merge: Merge,
}

impl Kernel for Sum<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self {
            out,
            terms,
            factors,
            merge,
        } = self;
        let mut row = out.own.start;
        while row < out.own.end {
            let (mut count, target) = out.run(row, 1, out.own.end - row);
            let mut sources = ArrayVec::<_, MOST_TERMS>::new();
            for (weights, term) in terms {
                let source;
                (count, source) = term.run(term.same_row(out, row), 1, count);
                sources.push((weights, source));
            }
            for line in 0..count {
                let (mut column, end) = (0, out.strands() * STRAND);
                let factor = factors.map_or(1.0, |factors| factors[row + line]);
                while column < end {
                    // SAFETY: each run has that row, each bundle those columns, and `out` is
                    // writable.
                    column += unsafe {
                        if column + 4 * V::LANES <= end {
                            sum_vectors::<V, 4>(
                                math,
                                target,
                                &sources,
                                [line, column],
                                factor,
                                merge,
                            )
                        } else {
                            sum_vectors::<V, 1>(
                                math,
                                target,
                                &sources,
                                [line, column],
                                factor,
                                merge,
                            )
                        }
                    };
                }
            }
            row += count;
        }
    }
}

/// Sums `N` vectors of one row, and gives the number of columns that this did.
///
/// # Safety
/// They must be readable in all sources, and writable in the target.
#[inline(always)]
unsafe fn sum_vectors<V: Vector, const N: usize>(
    math: Math,
    target: Strided,
    sources: &[(&PerColumn, Strided)],
    [row, column]: [usize; 2],
    factor: f64,
    merge: Merge,
) -> usize {
    /// The hardware does not follow strides beyond a page.
    const LOOK_AHEAD: usize = 4;
    let vector = |matrix: Strided, index: usize| {
        let place = matrix.at(row, column + index * V::LANES);
        prefetch(place.at(LOOK_AHEAD, 0).start);
        place.start
    };
    let mut sums = [V::from(0.0); N];
    for (weights, source) in sources {
        let weights = &weights[column..][..N * V::LANES];
        for (index, sum) in sums.iter_mut().enumerate() {
            // SAFETY: the caller's promise.
            *sum = math.mul_add(
                V::from_slice(&weights[index * V::LANES..]),
                unsafe { V::load(vector(*source, index)) },
                *sum,
            );
        }
    }
    for (index, sum) in sums.into_iter().enumerate() {
        let address = vector(target, index);
        // SAFETY: the caller's promise.
        unsafe {
            if merge == Merge::Add {
                math.mul_add(sum, factor.into(), V::load(address))
            } else {
                sum * factor.into()
            }
            .store(address)
        };
    }
    N * V::LANES
}
