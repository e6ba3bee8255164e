use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::fit::Window;
use crate::analysis::plot::plot;
use crate::analysis::results::Results;
use crate::error::Result;

/// Draw the snapshots, field energy, modes, invariants and cuts of a run into its plots/
#[derive(Args)]
#[command(
    after_help = "Example:\n  vlasov-idc plot runs/weak-landau runs/strong-landau --fit --from 8 --to 30"
)]
pub struct Arguments {
    /// The folders of runs. The histories and cuts of the others are laid over those of the first
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Draw a fit of the first run, as does any of --from, --to and --column
    #[arg(long)]
    fit: bool,
    #[command(flatten)]
    window: Window,
}

pub fn execute(
    Arguments {
        folders,
        fit,
        window,
    }: &Arguments,
    console: &mut Console,
) -> Result<String> {
    let runs = folders
        .iter()
        .map(|folder| Results::open(folder))
        .collect::<Result<Vec<_>>>()?;
    let wants_fit = *fit || window.from.or(window.to).is_some() || window.column.is_some();
    let fit = wants_fit
        .then(|| window.fit(&runs[0], console))
        .transpose()?;
    let written = plot(&runs, fit.as_ref(), console)?;
    Ok(format!(
        "{} pictures are in {}\n",
        written.len(),
        runs[0].folder.plots().display()
    ))
}
