//! The vectors of AVX2 and AVX-512.

use std::arch::x86_64 as x86;
use std::ops::{Add, Div, Mul, Sub};

use super::real::{Math, Real};
use super::vector::{MOST_LANES, Vector, vector};

vector!(
    Avx2(x86::__m256d), x86::_mm256_set1_pd, x86::_mm256_fmadd_pd,
    Add add: x86::_mm256_add_pd, Sub sub: x86::_mm256_sub_pd, Mul mul: x86::_mm256_mul_pd, Div div: x86::_mm256_div_pd
);

vector!(
    Avx512(x86::__m512d), x86::_mm512_set1_pd, x86::_mm512_fmadd_pd,
    Add add: x86::_mm512_add_pd, Sub sub: x86::_mm512_sub_pd, Mul mul: x86::_mm512_mul_pd, Div div: x86::_mm512_div_pd
);

impl Vector for Avx2 {
    #[inline(always)]
    fn is_between(self, low: f64, high: f64) -> bool {
        let at_most = x86::_mm256_cmp_pd::<{ x86::_CMP_LE_OQ }>;
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe {
            x86::_mm256_movemask_pd(x86::_mm256_and_pd(
                at_most(Self::from(low).0, self.0),
                at_most(self.0, Self::from(high).0),
            )) == 0xf
        }
    }

    #[inline(always)]
    fn if_above(self, bound: f64, then: Self, otherwise: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe {
            x86::_mm256_blendv_pd(
                otherwise.0,
                then.0,
                x86::_mm256_cmp_pd::<{ x86::_CMP_GT_OQ }>(self.0, Self::from(bound).0),
            )
        })
    }

    #[inline(always)]
    fn transposed(mut tile: [Self; MOST_LANES]) -> [Self; MOST_LANES] {
        use x86::{
            _mm256_permute2f128_pd as halves, _mm256_unpackhi_pd as odd, _mm256_unpacklo_pd as even,
        };
        let [Self(a), Self(b), Self(c), Self(d), ..] = tile;
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe {
            (tile[0].0, tile[2].0) = (
                halves::<0x20>(even(a, b), even(c, d)),
                halves::<0x31>(even(a, b), even(c, d)),
            );
            (tile[1].0, tile[3].0) = (
                halves::<0x20>(odd(a, b), odd(c, d)),
                halves::<0x31>(odd(a, b), odd(c, d)),
            );
        }
        tile
    }
}

impl Vector for Avx512 {
    /// Each such load would span two cache lines. Cutting it out of two whole vectors is quicker.
    #[inline(always)]
    unsafe fn load_after(address: *const f64, offset: usize) -> Self {
        // SAFETY: the caller's promise, and `Simd` names this type only on a processor that has its
        // instructions.
        unsafe {
            let low = x86::_mm512_loadu_epi64(address.add(offset / 8 * 8).cast());
            let high = x86::_mm512_loadu_epi64(address.add(offset.next_multiple_of(8)).cast());
            Self(x86::_mm512_castsi512_pd(match offset % 8 {
                0 => low,
                1 => x86::_mm512_alignr_epi64::<1>(high, low),
                2 => x86::_mm512_alignr_epi64::<2>(high, low),
                3 => x86::_mm512_alignr_epi64::<3>(high, low),
                4 => x86::_mm512_alignr_epi64::<4>(high, low),
                5 => x86::_mm512_alignr_epi64::<5>(high, low),
                6 => x86::_mm512_alignr_epi64::<6>(high, low),
                _ => x86::_mm512_alignr_epi64::<7>(high, low),
            }))
        }
    }

    #[inline(always)]
    fn is_between(self, low: f64, high: f64) -> bool {
        let at_most = x86::_mm512_cmp_pd_mask::<{ x86::_CMP_LE_OQ }>;
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe { at_most(Self::from(low).0, self.0) & at_most(self.0, Self::from(high).0) == 0xff }
    }

    #[inline(always)]
    fn if_above(self, bound: f64, then: Self, otherwise: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe {
            x86::_mm512_mask_blend_pd(
                x86::_mm512_cmp_pd_mask::<{ x86::_CMP_GT_OQ }>(self.0, Self::from(bound).0),
                otherwise.0,
                then.0,
            )
        })
    }

    #[inline(always)]
    fn transposed(mut tile: [Self; MOST_LANES]) -> [Self; MOST_LANES] {
        use x86::{
            _mm512_shuffle_f64x2 as quarters, _mm512_unpackhi_pd as odd, _mm512_unpacklo_pd as even,
        };
        // SAFETY: `Simd` names this type only on a processor that has its instructions.
        unsafe {
            for first in [0, 2, 4, 6] {
                let (a, b) = (tile[first].0, tile[first + 1].0);
                (tile[first].0, tile[first + 1].0) = (even(a, b), odd(a, b));
            }
            for (first, second) in [
                (0, 2),
                (1, 3),
                (4, 6),
                (5, 7),
                (0, 4),
                (1, 5),
                (2, 6),
                (3, 7),
            ] {
                let (a, b) = (tile[first].0, tile[second].0);
                (tile[first].0, tile[second].0) = (quarters::<0x88>(a, b), quarters::<0xdd>(a, b));
            }
        }
        tile
    }
}
