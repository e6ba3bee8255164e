//! The command line: one file for each command. This is the only module that prints.

mod check;
mod console;
mod converge;
mod diff;
mod editor;
mod example;
mod fit;
mod plot;
mod run;
mod stability;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Args, Parser, Subcommand};
use serde::Serialize;

use crate::case::Case;
use crate::error::{Error, ErrorKind, Result};
use crate::parallel::{World, team};
use crate::run::Signals;
use console::Console;

/// Solves the Vlasov-Poisson system, the guiding-centre model and 2-D Euler flow, by semi-Lagrangian WENO sweeps
/// and integral deferred correction.
#[derive(Parser)]
#[command(name = "vlasov-idc", version, after_help = OVERVIEW)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const OVERVIEW: &str = "\
Example:
  vlasov-idc example weak-landau > landau.toml
  vlasov-idc run landau.toml
  vlasov-idc plot runs/landau

Exit codes:
  0 done, 1 internal error, 2 bad input, 3 the solution blew up, 4 a file could not be read or written,
  5 another job is using the folder, 75 stopped early with a checkpoint";

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Check(check::Arguments),
    Example(example::Arguments),
    Diff(diff::Arguments),
    Converge(converge::Arguments),
    Stability(stability::Arguments),
    Plot(plot::Arguments),
    Fit(fit::Arguments),
    Schema(editor::SchemaArguments),
    Completions(editor::CompletionArguments),
}

#[derive(Args)]
struct CaseArguments {
    /// The case file
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// Override a key of the case with a TOML value or a bare string
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
}

impl CaseArguments {
    fn load(&self, world: World) -> Result<Case> {
        Case::load_on(world, &self.case, &self.overrides)
    }
}

#[derive(Args)]
struct ThreadArguments {
    /// Threads in each rank [default: the cores that the rank has to itself]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ThreadArguments {
    fn start(&self, world: World) -> Result<()> {
        let (default, asked) = (team::default_threads(world), self.threads.map(usize::from));
        // The rounds of a transpose depend on the number, so all ranks take the same.
        world.agree(team::start(world.min(asked.unwrap_or(default))))
    }
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("plain data") + "\n"
}

/// Writes a command's result. A reader that has left, as `head` does, is no error.
fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::storage(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Runs the program on this process's arguments.
///
/// # Safety
/// It sets environment variables, so no other thread may be running.
pub unsafe fn main() -> ExitCode {
    // SAFETY: the caller's promise.
    unsafe {
        crate::storage::disable_file_locks();
        crate::parallel::isolate_lone_processes();
    }
    std::panic::catch_unwind(run_command_line).unwrap_or(ErrorKind::Internal.exit_code()).into()
}

fn run_command_line() -> u8 {
    let job_start = Instant::now();
    let parsed = Cli::try_parse().map(|cli| cli.command);
    // Starting MPI can take many seconds, in which a signal would otherwise kill the job.
    let signals = matches!(parsed, Ok(Command::Run(_))).then(Signals::catch);
    let world = World::join();
    let mut console = Console::new(world);
    let command = match parsed {
        Ok(command) => command,
        Err(usage) => {
            let _ = world.speaks().then(|| usage.print());
            return usage.exit_code() as u8;
        }
    };
    let on_root =
        |command: &mut dyn FnMut() -> Result<String>| world.on_root(|| print(&command()?)).map(|()| 0);
    let outcome = world.check_launcher().and_then(|()| match command {
        Command::Run(arguments) => {
            run::execute(world, arguments, job_start, signals.expect("caught above"), &mut console)
        }
        Command::Check(arguments) => on_root(&mut || check::execute(&arguments, &mut console)),
        Command::Example(arguments) => on_root(&mut || example::execute(&arguments)),
        Command::Converge(arguments) => converge::execute(world, arguments, &mut console),
        Command::Stability(arguments) => on_root(&mut || stability::execute(&arguments)),
        Command::Fit(arguments) => on_root(&mut || fit::execute(&arguments, &mut console)),
        Command::Plot(arguments) => on_root(&mut || plot::execute(&arguments, &mut console)),
        Command::Schema(_) => on_root(&mut || Ok(editor::schema())),
        Command::Completions(arguments) => on_root(&mut || Ok(editor::completions(&arguments))),
        Command::Diff(arguments) => on_root(&mut || diff::execute(&arguments, &mut console)),
    });
    outcome.unwrap_or_else(|error| {
        console.error(&error);
        if !world.speaks() && world.check_launcher().is_err() {
            // The launcher kills all processes when one fails, perhaps before the first has explained why.
            std::thread::sleep(Duration::from_secs(2));
        }
        error.kind().exit_code()
    })
}
