//! Predicts the time of a step on any number of ranks, from what it computes and sends.

use serde::Serialize;

use crate::case::Case;
use crate::models;
use crate::parallel::{Exchange, Partition, World};

/// The machine that is assumed: a core's time for one point of a `weno5` sweep, and the network of
/// one rank.
const POINT_SWEEP_SECONDS: f64 = 1e-9;
const BYTES_A_SECOND: f64 = 5e9;
const MESSAGE_SECONDS: f64 = 2e-6;
/// Twice the ranks are used well if they make a step this much faster.
const GOOD_DOUBLING: f64 = 1.5;
const MOST_DOUBLINGS: u32 = 17;

/// Of one rank in one step.
#[derive(Debug, Serialize)]
pub struct Prediction {
    pub sent_messages: usize,
    pub sent_bytes: usize,
    pub step_seconds: f64,
    /// The speed of a rank, relative to that of a single one.
    pub efficiency: f64,
    pub useful_ranks: usize,
}

#[derive(Debug, Serialize)]
pub struct Scaling {
    pub transpose: Prediction,
    pub halo: Prediction,
}

impl Scaling {
    pub fn new(case: &Case, ranks: usize, field_peaks: &[f64], step: f64) -> Self {
        let predict = |exchange| {
            let mut case = case.clone();
            case.exchange = exchange;
            Prediction::new(&case, ranks, field_peaks, step)
        };
        Self {
            transpose: predict(Exchange::Transpose),
            halo: predict(Exchange::Halo),
        }
    }
}

impl Prediction {
    fn new(case: &Case, ranks: usize, field_peaks: &[f64], step: f64) -> Self {
        let work_on =
            |size| models::of(case).workload(&World::imagined(size), case, field_peaks, step);
        let rows = case
            .unknowns()
            .map(|unknown| unknown.rows.points())
            .max()
            .unwrap_or(1);
        let seconds_on = |ranks: usize| {
            let (work, share) = (
                work_on(ranks),
                Partition {
                    total: rows,
                    parts: ranks,
                }
                .largest() as f64
                    / rows as f64,
            );
            let bytes = 8 * (work.traffic.values + if ranks > 1 { work.shared_values } else { 0 });
            let messages = work.traffic.messages
                + work.collectives * ranks.next_power_of_two().ilog2() as usize;
            share * work.point_sweeps * POINT_SWEEP_SECONDS
                + bytes as f64 / BYTES_A_SECOND
                + messages as f64 * MESSAGE_SECONDS
        };
        let doubled = (1..=MOST_DOUBLINGS)
            .map(|doublings| 1 << doublings)
            .take_while(|&ranks| ranks <= rows);
        let useful =
            doubled.filter(|&ranks| seconds_on(ranks / 2) >= GOOD_DOUBLING * seconds_on(ranks));
        let (traffic, step_seconds) = (work_on(ranks).traffic, seconds_on(ranks));
        Self {
            sent_messages: traffic.messages,
            sent_bytes: traffic.bytes(),
            step_seconds,
            efficiency: seconds_on(1) / step_seconds / ranks as f64,
            useful_ranks: useful.max().unwrap_or(1),
        }
    }
}
