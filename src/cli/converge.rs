use clap::{ArgGroup, Args};
use serde_json::json;

use super::console::Console;
use super::options::{CaseArguments, ThreadArguments};
use super::stdout::{print, to_json};
use crate::analysis::converge::{Parameter, Row, Study, Table};
use crate::error::{ErrorKind, Result};
use crate::figures::exact;
use crate::parallel::World;

/// Print errors and observed orders over a list of CFL numbers, steps, tolerances or grids
#[derive(Args)]
#[command(group(ArgGroup::new("ladder").required(true)))]
#[command(
    after_help = "Example:\n  vlasov-idc converge landau.toml --set time.end=1 --cfl 0.6,0.3,0.15 --time IDC3J1,IDC3J2"
)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// CFL numbers
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = positive, group = "ladder")]
    cfl: Vec<f64>,
    /// Whole steps
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = positive, group = "ladder")]
    dt: Vec<f64>,
    /// Tolerances of one step
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = positive, group = "ladder")]
    tolerance: Vec<f64>,
    /// Points on every axis
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = positive, group = "ladder")]
    points: Vec<f64>,
    /// Time schemes [default: the case's]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    time: Vec<String>,
    /// The exact solution, as a formula of the axes and t [default: a finer run]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    exact: Option<String>,
    /// Override a key of that finer run
    #[arg(long, value_name = "KEY=VALUE", conflicts_with = "exact")]
    reference: Vec<String>,
    #[command(flatten)]
    threads: ThreadArguments,
    /// Print only the result, warnings and errors
    #[arg(long, short)]
    quiet: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("give numbers above 0, separated by commas")
}

pub fn execute(world: &World, arguments: Arguments, console: &mut Console) -> Result<u8> {
    console.is_quiet = arguments.quiet;
    let case = arguments.case.load(world)?;
    let world = &arguments.threads.start(world)?;
    let ladders = [
        (Parameter::Cfl, arguments.cfl),
        (Parameter::Dt, arguments.dt),
        (Parameter::Tolerance, arguments.tolerance),
        (Parameter::Points, arguments.points),
    ];
    let (parameter, values) = ladders
        .into_iter()
        .find(|ladder| !ladder.1.is_empty())
        .expect("the group is required");
    let study = Study {
        parameter,
        values,
        schemes: arguments.time,
        exact: arguments.exact,
        reference: arguments.reference,
    };
    let table = study.run(world, &case, console)?;
    let format = if arguments.json {
        as_json
    } else if arguments.csv {
        as_csv
    } else {
        as_text
    };
    world.on_root(|| print(&format(&table, parameter)))?;
    Ok(if table.rows.iter().any(|row| row.error.is_nan()) {
        ErrorKind::BlowUp.exit_code()
    } else {
        0
    })
}

fn as_json(table: &Table, parameter: Parameter) -> String {
    let object = |row: &Row| {
        let value = if parameter == Parameter::Points {
            json!(row.value as u64)
        } else {
            json!(row.value)
        };
        json!({ "time": row.time, parameter.name(): value, "error": row.error, "max_error": row.max_error, "order": row.order })
    };
    to_json(
        &json!({ "reference": table.reference, "rows": table.rows.iter().map(object).collect::<Vec<_>>() }),
    )
}

fn as_csv(table: &Table, parameter: Parameter) -> String {
    let line = |row: &Row| {
        let order = row.order.map(|order| order.to_string()).unwrap_or_default();
        format!(
            "{},{},{:e},{:e},{order}\n",
            row.time,
            exact(row.value),
            row.error,
            row.max_error
        )
    };
    format!("time,{},error,max_error,order\n", parameter.name())
        + &table.rows.iter().map(line).collect::<String>()
}

fn as_text(table: &Table, parameter: Parameter) -> String {
    let line = |row: &Row| {
        let order = row.order.map_or("-".into(), |order| format!("{order:.2}"));
        format!(
            "{:<14} {:>8} {:>11.3e} {:>11.3e} {order:>6}\n",
            row.time,
            exact(row.value),
            row.error,
            row.max_error
        )
    };
    let header = format!(
        "{:<14} {:>8} {:>11} {:>11} {:>6}",
        "time",
        parameter.name(),
        "mean error",
        "max error",
        "order"
    );
    format!(
        "against {}\n{header}\n{}",
        table.reference,
        table.rows.iter().map(line).collect::<String>()
    )
}
