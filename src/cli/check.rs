use clap::Args;
use indicatif::DecimalBytes;

use super::console::Console;
use super::options::CaseArguments;
use super::stdout::to_json;
use crate::error::Error;
use crate::error::Result;
use crate::figures::rounded;
use crate::figures::significant;
use crate::parallel::World;
use crate::run::{Fastest, Layout, Scaling};
use crate::run::{Machine, Plan, Prediction, Reporter};

/// Validate a case, and say what it will cost
#[derive(Args)]
#[command(
    after_help = "Example:\n  vlasov-idc check landau.toml --set grid.v.points=4096 --ranks 64"
)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// The number of ranks to plan for
    #[arg(long, value_name = "P", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    ranks: u32,
    /// The cores of a node. With it, the fastest layout is named
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    cores_per_node: Option<u16>,
    /// The ranks on each node, which share its cores as threads [default: one for each core, or 64]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    ranks_per_node: Option<u16>,
    /// What the link of a node carries, in gigabytes a second each way
    #[arg(long, value_name = "GB/S", default_value_t = Machine::default().node_network_speed / 1e9, value_parser = positive)]
    node_network_speed: f64,
    /// What the memory of a node reads and writes, in gigabytes a second
    #[arg(long, value_name = "GB/S", default_value_t = Machine::default().node_memory_speed / 1e9, value_parser = positive)]
    node_memory_speed: f64,
    /// The most that the network carries for one rank, in gigabytes a second each way
    #[arg(long, value_name = "GB/S", default_value_t = 5.0, value_parser = positive)]
    network_speed: f64,
    /// The time that a message takes to start, in microseconds
    #[arg(long, value_name = "MICROSECONDS", default_value_t = 2.0, value_parser = positive)]
    network_latency: f64,
    /// The figure of that name in the summary.json of a run on one rank [default: 1 for each sweep]
    #[arg(long, value_name = "NANOSECONDS", value_parser = positive)]
    point_step_nanoseconds: Option<f64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number > 0.0)
        .ok_or("give a number above 0")
}

fn layout(arguments: &Arguments) -> Result<Layout> {
    /// As in slurm/run.sbatch.
    const USUAL_RANKS_PER_NODE: u16 = 64;
    let ranks_per_node = arguments
        .ranks_per_node
        .or(arguments.cores_per_node)
        .unwrap_or(USUAL_RANKS_PER_NODE);
    let threads = arguments
        .cores_per_node
        .map_or(1, |cores| cores / ranks_per_node);
    if threads == 0 {
        return Err(Error::input(
            "--ranks-per-node is above --cores-per-node\nhelp: give each rank at least one core",
        ));
    }
    Ok(Layout {
        ranks: arguments.ranks as usize,
        ranks_per_node: ranks_per_node.into(),
        threads: threads.into(),
    })
}

pub fn execute(arguments: &Arguments, console: &mut Console) -> Result<String> {
    let case = arguments.case.load(&World::alone())?;
    let machine = Machine {
        rank_network_speed: 1e9 * arguments.network_speed,
        node_network_speed: 1e9 * arguments.node_network_speed,
        node_memory_speed: 1e9 * arguments.node_memory_speed,
        cores_per_node: arguments.cores_per_node.map(usize::from),
        message_seconds: 1e-6 * arguments.network_latency,
        point_step_seconds: arguments.point_step_nanoseconds.map(|time| 1e-9 * time),
    };
    let plan = Plan::new(&case, layout(arguments)?, machine)?;
    plan.warnings
        .iter()
        .for_each(|warning| console.warn(warning));
    if arguments.json {
        return Ok(to_json(&plan));
    }
    let sampled = if plan.is_sampled {
        " (it was checked on a sample of the points)"
    } else {
        ""
    };
    let mut lines = vec![
        format!("{} is valid{sampled}", arguments.case.case.display()),
        format!(
            "method           {}, {} with {}",
            case.model, case.numerics.scheme, case.numerics.methods
        ),
        format!("points           {}", plan.points),
        format!(
            "steps            about {}, as estimated from the first few; the first has dt = {:.4e}, at a CFL number of {:.3}",
            plan.steps, plan.dt, plan.cfl
        ),
        format!(
            "memory a rank    {} on {} rank(s)",
            DecimalBytes(plan.memory_bytes),
            plan.ranks
        ),
        format!(
            "disk             up to {}, with {} snapshots",
            DecimalBytes(plan.disk_bytes),
            plan.snapshots
        ),
    ];
    lines.splice(
        2..2,
        case.reasons
            .iter()
            .map(|reasons| format!("{:17}{reasons}", "")),
    );
    if let Some(time) = plan.recurrence_time {
        lines.push(format!(
            "recurrence time  {}{}, for the longest wave; one that fits n times into the box recurs n times as early", rounded(time, 1),
            if time < case.end {
                ", before the end"
            } else {
                ""
            }
        ));
    }
    for (name, prediction) in [
        ("by transposes", &plan.scaling.transpose),
        ("by halos", &plan.scaling.halo),
    ] {
        lines.push(format!(
            "{name:17}predicted: {}",
            in_words(prediction, plan.ranks)
        ));
    }
    lines.extend(on_the_machine(&plan.scaling));
    Ok(lines.join("\n") + "\n")
}

fn on_the_machine(
    Scaling {
        machine,
        layout,
        fastest,
        ..
    }: &Scaling,
) -> Vec<String> {
    let [link, memory, own] = [
        machine.node_network_speed,
        machine.node_memory_speed,
        machine.rank_network_speed,
    ]
    .map(|speed| significant(speed / 1e9, 4));
    let mut lines = vec![format!(
        "assumed          up to {} rank(s) of {} thread(s) on a node, with a link of {link} GB/s and memory of {memory} GB/s; at most {own} GB/s a rank",
        layout.ranks_per_node, layout.threads
    )];
    if let Some(Fastest {
        layout:
            Layout {
                ranks,
                ranks_per_node,
                threads,
            },
        nodes,
        exchange,
        step_seconds,
    }) = fastest
    {
        lines.push(format!("fastest layout   predicted: {ranks} rank(s) of {threads} thread(s) on {nodes} node(s), by {exchange}s, at {} s a step", significant(*step_seconds, 2)));
        lines.push(format!("{:17}slurm/submit.sh --nodes={nodes} --ntasks-per-node={ranks_per_node} --cpus-per-task={threads} slurm/run.sbatch CASE.toml --set parallel.exchange={exchange}", ""));
    }
    lines
}

fn in_words(
    Prediction {
        sent_messages,
        sent_bytes,
        step_seconds,
        efficiency,
        useful_ranks,
        ..
    }: &Prediction,
    ranks: usize,
) -> String {
    let advice = format!("uses up to {useful_ranks} rank(s) well");
    if ranks == 1 {
        return advice;
    }
    let (bytes, percent) = (DecimalBytes(*sent_bytes as u64), 100.0 * efficiency);
    format!(
        "a rank sends {bytes} a step in {sent_messages} messages; a step takes {} s, and is {percent:.0}% efficient; {advice}",
        significant(*step_seconds, 2)
    )
}
