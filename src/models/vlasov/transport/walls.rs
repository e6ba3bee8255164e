//! What lies beyond the walls for one species, and what it loses there.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::case::{Case, Plasma, Species};
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::kernels::sweep::Sweeper;
use crate::kernels::sweep::walls::{KNOWN, Outside, WallSweeper};
use crate::models::Norms;
use crate::models::sampler::OnSpace;
use crate::parallel::{Counts, Partition, RowTotals, Slab, World};
use crate::stepping::Span;

/// The surroundings of one state during a pass over its rows.
#[derive(Default)]
struct Surroundings {
    /// For every row of all ranks, `width` cells from each wall inwards.
    edges: Vec<f64>,
    width: usize,
    /// For each wall with an inflow, that of every row at the start and at the end.
    inflows: [[Vec<f64>; 2]; 2],
    /// What each own row has lost on each side. Only the thread that has the row writes it.
    losses: Vec<[AtomicU64; 2]>,
}

pub struct Walls {
    world: World,
    rows: Partition,
    /// The share that comes back from each wall.
    reflections: [f64; 2],
    is_kinked: [bool; 2],
    pub inflows: [Option<OnSpace>; 2],
    /// The largest `Σ|speed|·|f|` and `Σ|speed|·f²` of an inflow in this step.
    intake: [f64; 2],
    points: usize,
    /// For each row: its speed in cells, and the row of the opposite `v_x`.
    pub speeds: Vec<f64>,
    opposites: Vec<usize>,
    pub reach: usize,
    fastest: f64,
    /// One for each node of IDC, and a last for drifts.
    slots: Vec<Surroundings>,
    own_edges: Vec<f64>,
    counts: Counts,
    /// Particles in a cell with `f = 1`.
    cell: f64,
    /// What each own row has lost in this step.
    pending: Vec<[f64; 2]>,
    /// Workspace for the end of a line with its rate, and for what each own row brings to its wall.
    stub: Vec<f64>,
    strikes: Vec<f64>,

    totals: RowTotals<2, 0>,
}

/// Whether a row of this speed comes in through the wall on a `side`.
fn enters(speed: f64, side: usize) -> bool {
    [speed, -speed][side] > 0.0
}

impl Walls {
    pub fn of(world: &World, case: &Case, plasma: &Plasma, species: &Species) -> Option<Self> {
        plasma.walls.as_ref()?;
        let (velocity, x) = (species.velocity(), &case.grid.space.axes[0]);
        let reflections = species.reflections;
        let plane = velocity.stride(0);
        let speed = |row: usize| {
            let (axis, cell) = (&velocity.axes[0], row / plane);
            if reflections == [0.0; 2] {
                return species.speed(row).x / x.spacing();
            }
            // Opposite speeds must be so to the last bit. The lowest has no opposite, and rests.
            let from_rest = if cell == 0 {
                0.0
            } else {
                cell as f64 - 0.5 * axis.points as f64
            };
            let point = velocity.vector(row).with_x(from_rest * axis.spacing());
            point.x / species.lorentz(point) / x.spacing()
        };
        let opposite = |row: usize| {
            (velocity.points() - row / plane * plane) % velocity.points() + row % plane
        };
        let rows = world.partition(velocity.points());
        let own = rows.share(world.rank).len();
        let reach = WallSweeper::reach(case.numerics.methods.space);
        let slot = |_| Surroundings {
            losses: (0..own).map(|_| Default::default()).collect(),
            ..Default::default()
        };
        let fastest = species.fastest(0) / x.spacing();
        // A gyration brings the rows back to the wall so soon that ghosts on a polynomial grow in a splitting.
        let minds_kinks = species.charge != 0.0
            && (plasma.magnetic.is_none() || case.numerics.scheme.corrections > 0);
        Some(Self {
            world: world.clone(),
            rows,
            reflections,
            is_kinked: [0, 1].map(|side| minds_kinks && plasma.has_force_at(side)),
            inflows: species
                .inflows
                .each_ref()
                .map(|inflow| Some(OnSpace::new(velocity, &inflow.as_ref()?.formula))),
            intake: [0.0; 2],
            points: x.points,
            speeds: (0..velocity.points()).map(speed).collect(),
            opposites: (0..velocity.points()).map(opposite).collect(),
            reach,

            fastest,
            slots: (0..case.numerics.scheme.intervals + 2).map(slot).collect(),
            own_edges: Vec::new(),
            counts: Counts::new(world.size),
            cell: velocity.cell_volume() * x.spacing(),
            pending: vec![[0.0; 2]; own],
            stub: vec![0.0; 2 * x.points],
            strikes: vec![0.0; own],

            totals: RowTotals::new(world, velocity.points(), 1),
        })
    }

    pub fn has_mirror(&self) -> bool {
        self.reflections != [0.0; 2]
    }

    pub fn drift_slot(&self) -> usize {
        self.slots.len() - 1
    }

    /// The sweeps that a drift is cut into, so that no particle meets both walls in one.
    pub fn pieces(&self, duration: f64) -> usize {
        let longest = (self.points - self.reach - 1) as f64 / self.fastest;
        (duration.abs() / longest).ceil().max(1.0) as usize
    }

    /// Gets a `slot` ready for `f` to move over `span`. An error has no inflow.
    pub fn prepare(&mut self, slot: usize, f: &Slab, span: Span, role: Role) {
        let Surroundings {
            edges,
            width,
            inflows,
            ..
        } = &mut self.slots[slot];
        for (formula, values) in self.inflows.iter_mut().zip(&mut *inflows) {
            let Some(formula) = formula else { continue };
            for (values, time) in values.iter_mut().zip([span.start, span.at(1.0)]) {
                values.clear();
                match role {
                    Role::State => values.extend_from_slice(formula.at(time)),
                    Role::Error => values.resize(self.speeds.len(), 0.0),
                }
                let carried = |power| {
                    values
                        .iter()
                        .zip(&self.speeds)
                        .map(|(f, speed)| speed.abs() * f.abs().powi(power))
                        .sum::<f64>()
                };
                self.intake = [
                    self.intake[0].max(carried(1)),
                    self.intake[1].max(carried(2)),
                ];
            }
        }
        if self.reflections == [0.0; 2] {
            return;
        }
        // The margin covers a shift that rounds up to a whole number.
        *width =
            KNOWN.max(self.reach + (self.fastest * span.length.abs() * (1.0 + 1e-12)) as usize);
        self.own_edges.clear();
        for row in f.rows().map(|row| f.row(row)) {
            self.own_edges
                .extend(row[..*width].iter().chain(row.iter().rev().take(*width)));
        }
        edges.resize(2 * *width * self.speeds.len(), 0.0);
        let part_of =
            |rank| 2 * *width * self.rows.share(rank).start..2 * *width * self.rows.share(rank).end;
        self.world
            .gather(&self.own_edges, edges, &mut self.counts, part_of);
        // A partial mirror is a whole one that shows a dimmed image, with any inflow added.
        for side in (0..2).filter(|&side| self.reflections[side].fract() != 0.0) {
            for row in (0..self.speeds.len()).filter(|&row| enters(self.speeds[row], side)) {
                let inflow = inflows[side]
                    .iter()
                    .filter_map(|values| values.get(row))
                    .sum::<f64>()
                    / 2.0;
                let image = &mut edges[(2 * self.opposites[row] + side) * *width..][..*width];
                image
                    .iter_mut()
                    .for_each(|value| *value = self.reflections[side] * *value + inflow);
            }
        }
    }

    /// The mean number of particles that strike each wall in a unit of time, in a drift of this `duration`.
    /// It sweeps the end of each line as the drift would. With no duration it takes IDC's derivative.
    pub fn outflows(
        &mut self,
        sweeper: &mut Sweeper,
        bounded: &mut WallSweeper,
        f: &Slab,
        duration: f64,
    ) -> [f64; 2] {
        for (row, strike) in f.rows().zip(&mut self.strikes) {
            let (speed, open) = (self.speeds[row], [Outside::Nothing; 2]);
            let length = self
                .points
                .min((speed * duration).abs() as usize + 2 * self.reach + KNOWN);
            let (side, (end, rate)) = (
                usize::from(speed > 0.0),
                self.stub[..2 * length].split_at_mut(length),
            );
            end.copy_from_slice(&f.row(row)[side * (self.points - length)..][..length]);
            *strike = match duration > 0.0 {
                true => bounded.shift(sweeper, end, speed * duration, open)[side] / duration,
                false => bounded.transport(sweeper, rate, end, speed, open)[side],
            };
        }
        let of_row = |row: usize| {
            [1, 0].map(|far| {
                f64::from(enters(self.speeds[row], far)) * self.strikes[row - f.rows().start]
            })
        };
        self.totals
            .reduce(|row| (of_row(row), []))
            .0
            .map(|sum| (self.cell * sum).max(0.0))
    }

    /// Runs `work` with what lies beyond the walls of `row`, and notes the losses that it gives.
    pub fn with_row(&self, slot: usize, row: usize, work: impl FnOnce([Outside; 2]) -> [f64; 2]) {
        let Surroundings {
            edges,
            width,
            inflows,
            losses,
        } = &self.slots[slot];
        let outside = [0, 1].map(|side| match &inflows[side] {
            _ if self.reflections[side] == 1.0
                || self.reflections[side] > 0.0 && enters(self.speeds[row], side) =>
            {
                let opposite = &edges[(2 * self.opposites[row] + side) * width..][..*width];
                if self.is_kinked[side] || self.reflections[side] < 1.0 {
                    Outside::KinkedMirror(opposite)
                } else {
                    Outside::Mirror(opposite)
                }
            }
            [start, end] if !start.is_empty() && self.reflections[side] == 0.0 => {
                Outside::Inflow([start[row], end[row]])
            }
            _ => Outside::Nothing,
        });
        let own = &losses[row - self.rows.share(self.world.rank).start];
        for ((loss, value), share) in own.iter().zip(work(outside)).zip(self.reflections) {
            loss.store(if share == 1.0 { 0 } else { value.to_bits() }, Relaxed);
        }
    }

    /// Counts `weight` times the losses of a slot towards this step.
    pub fn count(&mut self, slot: usize, weight: f64) {
        let losses = self.slots[slot].losses.as_flattened();
        for (sum, loss) in self.pending.as_flattened_mut().iter_mut().zip(losses) {
            *sum += weight * f64::from_bits(loss.load(Relaxed));
        }
    }

    /// Each correction of IDC counts the whole step anew.
    pub fn recount(&mut self) {
        self.pending.fill([0.0; 2]);
    }

    /// Adds the losses of a whole step to those `lost` before, and the most that came in to a
    /// `norm_bound`.
    pub fn book(&mut self, lost: &mut [f64; 2], norm_bound: &mut Norms, duration: f64) {
        let first = self.rows.share(self.world.rank).start;
        let (sums, []) = self.totals.reduce(|row| (self.pending[row - first], []));
        *lost = [0, 1].map(|side| lost[side] + self.cell * sums[side]);
        self.recount();
        let share = duration / (self.points * self.speeds.len()) as f64;
        let [mean, square] = std::mem::take(&mut self.intake).map(|sum| share * sum);
        *norm_bound = [norm_bound[0] + mean, norm_bound[1] + square.sqrt()];
    }

    /// The largest inflow at a time.
    pub fn largest_inflow(&mut self, time: f64) -> f64 {
        let peaks = self
            .inflows
            .iter_mut()
            .flatten()
            .map(|inflow| integrals::peak(Simd::chosen(), inflow.at(time)));
        peaks.fold(0.0, f64::max)
    }

    /// The net particles that leave through each wall in a unit of time.
    pub fn fluxes(&mut self, sweeper: &WallSweeper, f: &Slab, time: f64) -> [f64; 2] {
        let inflows = self
            .inflows
            .each_mut()
            .map(|formula| Some(formula.as_mut()?.at(time)));
        let flux = |row: usize, side: usize| {
            let outwards = [-1.0, 1.0][side] * self.speeds[row];
            if self.reflections[side] == 1.0 {
                0.0
            } else if outwards > 0.0 {
                (1.0 - self.reflections[side]) * outwards * sweeper.leaving_value(f.row(row), side)
            } else {
                outwards * inflows[side].map_or(0.0, |values| values[row])
            }
        };
        self.totals
            .reduce(|row| ([flux(row, 0), flux(row, 1)], []))
            .0
            .map(|sum| self.cell * sum)
    }
}

/// What a slab holds.
#[derive(Clone, Copy)]
pub enum Role {
    State,
    Error,
}
