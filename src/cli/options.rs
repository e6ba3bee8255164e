//! Options that several commands share.

use std::path::PathBuf;

use clap::Args;

use crate::case::Case;
use crate::error::Result;
use crate::parallel::{World, default_threads};

#[derive(Args)]
pub struct CaseArguments {
    /// The case file
    #[arg(value_name = "CASE.toml")]
    pub case: PathBuf,
    /// Override a key of the case with a TOML value or a bare string
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
}

impl CaseArguments {
    pub fn load(&self, world: &World) -> Result<Case> {
        Case::load_on(world, &self.case, &self.overrides)
    }
}

#[derive(Args)]
pub struct ThreadArguments {
    /// Threads in each rank [default: the cores that the rank has to itself]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ThreadArguments {
    pub fn start(&self, world: &World) -> Result<World> {
        let (default, asked) = (default_threads(world), self.threads.map(usize::from));
        // The rounds of a transpose depend on the number, so all ranks take the same.
        let threads = world.min(asked.unwrap_or(default));
        world.agree(world.with_threads(threads))
    }
}
