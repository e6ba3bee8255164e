//! SplitMix64's mixing. Checksums in files and the values of `noise` rest on it, so it never
//! changes.

pub const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

pub fn scramble(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}
