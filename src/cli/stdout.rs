//! Results on standard output.

use std::io::{self, Write};

use serde::Serialize;

use crate::error::{Error, Result};

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("plain data") + "\n"
}

/// Writes a command's result. A reader that has left, as `head` does, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::storage(format!(
            "cannot write to standard output: {cause}"
        ))),
        _ => Ok(()),
    }
}
