use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::console::Console;
use super::options::parse_wall_limit;
use super::stdout::{print, to_json};
use super::verify;
use crate::analysis::refine::{Refinement, refine};
use crate::error::Result;
use crate::figures::significant;
use crate::parallel::World;
use crate::run::{Options, Reporter, Signals, Start};
use crate::storage::RunFolder;

const NOT_MET: u8 = 6;

#[derive(Args)]
#[group(id = "refinement")]
#[command(
    about = "Refine the grid and the step of a case until its measured error is small enough, and keep that run",
    after_help = "Example:\n  vlasov-idc refine landau.toml --accuracy 1e-3"
)]
pub struct Arguments {
    #[command(flatten)]
    shared: verify::Arguments,
    /// The largest relative error to accept
    #[arg(long, value_name = "ERROR", value_parser = accuracy)]
    accuracy: f64,
    /// The folder for the results [default: output.directory, or runs/CASE]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace the folder's earlier run
    #[arg(long)]
    overwrite: bool,
    /// Stop with the best run so far before this much time has passed: 23:50:00, or 90s
    #[arg(long, value_name = "TIME", value_parser = parse_wall_limit)]
    wall_limit: Option<f64>,
}

fn accuracy(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|error| (1e-14..1.0).contains(error))
        .ok_or("give a relative error from 1e-14 to below 1, such as 1e-3")
}

pub fn execute(
    world: &World,
    arguments: Arguments,
    job_start: Instant,
    signals: Signals,
    console: &mut Console,
) -> Result<u8> {
    let Arguments {
        shared,
        accuracy,
        output,
        overwrite,
        wall_limit,
    } = arguments;
    console.is_quiet = shared.quiet;
    let case = shared.case.load(world)?;
    let world = &shared.threads.start(world)?;
    let options = Options {
        folder: RunFolder::new(output.unwrap_or_else(|| case.output.directory.clone())),
        start: if overwrite {
            Start::Overwrite
        } else {
            Start::Refuse
        },
        wall_limit,
        job_start,
        signals,
        stop_file: None,
    };
    let found = refine(world, &case, &shared.judged(), accuracy, &options, console)?;
    console.end_progress();
    found
        .warnings(accuracy)
        .iter()
        .for_each(|warning| console.warn(warning));
    world.on_root(|| {
        print(&if shared.json {
            to_json(&found)
        } else {
            in_words(&found, &options.folder)
        })
    })?;
    Ok(if found.is_met { 0 } else { NOT_MET })
}

fn in_words(found: &Refinement, folder: &RunFolder) -> String {
    let mut text = String::new();
    if let Some(best) = &found.best {
        text += &verify::in_words(&best.verdict);
        let settings: String = best
            .overrides
            .iter()
            .flat_map(|setting| [" --set ", setting])
            .collect();
        text += &if settings.is_empty() {
            "the case is as it was given\n".into()
        } else {
            format!("with{settings}\n")
        };
    }
    let seconds: f64 = found.rounds.iter().map(|round| round.seconds).sum();
    let outcome = if found.is_met { "met" } else { "not met" };
    format!(
        "{text}the accuracy is {outcome}, after {} round(s) and {} s\nresults: {}\n",
        found.rounds.len(),
        significant(seconds, 2),
        folder.path.display()
    )
}
