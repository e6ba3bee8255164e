use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::stdout::to_json;
use crate::analysis::diff::difference;
use crate::error::Result;
use crate::run::Reporter;

/// Print the mean, root-mean-square and largest difference between two snapshots
#[derive(Args)]
#[command(
    after_help = "Example:\n  vlasov-idc diff runs/a/snapshots/data_00000120.h5 runs/b/snapshots/data_00000240.h5 --mesh E"
)]
pub struct Arguments {
    #[arg(value_name = "A.h5")]
    first: PathBuf,
    #[arg(value_name = "B.h5")]
    second: PathBuf,
    /// The mesh to compare [default: the state]
    #[arg(long, value_name = "NAME")]
    mesh: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments, console: &mut Console) -> Result<String> {
    let found = difference(
        [&arguments.first, &arguments.second],
        arguments.mesh.as_deref(),
    )?;
    found
        .warnings
        .iter()
        .for_each(|warning| console.warn(warning));
    Ok(match arguments.json {
        true => to_json(&found),
        false => format!(
            "mesh  {}\nmean  {:.6e}\nrms   {:.6e}\nmax   {:.6e}\n",
            found.meshes.join(", "),
            found.mean,
            found.rms,
            found.max
        ),
    })
}
