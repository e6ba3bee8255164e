//! Help for shells and editors.

use clap::{Args, Command};
use clap_complete::Shell;

use crate::case::json_schema;

/// Print the JSON Schema of the case file, for editors
#[derive(Args)]
#[command(
    after_help = "Example:\n  vlasov-idc schema > case.schema.json     then start a case with the line: #:schema ./case.schema.json"
)]
pub struct SchemaArguments {}

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  source <(vlasov-idc completions bash)")]
pub struct CompletionArguments {
    shell: Shell,
}

pub fn schema() -> String {
    json_schema() + "\n"
}

pub fn completions(arguments: &CompletionArguments, mut program: Command) -> String {
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut program,
        env!("CARGO_PKG_NAME"),
        &mut script,
    );
    String::from_utf8_lossy(&script).into_owned()
}
