use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::fit::Window;
use crate::analysis::plot::Style;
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
    /// Draw only these pictures, as in f,field_energy, and leave the others as they are
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Colour the snapshots on a logarithmic scale
    #[arg(long)]
    log: bool,
    /// The most stills, and frames of an animation, of each mesh
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
}

pub fn execute(
    Arguments {
        folders,
        fit,
        window,
        only,
        log,
        frames,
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
    let style = Style {
        only: only.clone(),
        is_logarithmic: *log,
        frames: frames.map(|count| count as usize),
    };
    let written = plot(&runs, fit.as_ref(), &style, console)?;
    Ok(format!(
        "{} pictures are in {}\n",
        written.len(),
        runs[0].folder.plots().display()
    ))
}
