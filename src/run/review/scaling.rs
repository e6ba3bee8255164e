//! Predicts the time of a step on any number of ranks, from a rehearsal of the real one.

use serde::Serialize;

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

/// What one rank has.
#[derive(Clone, Copy)]
pub struct Machine {
    pub bytes_a_second: f64,
    pub message_seconds: f64,
    /// For one point and one step of this case, on a single rank.
    pub point_step_seconds: Option<f64>,
}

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
    pub fn new(
        case: &Case,
        ranks: usize,
        machine: Machine,
        field_peaks: &[f64],
        step: f64,
    ) -> Self {
        let script = rehearse(case, field_peaks, step);
        let predict = |exchange| Prediction::new(case, &script, ranks, machine, exchange);
        Self {
            transpose: predict(Exchange::Transpose),
            halo: predict(Exchange::Halo),
        }
    }
}

/// The stages of a `step` in a field of these peaks.
fn rehearse(case: &Case, field_peaks: &[f64], step: f64) -> Vec<Work> {
    let (world, mut imitation) = (World::rehearsal(), case.clone());
    models::of(case).imitate(&mut imitation, field_peaks);
    let mut solver = models::of(&imitation).solver(&world, &imitation, State::zero(&world, case));
    // A run has solved for the field of its last row of history.
    solver.field_peaks(0.0);
    world.take_script();
    solver.step(Span::new(0.0, step));
    world.take_script()
}

impl Prediction {
    fn new(
        case: &Case,
        script: &[Work],
        ranks: usize,
        machine: Machine,
        exchange: Exchange,
    ) -> Self {
        let sweeps = script.iter().map(|work| match work {
            Work::Sweeps(sweeps) | Work::ColumnSweeps(sweeps) => *sweeps,
            _ => 0.0,
        });
        let sweep_seconds = machine
            .point_step_seconds
            .map_or(POINT_SWEEP_SECONDS, |seconds| {
                seconds * case.points() as f64 / sweeps.sum::<f64>()
            });
        let rows = case
            .unknowns()
            .map(|unknown| unknown.rows.points())
            .max()
            .unwrap_or(1);
        let cost_on = |ranks: usize| {
            let (world, mut traffic, mut seconds) =
                (World::imagined(ranks), Traffic::default(), 0.0);
            let share = world.partition(rows).largest() as f64 / rows as f64;
            let transfer = |Traffic { messages, values }| {
                8.0 * values as f64 / machine.bytes_a_second
                    + messages as f64 * machine.message_seconds
            };
            let mut meanwhile = 0.0;
            for work in script {
                match work {
                    Work::Sweeps(sweeps) => seconds += share * sweeps * sweep_seconds,
                    Work::ColumnSweeps(sweeps) => {
                        meanwhile = share * sweeps * sweep_seconds;
                        seconds += meanwhile;
                    }
                    _ if ranks == 1 => {}
                    &Work::Collective(values) => {
                        let messages = ranks.next_power_of_two().ilog2() as usize;
                        seconds += transfer(Traffic { messages, values });
                    }
                    Work::Pass(pass) => {
                        let (sent, rounds) = Columns::traffic(&world, exchange, pass);
                        let hidden = transfer(sent).min(std::mem::take(&mut meanwhile))
                            * (1.0 - 1.0 / rounds as f64);
                        (traffic, seconds) =
                            (traffic.plus(1, sent), seconds + transfer(sent) - hidden);
                    }
                }
            }
            (traffic, seconds)
        };
        let seconds_on = |ranks| cost_on(ranks).1;
        let doubled = (1..=MOST_DOUBLINGS)
            .map(|doublings| 1 << doublings)
            .take_while(|&ranks| ranks <= rows);
        let useful =
            doubled.filter(|&ranks| seconds_on(ranks / 2) >= GOOD_DOUBLING * seconds_on(ranks));
        let (traffic, step_seconds) = cost_on(ranks);
        Self {
            sent_messages: traffic.messages,
            sent_bytes: traffic.bytes(),
            step_seconds,
            efficiency: seconds_on(1) / step_seconds / ranks as f64,
            useful_ranks: useful.max().unwrap_or(1),
        }
    }
}
