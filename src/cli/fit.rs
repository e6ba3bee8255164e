use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::stdout::to_json;
use crate::analysis::fit::Fit;
use crate::analysis::results::Results;
use crate::error::Result;
use crate::figures::rounded;
use crate::figures::significant;
use crate::run::Reporter;

/// Fit the growth or damping rate, and the frequency, of the field amplitude
#[derive(Args)]
#[command(
    after_help = "Example:\n  vlasov-idc fit runs/weak-landau --from 8 --to 30 --column mode_1"
)]
pub struct Arguments {
    /// The folder of a run
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    window: Window,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub struct Window {
    /// The start of the fitted window [default: 0]
    #[arg(long, value_name = "T0", allow_negative_numbers = true)]
    pub from: Option<f64>,
    /// Its end [default: the latest time]
    #[arg(long, value_name = "T1")]
    pub to: Option<f64>,
    /// The fitted column of the history; of an energy, the root is taken [default: field_energy, or
    /// energy_y]
    #[arg(long, value_name = "C")]
    pub column: Option<String>,
}

impl Window {
    pub fn fit(&self, results: &Results, console: &mut Console) -> Result<Fit> {
        let fit = Fit::new(results, self.column.as_deref(), [self.from, self.to])?;
        fit.warnings
            .iter()
            .for_each(|warning| console.warn(warning));
        Ok(fit)
    }
}

pub fn execute(arguments: &Arguments, console: &mut Console) -> Result<String> {
    let fit = arguments
        .window
        .fit(&Results::open(&arguments.folder)?, console)?;
    if arguments.json {
        return Ok(to_json(&fit));
    }
    let frequency = match fit.frequency != 0.0 {
        true => format!(
            "{:>9} ± {:.1e}",
            rounded(fit.frequency, 6),
            fit.frequency_uncertainty
        ),
        false => " 0 (the amplitude does not oscillate)".into(),
    };
    let subject = fit.mean.map_or("amplitude".into(), |mean| {
        format!("oscillation about {}", significant(mean, 6))
    });
    Ok(format!(
        "{subject} of {} from t = {} to {}: {} samples, {} peaks\ngrowth rate  {:>9} ± {:.1e}\nfrequency    {frequency}\n",
        fit.column,
        rounded(fit.from, 4),
        rounded(fit.to, 4),
        fit.samples,
        fit.peaks,
        rounded(fit.growth_rate, 6),
        fit.growth_rate_uncertainty,
    ))
}
