//! The cluster that a prediction is for, and the place of a job on it.

use serde::Serialize;

use crate::parallel::Traffic;

/// Each further thread of a rank costs all of them this share, in waiting and in memory that is far away.
const THREAD_LOSS: f64 = 0.01;

/// Speeds are in bytes a second.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Machine {
    /// Each way, for one rank and for a whole node.
    pub rank_network_speed: f64,
    pub node_network_speed: f64,
    pub node_memory_speed: f64,
    pub message_seconds: f64,
    /// For one point and one step of this case, on a single core.
    pub point_step_seconds: Option<f64>,
    /// If it is known.
    pub cores_per_node: Option<usize>,
}

impl Default for Machine {
    fn default() -> Self {
        Self {
            rank_network_speed: 5e9,
            node_network_speed: 12.5e9,
            node_memory_speed: 200e9,
            message_seconds: 2e-6,
            point_step_seconds: None,
            cores_per_node: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Layout {
    pub ranks: usize,
    /// The most that a node takes.
    pub ranks_per_node: usize,
    pub threads: usize,
}

impl Layout {
    pub fn nodes(self) -> usize {
        self.ranks.div_ceil(self.ranks_per_node)
    }

    pub fn on_a_node(self) -> usize {
        self.ranks.min(self.ranks_per_node)
    }

    /// How much faster its threads make a rank, if it can keep so many `useful` ones busy.
    pub fn speed_up(self, useful: usize) -> f64 {
        let threads = self.threads.min(useful) as f64;
        threads / (1.0 + THREAD_LOSS * (threads - 1.0))
    }

    /// What leaves a node, over what one rank sends to so many `neighbours`, or else to all ranks.
    pub fn share_between_nodes(self, neighbours: Option<usize>) -> f64 {
        let here = self.on_a_node();
        match neighbours {
            _ if here == self.ranks => 0.0,
            Some(neighbours) => neighbours.div_ceil(2).min(here) as f64,
            None => (here * (self.ranks - here)) as f64 / (self.ranks - 1) as f64,
        }
    }
}

impl Machine {
    /// For all ranks of a node to read and to write so many values each.
    pub fn memory_seconds(self, layout: Layout, values: f64) -> f64 {
        16.0 * values * layout.on_a_node() as f64 / self.node_memory_speed
    }

    /// For each rank to send this, when `between_nodes` times as much leaves a node.
    pub fn transfer_seconds(self, layout: Layout, sent: Traffic, between_nodes: f64) -> f64 {
        let bytes = sent.bytes() as f64;
        let link =
            (bytes / self.rank_network_speed).max(between_nodes * bytes / self.node_network_speed);
        link.max(self.memory_seconds(layout, sent.values as f64))
            + sent.messages as f64 * self.message_seconds
    }
}
