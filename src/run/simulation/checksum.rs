//! The checksum of a stored state. It is part of the file format, and does not depend on the number
//! of ranks.

use crate::case::{Case, Unknown};
use crate::hash::{GOLDEN, scramble};
use crate::parallel::{Slab, World};
use crate::storage::Header;

fn mix(place: usize, word: u64) -> u64 {
    scramble(word ^ (place as u64 + 1).wrapping_mul(GOLDEN))
}

/// The exclusive or of [`mix`] over this rank's values of an unknown, whose first value has the
/// place `first`.
fn mix_values(unknown: &Unknown, slab: &Slab, first: usize) -> u64 {
    let (row_step, column_step) = if unknown.columns_first {
        (1, unknown.rows.points())
    } else {
        (unknown.columns.points(), 1)
    };
    let mut sum = 0;
    for row in slab.rows() {
        for (column, value) in slab.row(row).iter().enumerate() {
            sum ^= mix(
                first + row * row_step + column * column_step,
                value.to_bits(),
            );
        }
    }
    sum
}

/// Tells one input array from another.
pub fn fingerprint(world: &World, unknown: &Unknown, slab: &Slab) -> u64 {
    world.xor(mix_values(unknown, slab, 0))
}

/// The exclusive or of [`mix`] over all values of the state in the order of the file, and then over
/// the header.
pub fn checksum(world: &World, case: &Case, state: &[Slab], header: &Header) -> u64 {
    let (mut sum, mut first) = (0, 0);
    for (unknown, slab) in case.unknowns.iter().zip(state) {
        sum ^= mix_values(unknown, slab, first);
        first += unknown.points();
    }
    let clock = header.clock;
    let reals = [clock.time, clock.time_carry, clock.last_step]
        .into_iter()
        .chain(
            header
                .origin
                .amplitudes
                .iter()
                .chain(&header.wall_losses)
                .copied(),
        );
    let words = [clock.step]
        .into_iter()
        .chain(reals.map(f64::to_bits))
        .chain(header.case_text.bytes().map(u64::from));
    words
        .zip(first..)
        .fold(world.xor(sum), |sum, (word, place)| sum ^ mix(place, word))
}
