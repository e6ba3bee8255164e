//! What IDC needs beyond a split step.

mod error;
mod rates;
