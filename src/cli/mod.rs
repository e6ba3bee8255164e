//! The command line: one file for each command. This is the only module that prints.

mod check;
mod console;
mod converge;
mod diff;
mod editor;
mod example;
mod fit;
mod options;
mod plot;
mod refine;
mod run;
mod stability;
mod stdout;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{CommandFactory, Parser, Subcommand};
use console::Console;
use stdout::print;

use crate::error::{ErrorKind, Result};
use crate::parallel::{World, follower_rank};
use crate::run::Signals;
use crate::storage::has_failed_write;

/// Solves the Vlasov-Poisson system, the guiding-centre model and 2-D Euler flow, by
/// semi-Lagrangian WENO sweeps and integral deferred correction.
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
  5 another job is using the folder, 6 refine did not meet the accuracy,
75 stopped early with a checkpoint";

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Check(check::Arguments),
    Verify(verify::Arguments),
    Refine(refine::Arguments),
    Example(example::Arguments),
    Diff(diff::Arguments),
    Converge(converge::Arguments),
    Stability(stability::Arguments),
    Plot(plot::Arguments),
    Fit(fit::Arguments),
    Schema(editor::SchemaArguments),
    Completions(editor::CompletionArguments),
}

/// Runs the program on this process's arguments.
///
/// # Safety
/// It sets environment variables, so no other thread may be running.
pub unsafe fn main() -> ExitCode {
    // SAFETY: the caller's promise.
    unsafe { main_with(std::env::args_os().collect()) }.into()
}

/// Gives the exit code.
///
/// # Safety
/// As for [`main`].
pub unsafe fn main_with(arguments: Vec<OsString>) -> u8 {
    // SAFETY: the caller's promise.
    unsafe {
        crate::storage::disable_file_locks();
        crate::parallel::configure_mpi();
    }
    std::panic::catch_unwind(|| run_command_line(arguments))
        .unwrap_or(ErrorKind::Internal.exit_code())
}

/// Lets rank 0 explain a failure before the launcher, seeing another process fail, kills it.
fn wait_for_the_speaker() {
    std::thread::sleep(Duration::from_secs(2));
}

fn run_command_line(arguments: Vec<OsString>) -> u8 {
    let (job_start, follower) = (Instant::now(), follower_rank());
    let command = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command,
        Err(usage) => {
            if follower.is_none() {
                let _ = usage.print();
            } else if usage.use_stderr() {
                wait_for_the_speaker();
            }
            return usage.exit_code() as u8;
        }
    };
    let alone = |command: &dyn Fn(&mut Console) -> Result<String>| {
        let mut console = Console::alone();
        let outcome = if let Some(rank) = follower {
            console.remark(&format!("rank {rank} leaves this command to rank 0; set VLASOV_IDC_EVERY_TASK=1 if each task has its own"));
            Ok(())
        } else {
            command(&mut console).and_then(|text| print(&text))
        };
        outcome.map_or_else(|error| console.fail(&error), |()| 0)
    };
    match command {
        Command::Run(arguments) => {
            // Starting MPI can take many seconds, in which a signal would otherwise kill the job.
            let signals = Signals::catch();
            on_all_ranks(|world, console| {
                run::execute(world, arguments, job_start, signals, console)
            })
        }
        Command::Refine(arguments) => {
            let signals = Signals::catch();
            on_all_ranks(|world, console| {
                refine::execute(world, arguments, job_start, signals, console)
            })
        }
        Command::Verify(arguments) => {
            on_all_ranks(|world, console| verify::execute(world, arguments, console))
        }
        Command::Converge(arguments) => {
            on_all_ranks(|world, console| converge::execute(world, arguments, console))
        }
        Command::Check(arguments) => alone(&|console| check::execute(&arguments, console)),
        Command::Example(arguments) => alone(&|_| example::execute(&arguments)),
        Command::Stability(arguments) => alone(&|_| stability::execute(&arguments)),
        Command::Fit(arguments) => alone(&|console| fit::execute(&arguments, console)),
        Command::Plot(arguments) => alone(&|console| plot::execute(&arguments, console)),
        Command::Schema(_) => alone(&|_| Ok(editor::schema())),
        Command::Completions(arguments) => {
            alone(&|_| Ok(editor::completions(&arguments, Cli::command())))
        }
        Command::Diff(arguments) => alone(&|console| diff::execute(&arguments, console)),
    }
}

/// Starts MPI, which can be done only once under a launcher, for a command that shares its work.
fn on_all_ranks(command: impl FnOnce(&World, &mut Console) -> Result<u8>) -> u8 {
    let world = World::join();
    let mut console = Console::new(&world);
    let error = match world
        .check_launcher()
        .and_then(|()| command(&world, &mut console))
    {
        Ok(code) => return code,
        Err(error) => error,
    };
    let code = console.fail(&error);
    if !world.speaks() && world.check_launcher().is_err() {
        wait_for_the_speaker();
    }
    if error.kind() == ErrorKind::Storage && world.max([has_failed_write().into()]) == [1.0] {
        world.exit_at_once(code);
    }
    code
}
