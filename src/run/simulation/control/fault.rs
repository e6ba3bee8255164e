//! What can be wrong with a step. `run/review/wording.rs` puts it into words.

use super::limits::Limit;

/// Of a step of this length, at this time.
pub struct Fault(pub Cause, pub f64, pub f64);

pub enum Cause {
    Beyond(Limit),
    /// A step that would do.
    Inaccurate(f64),
    Misfit,
    /// The error that is put up with.
    Stalled(f64),
    /// Each in the formula of a key; the second with a step that would do.
    Switch(String),
    Pulse(String, f64),
}
