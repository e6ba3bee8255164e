//! Predicts the time of a step on any number of ranks, from a rehearsal of the real one.

use serde::Serialize;

use super::machine::{Layout, Machine};
use crate::case::Case;
use crate::models;
use crate::models::State;
use crate::parallel::{Columns, Exchange, Traffic, Work, World};
use crate::stepping::Span;

/// A core's time for one point of a `weno5` sweep, unless a measured step is given.
const POINT_SWEEP_SECONDS: f64 = 1e-9;
/// Twice the ranks are used well if they make a step this much faster.
const GOOD_DOUBLING: f64 = 1.5;
const MOST_DOUBLINGS: u32 = 17;

/// Of one rank in one step.
#[derive(Debug, Serialize)]
pub struct Prediction {
    pub sent_messages: usize,
    pub sent_bytes: usize,
    /// What all ranks of a node send to other nodes.
    pub node_sent_bytes: usize,
    pub step_seconds: f64,
    /// The speed of a core, relative to that of a single one.
    pub efficiency: f64,
    pub useful_ranks: usize,
}

/// The best use of the nodes that were asked for, or of fewer.
#[derive(Debug, Serialize)]
pub struct Fastest {
    #[serde(flatten)]
    pub layout: Layout,
    pub nodes: usize,
    pub exchange: &'static str,
    pub step_seconds: f64,
}

#[derive(Debug, Serialize)]
pub struct Scaling {
    pub transpose: Prediction,
    pub halo: Prediction,
    pub machine: Machine,
    pub layout: Layout,
    /// If the cores of a node are known.
    pub fastest: Option<Fastest>,
}

/// The stages of one step, and the machine that is to take them.
struct Rehearsal<'a> {
    case: &'a Case,
    script: Vec<Work>,
    machine: Machine,
    sweep_seconds: f64,
}

#[derive(Default)]
struct Cost {
    sent: Traffic,
    node_bytes: f64,
    seconds: f64,
}

impl Scaling {
    /// For a `step` in a field of these peaks.
    pub fn new(
        case: &Case,
        layout: Layout,
        machine: Machine,
        field_peaks: &[f64],
        step: f64,
    ) -> Self {
        let rehearsal = Rehearsal::new(case, machine, field_peaks, step);
        Self {
            transpose: rehearsal.predict(layout, Exchange::Transpose),
            halo: rehearsal.predict(layout, Exchange::Halo),
            fastest: machine
                .cores_per_node
                .map(|cores| rehearsal.fastest(layout.nodes(), cores)),
            machine,
            layout,
        }
    }
}

impl<'a> Rehearsal<'a> {
    fn new(case: &'a Case, machine: Machine, field_peaks: &[f64], step: f64) -> Self {
        let (world, mut imitation) = (World::rehearsal(), case.clone());
        models::of(case).imitate(&mut imitation, field_peaks);
        let mut solver =
            models::of(&imitation).solver(&world, &imitation, State::zero(&world, case));
        // A run has solved for the field of its last row of history.
        solver.field_peaks(0.0);
        world.take_script();
        solver.step(Span::new(0.0, step));
        let script = world.take_script();
        let sweeps = script.iter().map(|work| match work {
            Work::Sweeps(points, sweeps) | Work::ColumnSweeps(points, sweeps) => {
                (points * sweeps) as f64
            }
            _ => 0.0,
        });
        let measured = |seconds: f64| seconds * case.points() as f64 / sweeps.sum::<f64>();
        let sweep_seconds = machine
            .point_step_seconds
            .map_or(POINT_SWEEP_SECONDS, measured);
        Self {
            case,
            script,
            machine,
            sweep_seconds,
        }
    }

    fn rows(&self) -> usize {
        self.case
            .unknowns()
            .map(|unknown| unknown.rows.points())
            .max()
            .unwrap_or(1)
    }

    fn cost(&self, layout: Layout, exchange: Exchange) -> Cost {
        let (world, machine, points) = (
            World::imagined(layout.ranks),
            self.machine,
            self.case.points() as f64,
        );
        let own_share = world.partition(self.rows()).largest() as f64 / self.rows() as f64;
        let speed_up = layout.speed_up(world.useful_threads((own_share * points) as usize));
        let (mut cost, mut meanwhile, mut is_shared) = (Cost::default(), 0.0, true);
        for work in &self.script {
            match work {
                Work::SharedUpTo(most) => is_shared = layout.ranks <= *most,
                &(Work::Sweeps(points, sweeps) | Work::ColumnSweeps(points, sweeps)) => {
                    let own = points as f64 * if is_shared { own_share } else { 1.0 };
                    // The sweeps of one stage pass over the memory once.
                    let seconds = (own * sweeps as f64 * self.sweep_seconds / speed_up)
                        .max(machine.memory_seconds(layout, own * sweeps.min(1) as f64));
                    cost.seconds += seconds;
                    meanwhile = if matches!(work, Work::ColumnSweeps(..)) {
                        seconds
                    } else {
                        meanwhile
                    };
                }
                _ if layout.ranks == 1 || !is_shared => {}
                &Work::Collective(values) => {
                    let messages = layout.ranks.next_power_of_two().ilog2() as usize;
                    let between_nodes = layout.share_between_nodes(Some(1));
                    cost.seconds += machine.transfer_seconds(
                        layout,
                        Traffic { messages, values },
                        between_nodes,
                    );
                }
                Work::Pass(pass) => {
                    let (sent, rounds, neighbours) = Columns::traffic(&world, exchange, pass);
                    let between_nodes = layout.share_between_nodes(neighbours);
                    let transfer = machine.transfer_seconds(layout, sent, between_nodes);
                    let hidden =
                        transfer.min(std::mem::take(&mut meanwhile)) * (1.0 - 1.0 / rounds as f64);
                    cost.sent = cost.sent.plus(1, sent);
                    cost.node_bytes += between_nodes * sent.bytes() as f64;
                    cost.seconds += transfer - hidden;
                }
            }
        }
        cost
    }

    fn predict(&self, layout: Layout, exchange: Exchange) -> Prediction {
        let seconds_on = |ranks| self.cost(Layout { ranks, ..layout }, exchange).seconds;
        let doubled = (1..=MOST_DOUBLINGS)
            .map(|doublings| 1 << doublings)
            .take_while(|&ranks| ranks <= self.rows());
        let useful =
            doubled.filter(|&ranks| seconds_on(ranks / 2) >= GOOD_DOUBLING * seconds_on(ranks));
        let (cost, alone) = (
            self.cost(layout, exchange),
            self.cost(
                Layout {
                    ranks: 1,
                    threads: 1,
                    ..layout
                },
                exchange,
            ),
        );
        Prediction {
            sent_messages: cost.sent.messages,
            sent_bytes: cost.sent.bytes(),
            node_sent_bytes: cost.node_bytes as usize,
            step_seconds: cost.seconds,
            efficiency: alone.seconds / cost.seconds / (layout.ranks * layout.threads) as f64,
            useful_ranks: useful.max().unwrap_or(1),
        }
    }

    fn fastest(&self, most_nodes: usize, cores: usize) -> Fastest {
        let mut all = Vec::new();
        for nodes in
            (1..=most_nodes).filter(|&nodes| nodes.is_power_of_two() || nodes == most_nodes)
        {
            for ranks_per_node in (1..=cores).filter(|&ranks| cores.is_multiple_of(ranks)) {
                let layout = Layout {
                    ranks: nodes * ranks_per_node,
                    ranks_per_node,
                    threads: cores / ranks_per_node,
                };
                for (exchange, kind) in
                    [("transpose", Exchange::Transpose), ("halo", Exchange::Halo)]
                {
                    all.push(Fastest {
                        layout,
                        nodes,
                        exchange,
                        step_seconds: self.cost(layout, kind).seconds,
                    });
                }
            }
        }
        all.into_iter()
            .min_by(|a, b| a.step_seconds.total_cmp(&b.step_seconds))
            .expect("at least one node and one core")
    }
}
