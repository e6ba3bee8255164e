//! Linear combinations of lines.

use crate::simd::{Math, Simd};

/// `out = Σ weight·line + keep·out`, summed in the order written, so that a leading difference is
/// exact and a small `out` is not lost beside it. With `keep` zero, what `out` held is not read.
pub fn combine(simd: Simd, out: &mut [f64], keep: f64, terms: &[(f64, &[f64])]) {
    /// Values of `out` that stay in registers while all terms stream past.
    const CHUNK: usize = 32;
    simd.run(
        #[inline(always)]
        |math| {
            let (chunks, rest) = out.as_chunks_mut::<CHUNK>();
            for (index, chunk) in chunks.iter_mut().enumerate() {
                combine_chunk(math, chunk, keep, terms, index * CHUNK);
            }
            let (first, (short_chunks, rest)) = (chunks.len() * CHUNK, rest.as_chunks_mut::<8>());
            for (index, chunk) in short_chunks.iter_mut().enumerate() {
                combine_chunk(math, chunk, keep, terms, first + index * 8);
            }
            for (index, value) in (first + short_chunks.len() * 8..).zip(rest) {
                combine_chunk(math, std::array::from_mut(value), keep, terms, index);
            }
        },
    );
}

/// Sets to zero the values whose magnitude is below `least`. A line that has none is not written
/// to.
pub fn drop_below(simd: Simd, line: &mut [f64], least: f64) {
    simd.run(
        #[inline(always)]
        |_| {
            if line.iter().fold(false, |any, &value| {
                any | ((value.abs() < least) & (value != 0.0))
            }) {
                line.iter_mut()
                    .for_each(|value| *value = if value.abs() < least { 0.0 } else { *value });
            }
        },
    );
}

#[inline(always)]
fn combine_chunk<const N: usize>(
    math: Math,
    out: &mut [f64; N],
    keep: f64,
    terms: &[(f64, &[f64])],
    first: usize,
) {
    let mut sums = [0.0; N];
    for (weight, line) in terms {
        add_scaled(
            math,
            &mut sums,
            *weight,
            line[first..]
                .first_chunk()
                .expect("lines as long as the result"),
        );
    }
    if keep != 0.0 {
        add_scaled(math, &mut sums, keep, out);
    }
    *out = sums;
}

#[inline(always)]
fn add_scaled<const N: usize>(math: Math, sums: &mut [f64; N], weight: f64, values: &[f64; N]) {
    for i in 0..N {
        sums[i] = math.mul_add(weight, values[i], sums[i]);
    }
}
