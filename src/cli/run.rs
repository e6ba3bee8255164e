use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::console::Console;
use super::options::parse_wall_limit;
use super::options::{CaseArguments, ThreadArguments};
use super::stdout::print;
use crate::error::Result;
use crate::figures::{exact, significant};
use crate::parallel::World;
use crate::run::{Options, Signals, Start, run};
use crate::storage::{RunFolder, Status, Summary};

/// `EX_TEMPFAIL`: the run can be resumed.
const STOPPED_EARLY: u8 = 75;

/// Run a case
#[derive(Args)]
#[command(
    after_help = "Example:\n  mpirun -n 4 vlasov-idc run landau.toml --set time.end=80 --resume"
)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// The folder for the results [default: output.directory, or runs/CASE]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Continue from the newest good checkpoint or snapshot, or start if there is none yet
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    /// Delete the folder's earlier run first
    #[arg(long)]
    overwrite: bool,
    /// Stop with a checkpoint before this much time has passed: 23:50:00, 2-00:00:00, or with a
    /// unit, 90s
    #[arg(long, value_name = "TIME", value_parser = parse_wall_limit)]
    wall_limit: Vec<f64>,
    /// Stop with a checkpoint as soon as this file exists
    #[arg(long, value_name = "FILE")]
    stop_file: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadArguments,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    /// Print the closing summary as JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(
    world: &World,
    arguments: Arguments,
    job_start: Instant,
    signals: Signals,
    console: &mut Console,
) -> Result<u8> {
    console.is_quiet = arguments.quiet;
    let case = arguments.case.load(world)?;
    let world = &arguments.threads.start(world)?;
    let start = match (arguments.resume, arguments.overwrite) {
        (true, _) => Start::Resume,
        (_, true) => Start::Overwrite,
        _ => Start::Refuse,
    };
    let folder = RunFolder::new(
        arguments
            .output
            .unwrap_or_else(|| case.output.directory.clone()),
    );
    // A job script gives a limit, and its user may add another.
    let wall_limit = arguments.wall_limit.into_iter().reduce(f64::min);
    let options = Options {
        folder,
        start,
        wall_limit,
        job_start,
        signals,
        stop_file: arguments.stop_file,
    };
    let summary = run(world, &case, &options, console)?;
    console.end_progress();
    if world.is_root() && (arguments.json || !arguments.quiet) {
        // The results are on the disk, so losing this text is no failure of the run.
        let _ = print(&if arguments.json {
            summary.to_json()
        } else {
            closing_text(&summary, &options.folder)
        });
    }
    Ok(if summary.status == Status::Stopped {
        STOPPED_EARLY
    } else {
        0
    })
}

fn closing_text(summary: &Summary, folder: &RunFolder) -> String {
    let verb = if summary.status == Status::Stopped {
        "stopped"
    } else {
        "finished"
    };
    let mut lines = vec![format!(
        "{verb} at t = {} after {} steps, in {:.2} s",
        exact(summary.time),
        summary.steps,
        summary.wall_seconds
    )];
    if !summary.drift.is_empty() {
        let drifts: Vec<_> = summary
            .drift
            .iter()
            .map(|(name, drift)| format!("{name} {drift:.1e}"))
            .collect();
        lines.push(format!("drift: {}", drifts.join(", ")));
    }
    let accuracy = &summary.accuracy;
    if !summary.is_estimate_telling {
        lines.push(
            "even a rough estimate of the error does not hold, since f jumps at an open wall; `vlasov-idc verify` measures it"
                .into(),
        );
    } else if let Some(error) = accuracy.estimated_error {
        lines.push(format!(
            "estimated error: {:.0e} from the step, {:.0e} from the grid; that is rough, and `vlasov-idc verify` measures it",
            error.time, error.space
        ));
        lines.push(
            match accuracy.resolved_until.zip(accuracy.coarsest_axis.as_ref()) {
                Some((time, axis)) => format!(
                    "resolved until about t = {}; to go further, raise {axis}.points",
                    significant(time, 2)
                ),
                None => "resolved throughout".into(),
            },
        );
    }
    lines.extend(summary.remark.clone());
    lines.extend(
        summary
            .point_step_nanoseconds
            .map(|nanoseconds| format!("speed: {nanoseconds:.2} ns a point and step")),
    );
    lines.push(format!("results: {}", folder.path.display()));
    if summary.status == Status::Stopped {
        lines.push("run the same command with --resume to continue".into());
    }
    lines.join("\n") + "\n"
}
