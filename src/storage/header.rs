//! What a snapshot holds besides its meshes.

pub const FORMAT_VERSION: u32 = 1;
/// The group of what is not openPMD.
pub(super) const OWN_GROUP: &str = "vlasov_idc";

/// Where a run stands in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    pub step: u64,
    pub time: f64,
    /// What rounding has left out of `time`.
    pub time_carry: f64,
    pub last_step: f64,
}

/// What a run keeps of each unknown at time 0.
#[derive(Clone, Debug)]
pub struct Origin {
    pub amplitudes: Vec<f64>,
    /// Zero for a formula. Files of the first release have none.
    pub input_checksums: Vec<u64>,
}

/// All that a restart needs besides the state.
#[derive(Clone, Debug)]
pub struct Header {
    pub clock: Clock,
    pub origin: Origin,
    /// For each species, what it has lost at the left wall and at the right. Empty without walls.
    pub totals: Vec<f64>,
    pub case_text: String,
    pub checksum: u64,
}
