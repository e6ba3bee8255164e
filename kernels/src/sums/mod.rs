//! Linear combinations, and sums whose bits do not depend on how the work is shared.

pub mod elementwise;
pub mod exact;
pub mod integrals;
pub mod weighted;
