//! summary.json: how a run stands, and what its latest job cost.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use indexmap::IndexMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::folder::write_whole;
use crate::error::{FileContext, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Running,
    Finished,
    Stopped,
    Failed,
}

/// An error, by its cause.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Causes {
    pub time: f64,
    pub space: f64,
}

/// What the error estimates have found since time 0. It is all `None` if there were none.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Accuracy {
    /// The largest of one step.
    pub step_error: Option<Causes>,
    /// The sum over all steps.
    pub estimated_error: Option<Causes>,
    /// When the error of space passed 1%, and the axis that gave the most of it.
    pub resolved_until: Option<f64>,
    pub coarsest_axis: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub status: Status,
    pub steps: u64,
    pub time: f64,
    pub ranks: usize,
    pub threads: usize,
    /// The most of them that a stage was shared among. A small grid leaves some idle.
    pub busy_threads: usize,
    pub simd: &'static str,
    pub version: &'static str,
    pub points: usize,
    /// The steps of this job, which the figures below are about.
    pub job_steps: u64,
    pub wall_seconds: f64,
    /// The mean time of a step, without history and snapshots.
    pub step_seconds: Option<f64>,
    pub point_step_nanoseconds: Option<f64>,
    /// The longest that writing the state has taken, in the latest job that wrote one.
    pub write_seconds: Option<f64>,
    /// On rank 0.
    pub phase_seconds: IndexMap<&'static str, f64>,
    pub peak_memory_bytes: u64,
    /// What rank 0 sent in the transposes and halo exchanges of its steps.
    pub sent_messages: u64,
    pub sent_bytes: u64,
    /// The change of each invariant since time 0, relative to its first value; absolute for a
    /// flow's mass.
    pub drift: IndexMap<String, f64>,
    #[serde(flatten)]
    pub accuracy: Accuracy,
    /// What `refine` has measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verified_error: Option<f64>,
    /// These two are for the closing lines alone.
    #[serde(skip)]
    pub is_estimate_telling: bool,
    #[serde(skip)]
    pub remark: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Summary {
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("plain data") + "\n"
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let text = self.to_json();
        write_whole(path, text.as_bytes()).or_else(|error| {
            if self.status != Status::Failed {
                return Err(error);
            }
            // On a full disk, only the block of the old summary has room to say that the run
            // failed.
            let overwrite = |mut file: File| {
                file.write_all(text.as_bytes())
                    .and_then(|()| file.set_len(text.len() as u64))
            };
            File::options()
                .write(true)
                .open(path)
                .and_then(overwrite)
                .cannot("write", path)
        })
    }

    /// The status in a summary, if there is a readable one.
    pub fn status_in(path: &Path) -> Option<Status> {
        stored_value(path, "status")
    }

    pub fn write_seconds_in(path: &Path) -> Option<f64> {
        stored_value(path, "write_seconds")
    }

    pub fn error_in(path: &Path) -> Option<String> {
        stored_value(path, "error")
    }
}

fn stored_value<T: DeserializeOwned>(path: &Path, key: &str) -> Option<T> {
    let summary: serde_json::Value = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    T::deserialize(summary.get(key)?).ok()
}
