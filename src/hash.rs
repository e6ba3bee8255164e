//! Numbers that look random. Checksums in files and the values of `noise` rest on SplitMix64's
//! mixing, so it never changes.

pub const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

pub fn scramble(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// Entry `index` of a sequence that fills `0..1` evenly, and keeps time with no wave. Each `stream`
/// is another.
pub fn scattered(index: usize, stream: usize) -> f64 {
    const PRIMES: [f64; 8] = [5.0, 2.0, 3.0, 7.0, 11.0, 13.0, 17.0, 19.0];
    ((index as f64 + 0.5) * 0.5 * (PRIMES[stream].sqrt() + 1.0)).fract()
}
