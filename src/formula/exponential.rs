//! `e^x` in plain arithmetic with no branch. A loop over it runs on the vector unit, and gives the
//! bits of a single call on any processor.

/// Adding it rounds to a whole number, and leaves that in the last bits.
const ANCHOR: f64 = 1.5 * (1u64 << 52) as f64;
/// `ln 2` in two parts. A whole multiple of the first is exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const TERMS: usize = 14;
const INVERSE_FACTORIALS: [f64; TERMS] = {
    let (mut inverses, mut factorial, mut term) = ([1.0; TERMS], 1.0, 2);
    while term < TERMS {
        factorial *= term as f64;
        inverses[term] = 1.0 / factorial;
        term += 1;
    }
    inverses
};

/// Two to the power of the whole number that was `anchored`.
#[inline(always)]
fn two_to(anchored: f64) -> f64 {
    f64::from_bits(anchored.to_bits().wrapping_add(1023) << 52)
}

#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let x = x.clamp(-750.0, 710.0);
    let whole = (x * std::f64::consts::LOG2_E + ANCHOR) - ANCHOR;
    let rest = (x - whole * LN_2[0]) - whole * LN_2[1];
    let (square, mut even, mut odd) = (rest * rest, 0.0, 0.0);
    for pair in (1..TERMS / 2).rev() {
        even = even * square + INVERSE_FACTORIALS[2 * pair];
        odd = odd * square + INVERSE_FACTORIALS[2 * pair + 1];
    }
    // In two factors the power cannot overflow before the result does.
    let half = 0.5 * whole + ANCHOR;
    (1.0 + (rest + square * (even + rest * odd)))
        * two_to(half)
        * two_to(whole - (half - ANCHOR) + ANCHOR)
}

#[cfg(test)]
mod tests {
    use super::exp;

    #[test]
    fn it_is_within_a_rounding_of_the_system_everywhere() {
        let mut rng = fastrand::Rng::with_seed(26);
        for x in (0..200_000).map(|draw| (rng.f64() - 0.5) * [1500.0, 20.0, 1e-3][draw % 3]) {
            assert!(exp(x).to_bits().abs_diff(x.exp().to_bits()) <= 1, "{x}");
        }
        assert_eq!(
            [f64::NEG_INFINITY, 0.0, f64::INFINITY].map(exp),
            [0.0, 1.0, f64::INFINITY]
        );
        assert!(exp(f64::NAN).is_nan());
    }
}
