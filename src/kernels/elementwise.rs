//! Linear combinations of lines.

use super::Simd;

/// `out = keep·out + Σ weight·line`, summed in the order given, so that a leading difference is exact.
/// With `keep` zero, what `out` held is not read.
pub fn combine(simd: Simd, out: &mut [f64], keep: f64, terms: &[(f64, &[f64])]) {
    /// Values of `out` that stay in registers while all terms stream past.
    const CHUNK: usize = 32;
    simd.run(
        #[inline(always)]
        |math| {
            let (chunks, rest) = out.as_chunks_mut::<CHUNK>();
            for (index, chunk) in chunks.iter_mut().enumerate() {
                let mut sums = [0.0; CHUNK];
                if keep != 0.0 {
                    for i in 0..CHUNK {
                        sums[i] = keep * chunk[i];
                    }
                }
                for (weight, line) in terms {
                    let values = &line.as_chunks::<CHUNK>().0[index];
                    for i in 0..CHUNK {
                        sums[i] = math.mul_add(*weight, values[i], sums[i]);
                    }
                }
                *chunk = sums;
            }
            for (i, out) in (chunks.len() * CHUNK..).zip(rest) {
                *out = if keep == 0.0 { 0.0 } else { keep * *out };
                for (weight, line) in terms {
                    *out = math.mul_add(*weight, line[i], *out);
                }
            }
        },
    );
}
