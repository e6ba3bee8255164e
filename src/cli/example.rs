use clap::Args;

use crate::case::examples::{EXAMPLES, find};
use crate::error::Result;

/// List the bundled cases, or print one
#[derive(Args)]
#[command(after_help = "Example:\n  vlasov-idc example strong-landau > my-case.toml")]
pub struct Arguments {
    /// The case to print
    name: Option<String>,
}

pub fn execute(arguments: &Arguments) -> Result<String> {
    let title = |text: &'static str| {
        text.lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ")
    };
    match &arguments.name {
        Some(name) => find(name).map(String::from),
        None => Ok(EXAMPLES
            .iter()
            .map(|(name, text)| format!("{name:18} {}\n", title(text)))
            .collect()),
    }
}
