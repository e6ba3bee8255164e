//! How a job is to be run.

use std::path::PathBuf;
use std::time::Instant;

use super::interrupts::Signals;
use crate::storage::RunFolder;

/// What to do about an earlier run in the folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Refuse,
    Resume,
    Overwrite,
}

#[derive(Clone)]
pub struct Options {
    pub folder: RunFolder,
    pub start: Start,
    pub wall_limit: Option<f64>,
    pub job_start: Instant,
    pub signals: Signals,
    pub stop_file: Option<PathBuf>,
}
