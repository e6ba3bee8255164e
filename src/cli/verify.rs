use clap::Args;

use super::console::Console;
use super::options::{CaseArguments, ThreadArguments};
use super::stdout::{print, to_json};
use crate::analysis::trace::Judged;
use crate::analysis::verify::{Verdict, Verifier};
use crate::error::Result;
use crate::figures::rounded;
use crate::parallel::World;
use crate::run::Reporter;

/// Measure the error of a case with other runs, and split it by its causes
#[derive(Args)]
#[command(
    after_help = "Example:\n  vlasov-idc verify landau.toml --column field_energy --fit --from 8 --to 30"
)]
pub struct Arguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// Judge this column of the history [default: the field]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// Judge the complex frequency that `fit` finds in it
    #[arg(long)]
    fit: bool,
    /// The start of the fitted window [default: 0]
    #[arg(long, value_name = "T0", requires = "fit")]
    from: Option<f64>,
    /// Its end [default: that of the run]
    #[arg(long, value_name = "T1", requires = "fit")]
    to: Option<f64>,
    #[command(flatten)]
    pub threads: ThreadArguments,
    /// Print only the result, warnings and errors
    #[arg(long, short)]
    pub quiet: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl Arguments {
    pub fn judged(&self) -> Judged {
        Judged {
            column: self.column.clone(),
            fit: self.fit.then_some([self.from, self.to]),
        }
    }
}

pub fn execute(world: &World, arguments: Arguments, console: &mut Console) -> Result<u8> {
    console.is_quiet = arguments.quiet;
    let case = arguments.case.load(world)?;
    let (world, judged) = (&arguments.threads.start(world)?, &arguments.judged());
    let verdict = Verifier {
        world,
        judged,
        must_stop: &|| false,
    }
    .verify(&case, console)?
    .expect("nothing stops it");
    console.end_progress();
    verdict
        .warnings
        .iter()
        .for_each(|warning| console.warn(warning));
    world
        .on_root(|| {
            print(&if arguments.json {
                to_json(&verdict)
            } else {
                in_words(&verdict)
            })
        })
        .map(|()| 0)
}

pub fn in_words(verdict: &Verdict) -> String {
    let mut text = format!(
        "error of {}: {:.1e}, from\n",
        verdict.subject, verdict.error
    );
    for (part, error) in &verdict.parts {
        text += &format!("  {error:8.1e}  {part}\n");
    }
    if let Some((rate, frequency)) = verdict.growth_rate.zip(verdict.frequency) {
        text += &format!(
            "growth rate {}, frequency {}\n",
            rounded(rate, 8),
            rounded(frequency, 8)
        );
    }
    text
}
