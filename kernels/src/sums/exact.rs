//! Sums whose bits do not depend on the order of their terms.
//!
//! Each term is rounded onto two fixed scales, a high and a low limb. Sums of limbs are exact, so
//! they may be taken in any order, by any number of threads and by a plain MPI reduction.

use std::ops::Range;

use crate::memory::aligned::Aligned;
use crate::simd::{Kernel, Math, Simd, Vector, unrolled};

/// Rows that are best added at once, which saves loading and storing the sums.
const BATCH: usize = 8;

/// The two scales of a sum.
#[derive(Clone, Copy, Debug)]
pub struct Limbs {
    /// Adding and subtracting one of these rounds a number onto the scale of its last bit.
    high_anchor: f64,
    low_anchor: f64,
}

impl Limbs {
    /// Scales for at most `terms` terms, none larger in magnitude than `bound`. Up to a million
    /// terms are resolved to 2⁻⁶⁰ of the bound or better.
    pub fn new(bound: f64, terms: usize) -> Self {
        // The floor keeps the limbs clear of subnormal numbers, the ceiling clear of overflow.
        let exponent = (bound.clamp(1e-250, 1e280).to_bits() >> 52) as i32 - 1022;
        let carry_bits = terms.max(2).next_power_of_two().ilog2() as i32 + 1;
        let high = exponent + carry_bits;
        Self {
            high_anchor: libm::ldexp(1.5, high),
            low_anchor: libm::ldexp(1.5, high - 53 + carry_bits),
        }
    }

    /// The high and the low limb of a term.
    #[inline(always)]
    pub fn split(self, term: f64) -> [f64; 2] {
        let high = (term + self.high_anchor) - self.high_anchor;
        [high, ((term - high) + self.low_anchor) - self.low_anchor]
    }

    /// Adds `weight` times each of `rows` to a vector of sums.
    pub fn accumulate(self, simd: Simd, sums: &mut Sums, weight: f64, rows: &[impl AsRef<[f64]>]) {
        self.accumulate_each(simd, sums, |_| weight, rows);
    }

    /// The same with a weight for each place among the `rows`.
    pub fn accumulate_each(
        self,
        simd: Simd,
        sums: &mut Sums,
        weight: impl Fn(usize) -> f64,
        rows: &[impl AsRef<[f64]>],
    ) {
        let (batches, rest) = rows.as_chunks::<BATCH>();
        for (first, rows) in (0..).step_by(BATCH).zip(batches) {
            let weights = std::array::from_fn(|place| weight(first + place));
            simd.run_kernel(Addition {
                limbs: self,
                sums,
                weights,
                rows: rows.each_ref().map(AsRef::as_ref),
            });
        }
        for (place, row) in (batches.len() * BATCH..).zip(rest) {
            simd.run_kernel(Addition {
                limbs: self,
                sums,
                weights: [weight(place)],
                rows: [row.as_ref()],
            });
        }
    }
}

struct Addition<'a, const N: usize> {
    limbs: Limbs,
    sums: &'a mut Sums,
    weights: [f64; N],
    rows: [&'a [f64]; N],
}

impl<const N: usize> Kernel for Addition<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self {
            limbs,
            sums,
            weights,
            rows,
        } = self;
        let (highs, lows) = sums.limbs_mut();
        let (count, in_vectors) = (highs.len(), highs.len() - highs.len() % V::LANES);
        limbs.add::<V, N>(math, [highs, lows], weights, rows, 0..in_vectors);
        limbs.add::<f64, N>(math, [highs, lows], weights, rows, in_vectors..count);
    }
}

impl Limbs {
    /// Like [`Self::split`], with the product inside the two roundings. The limbs of a term keep the
    /// low anchor in them, with a sign that alternates, so that it drops out of the sum of a pair.
    #[inline(always)]
    fn add<V: Vector, const N: usize>(
        self,
        math: Math,
        [highs, lows]: [&mut [f64]; 2],
        weights: [f64; N],
        rows: [&[f64]; N],
        places: Range<usize>,
    ) {
        let (high_anchor, low_anchor) = (V::from(self.high_anchor), V::from(self.low_anchor));
        let both = [high_anchor + low_anchor, high_anchor - low_anchor];
        assert!(
            places.len().is_multiple_of(V::LANES) && rows.iter().all(|row| places.end <= row.len())
        );
        for place in places.step_by(V::LANES) {
            let mut high_sum = V::from_slice(&highs[place..]);
            let mut low_sum = V::from_slice(&lows[place..]);
            let mut first = [low_anchor; 2];
            unrolled!(for row in 0..N => {
                // SAFETY: the lengths were just checked.
                let (value, weight) = (unsafe { V::load(rows[row].as_ptr().add(place)) }, weights[row].into());
                let negated_high = both[row % 2] - math.mul_add(weight, value, high_anchor);
                let low = math.mul_add(weight, value, negated_high);
                if row % 2 == 1 {
                    (high_sum, low_sum) = (high_sum - (first[0] + negated_high), low_sum + (first[1] + low));
                }
                first = [negated_high, low];
            });
            if N % 2 == 1 {
                (high_sum, low_sum) = (
                    high_sum - (first[0] - low_anchor),
                    low_sum + (first[1] - low_anchor),
                );
            }
            high_sum.write_to(&mut highs[place..]);
            low_sum.write_to(&mut lows[place..]);
        }
    }
}

/// A vector of sums in progress: all high limbs, then all low limbs.
#[derive(Clone)]
pub struct Sums(pub Aligned);

impl Sums {
    pub fn new(count: usize) -> Self {
        Self(Aligned::zeros(2 * count))
    }

    pub fn limbs(&self) -> (&[f64], &[f64]) {
        self.0.split_at(self.0.len() / 2)
    }

    #[inline(always)]
    pub fn limbs_mut(&mut self) -> (&mut [f64], &mut [f64]) {
        let count = self.0.len() / 2;
        self.0.split_at_mut(count)
    }

    pub fn add(&mut self, index: usize, [high, low]: [f64; 2]) {
        let (highs, lows) = self.limbs_mut();
        highs[index] += high;
        lows[index] += low;
    }

    /// Adds `other` to these sums and resets it.
    pub fn absorb(&mut self, other: &mut Self) {
        self.0
            .iter_mut()
            .zip(other.0.iter_mut())
            .for_each(|(sum, other)| *sum += std::mem::take(other));
    }

    pub fn totals(&self) -> impl Iterator<Item = f64> {
        let (highs, lows) = self.limbs();
        highs.iter().zip(lows).map(|(high, low)| high + low)
    }
}
