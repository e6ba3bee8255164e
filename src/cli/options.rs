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

/// Seconds, from any of Slurm's forms of a time limit, or from a number with a unit.
pub fn parse_wall_limit(text: &str) -> Result<f64, String> {
    let (days, clock) = text
        .split_once('-')
        .map_or((None, text), |(days, clock)| (Some(days), clock));
    let fields: Vec<&str> = days.into_iter().chain(clock.split(':')).collect();
    let units: &[f64] = match (days, fields.len()) {
        (None, 1 | 2) => &[60.0, 1.0],
        (None, 3) => &[3600.0, 60.0, 1.0],
        (Some(_), ..=4) => &[86400.0, 3600.0, 60.0, 1.0],
        _ => &[f64::NAN],
    };
    let field = |(field, unit): (&&str, &f64)| {
        field
            .parse()
            .ok()
            .filter(|count: &f64| *count >= 0.0)
            .map(|count| count * unit)
    };
    let seconds = fields.iter().zip(units).map(field).sum::<Option<f64>>();
    let seconds = seconds.or_else(|| Some(humantime::parse_duration(text).ok()?.as_secs_f64()));
    seconds
        .filter(|seconds| seconds.is_finite() && *seconds > 0.0)
        .ok_or("give a time above zero, as HH:MM:SS, D-HH:MM:SS, minutes, or 90s".into())
}

#[cfg(test)]
mod tests {
    use super::parse_wall_limit;

    #[test]
    fn wall_limits_read_as_in_slurm() {
        for (text, seconds) in [
            ("23:50:00", 85800),
            ("5", 300),
            ("5:30", 330),
            ("2-1", 176400),
            ("1-00:01:02", 86462),
            ("90s", 90),
            ("2h", 7200),
        ] {
            assert_eq!(parse_wall_limit(text), Ok(f64::from(seconds)), "{text}");
        }
        for text in ["", "0", "-5", "1:2:3:4", "soon", "nan", "1:-2"] {
            assert!(parse_wall_limit(text).is_err(), "{text}");
        }
    }
}
