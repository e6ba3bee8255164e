//! All that the choice of steps has learnt. It is stored with the state, so that a resumed run takes the
//! same steps.

use crate::run::simulation::migration;
use serde::{Deserialize, Serialize};

use super::cadence::Cadence;
use super::controller::Controller;
use super::monitor::Monitor;
use crate::case::StepSize;
use crate::error::{Error, Result};
use crate::models::PARTS;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ControlState {
    pub scales: Vec<f64>,
    /// What the case asked for when this was learnt.
    pub rule: StepSize,
    pub controller: Option<Controller>,
    pub cadence: Cadence,
    /// The largest that each part of each unknown has been.
    pub sizes: Vec<f64>,
    pub monitor: Monitor,
    /// The same with an estimate of the last step, which a run that goes on does not make.
    pub closing: Option<Monitor>,
}

impl ControlState {
    pub fn new(rule: StepSize, scales: &[f64]) -> Self {
        Self {
            scales: scales.into(),
            rule,
            controller: None,
            cadence: Cadence::default(),
            sizes: vec![0.0; PARTS * scales.len()],
            monitor: Monitor::new(PARTS * scales.len()),
            closing: None,
        }
    }

    pub fn latest(&self) -> &Monitor {
        self.closing.as_ref().unwrap_or(&self.monitor)
    }

    pub fn read(text: &str, unknowns: usize) -> Result<Self> {
        let corrupt = |cause: &str| Error::storage(format!("its `control` is corrupt: {cause}"));
        let state: Self = serde_json::from_str(text)
            .map(migration::control)
            .and_then(serde_json::from_value)
            .map_err(|cause| corrupt(&cause.to_string()))?;
        let lengths = [
            PARTS * state.scales.len(),
            state.sizes.len(),
            state.monitor.parts(),
        ];
        let fits = lengths == [PARTS * unknowns; 3];
        fits.then_some(state)
            .ok_or_else(|| corrupt("it is of other unknowns"))
    }
}
