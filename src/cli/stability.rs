use clap::Args;
use serde::Serialize;
use serde_json::json;

use super::stdout::to_json;
use crate::error::{Error, Result};
use crate::stepping::TimeScheme;
use crate::stepping::stability::Analysis;

const TABLE_SCHEMES: [&str; 10] = [
    "IDC2J0",
    "IDC2J1",
    "IDC3J0",
    "IDC3J1",
    "IDC3J2",
    "IDC3J3",
    "IDC4J3",
    "IDC5J4",
    "IDC6J5",
    "IDC-Strang3J1",
];

/// Compute the CFL limit of a scheme by Fourier analysis, or with no options a table of limits
#[derive(Args)]
#[command(after_help = "Example:\n  vlasov-idc stability --time IDC3J2 --space linear5")]
pub struct Arguments {
    /// The time scheme [default: the usual ones]
    #[arg(long, value_name = "SCHEME")]
    time: Option<String>,
    /// The reconstruction [default: weno5 for one scheme, linear3 and linear5 for the table]
    #[arg(long, value_name = "NAME")]
    space: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Limit {
    time: String,
    space: String,
    cfl_limit: Option<f64>,
}

impl Limit {
    fn new(time: &str, space: &str) -> Result<Self> {
        let unknown = |option: &str, name: &str, help: String| {
            Error::input(format!("{option}: unknown value `{name}`\nhelp: {help}"))
        };
        let scheme = TimeScheme::from_name(time).map_err(|help| unknown("--time", time, help))?;
        let reconstruction =
            crate::case::reconstruction(space).map_err(|help| unknown("--space", space, help))?;
        let cfl_limit = Analysis::new(scheme, [reconstruction; 2])
            .cfl_limit()
            .map(|limit| (limit * 1e4).floor() / 1e4);
        Ok(Self {
            time: scheme.to_string(),
            space: reconstruction.to_string(),
            cfl_limit,
        })
    }

    fn text(&self) -> String {
        self.cfl_limit
            .map_or("none".into(), |limit| format!("{limit:.3}"))
    }
}

pub fn execute(arguments: &Arguments) -> Result<String> {
    if let Some(time) = &arguments.time {
        let limit = Limit::new(time, arguments.space.as_deref().unwrap_or("weno5"))?;
        return Ok(if arguments.json {
            to_json(&limit)
        } else {
            format!(
                "CFL limit of {} with {}: {}\n",
                limit.time,
                limit.space,
                limit.text()
            )
        });
    }
    let spaces = arguments
        .space
        .as_deref()
        .map_or(vec!["linear3", "linear5"], |space| vec![space]);
    let limits = TABLE_SCHEMES
        .iter()
        .flat_map(|time| spaces.iter().map(move |space| Limit::new(time, space)))
        .collect::<Result<Vec<_>>>()?;
    if arguments.json {
        return Ok(to_json(&json!({ "rows": limits })));
    }
    let line = |first: &str, row: &[Limit], cell: fn(&Limit) -> String| {
        format!(
            "{first:14}{}\n",
            row.iter()
                .map(|limit| format!("{:>9}", cell(limit)))
                .collect::<String>()
        )
    };
    let rows = limits
        .chunks(spaces.len())
        .map(|row| line(&row[0].time, row, Limit::text));
    Ok(line("CFL limit", &limits[..spaces.len()], |limit| {
        limit.space.clone()
    }) + &rows.collect::<String>())
}
