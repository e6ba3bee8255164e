//! What a snapshot holds besides its meshes.

use serde::{Deserialize, Serialize};

pub const FORMAT_VERSION: u32 = 3;
/// The group of what is not openPMD.
pub(super) const OWN_GROUP: &str = "vlasov_idc";

/// Where a run stands in time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    pub step: u64,
    pub time: f64,
    /// What rounding has left out of `time`.
    pub time_carry: f64,
    pub last_step: f64,
}

/// What a run keeps of each unknown at time 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    pub amplitudes: Vec<f64>,
    /// Zero for a formula. Files of the first release have none.
    pub input_checksums: Vec<u64>,
}

/// All that a restart needs besides the state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    pub clock: Clock,
    pub origin: Origin,
    /// For each species, what it has lost at the left wall and at the right. Empty without walls.
    pub losses: Vec<f64>,
    /// Two norms for each unknown. This and the next are empty in format 1.
    pub budgets: Vec<f64>,
    /// For each point of space, the six components of an electromagnetic field less that of the charges.
    /// Empty in any other field, and in a file without the state.
    pub fields: Vec<f64>,
    /// What the choice of steps has learnt, as JSON.
    pub control: String,
    /// How far any means over time have come, as JSON. It is empty if none is under way.
    #[serde(default)]
    pub means: String,
    pub case_text: String,
    pub checksum: u64,
}
