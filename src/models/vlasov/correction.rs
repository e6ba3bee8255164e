//! IDC for Vlasov-Poisson: `δ_t + v·∇_x δ + (E[η] + E[δ])·∇_v δ = -E[δ]·∇_v η`.
//!
//! Each half of `g = v·∇_x η + E·∇_v η` stays in the layout in which it arises. The slopes `∇_v η` are kept with the
//! columns, where they serve both the residual and the source of the error.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::acceleration::Motion;
use super::field::Components;
use super::streaming::{RowPass, Worker};
use super::system::Vlasov;
use crate::grid::PerAxis;
use crate::kernels::bundle::{Bundle, MOST_TERMS, Merge, PerColumn};
use crate::kernels::{Simd, elementwise};
use crate::parallel::{Access, BATCH, Batch, Operand, Operands, Resident, Slab};
use crate::stepping::{
    Correctable, Iterate, MAX_NODES, Model, Node, Round, Splitting, Sum, TimeScheme,
};
use crate::timing::{Phase, timed};

pub struct Rates {
    /// `E[η] + E_ext` at each node.
    applied: Vec<Components>,
    /// For each species and node, the derivative along each velocity axis.
    slopes: Vec<Vec<PerAxis<Resident>>>,
    /// `v·∇_x η_0`, which all corrections share.
    start_streaming: Vec<Slab>,
}

type Weights = ArrayVec<f64, MAX_NODES>;

/// `Σ_l weight_l·(q/m)·field_l·∇_v η_l` at `points`, as terms. `slopes` has each axis of each node.
fn slope_terms<'a, 'b, 'c>(
    motion: &Motion,
    points: &Range<usize>,
    slopes: &'a [Bundle<'b>],
    weighted_fields: impl Iterator<Item = (f64, &'c Components)>,
) -> ArrayVec<(PerColumn, &'a Bundle<'b>), MOST_TERMS> {
    let mut terms = ArrayVec::new();
    for ((weight, field), slopes) in
        weighted_fields.zip(slopes.chunks(motion.velocity.dimensions()))
    {
        terms.extend(
            slopes
                .iter()
                .enumerate()
                .map(|(axis, slope)| (motion.cells(field, axis, points, weight), slope)),
        );
    }
    terms
}

impl Correctable for Vlasov {
    type Rates = Rates;

    fn new_rates(&self, scheme: TimeScheme) -> Rates {
        let nodes = || 0..=scheme.intervals;
        Rates {
            applied: nodes().map(|_| self.new_field().electric).collect(),
            slopes: self
                .accelerations
                .iter()
                .map(|species| nodes().map(|_| species.new_slopes()).collect())
                .collect(),
            start_streaming: self.new_state(),
        }
    }

    /// A step of Lie ends among the columns, so it takes the slopes of the new node while it is there.
    fn predict(&mut self, iterate: &mut Iterate<Self>, m: usize) {
        let span = iterate.interval(m);
        let [from, to] = &mut iterate.nodes[m..m + 2] else {
            unreachable!("two nodes")
        };
        let is_lie = iterate.splitting == Splitting::Lie;
        let drift = Some(if is_lie {
            span.length
        } else {
            0.5 * span.length
        });
        self.streaming.pass(
            &mut to.state,
            RowPass {
                sum: &[(1.0, &from.state)],
                keep: 0.0,
                drift,
                deposits: true,
            },
        );
        self.streaming
            .with_deposit(|charge| self.field_solver.solve(charge, &mut to.field));
        let applied = self
            .applied
            .at(span.at(if is_lie { 1.0 } else { 0.5 }), &[(1.0, &to.field)]);
        if !is_lie {
            self.accelerations
                .iter_mut()
                .zip(&mut to.state)
                .for_each(|(species, f)| species.kick(f, applied, span.length));
            self.streaming.pass(
                &mut to.state,
                RowPass {
                    drift,
                    deposits: true,
                    ..RowPass::default()
                },
            );
            return self
                .streaming
                .with_deposit(|charge| self.field_solver.solve(charge, &mut to.field));
        }
        for ((species, f), slopes) in self
            .accelerations
            .iter_mut()
            .zip(&mut to.state)
            .zip(&mut iterate.rates.slopes)
        {
            let further = species.motion.derivative_reach();
            let reach = species
                .kick_reach(applied, span.length)
                .zip(further)
                .map(|(kick, slope)| kick.saturating_add(slope));
            let mut operands: Operands = [Operand::update(f)]
                .into_iter()
                .chain(slopes[m + 1].iter_mut().map(Resident::write))
                .collect();
            species.pass(reach, &mut operands, |motion, sweeper, points, bundles| {
                let (f, slopes) = bundles.split_first_mut().expect("the state");
                f.widened(motion.rows_within(further), |f| {
                    motion.kick(sweeper, applied, points, f, span.length)
                });
                motion.differentiate(sweeper, applied, points, f, slopes);
            });
        }
        // Otherwise the kick has left the charge as it was.
        if self.can_lose_particles() {
            to.solve(self);
        }
    }

    fn residuals(
        &mut self,
        iterate: &mut Iterate<Self>,
        round: Round,
        residuals: &mut [Vec<Slab>],
    ) {
        for l in round.first_new_node()..iterate.nodes.len() {
            let applied = self
                .applied
                .at(iterate.interval(l).start, &[(1.0, &iterate.nodes[l].field)]);
            iterate.rates.applied[l].clone_from(applied);
        }
        let in_passing = if iterate.splitting == Splitting::Lie {
            residuals.len() - 1
        } else {
            0
        };
        let whole = residuals.len() - in_passing;
        self.set_acceleration_integrals(iterate, round, &mut residuals[..whole]);
        self.add_streaming_residuals(iterate, round, residuals, whole);
    }

    fn sweep_error(
        &mut self,
        iterate: &mut Iterate<Self>,
        m: usize,
        error: Sum<Vec<Slab>>,
        swept: &mut Vec<Slab>,
    ) {
        let (span, is_lie) = (iterate.interval(m), iterate.splitting == Splitting::Lie);
        let drift = Some(if is_lie {
            span.length
        } else {
            0.5 * span.length
        });
        self.streaming.pass(
            swept,
            RowPass {
                sum: error,
                keep: 0.0,
                drift,
                deposits: true,
            },
        );
        self.streaming
            .with_deposit(|charge| self.field_solver.solve(charge, &mut self.stage_field));
        if is_lie {
            self.kick_error_after_lie(iterate, m, swept);
        } else {
            self.kick_error_after_strang(iterate, m, swept);
            self.streaming.pass(
                swept,
                RowPass {
                    drift,
                    ..RowPass::default()
                },
            );
        }
    }

    fn add_and_solve(&mut self, node: &mut Node<Self>, sum: Sum<Vec<Slab>>) {
        self.streaming.pass(
            &mut node.state,
            RowPass {
                sum,
                keep: 1.0,
                drift: None,
                deposits: true,
            },
        );
        self.streaming
            .with_deposit(|charge| self.field_solver.solve(charge, &mut node.field));
    }
}

impl Vlasov {
    /// Takes the slopes that are not yet known, and makes each of `residuals` its part `-Σ_l α_{m,l} E_l·∇_v η_l`.
    fn set_acceleration_integrals(
        &mut self,
        iterate: &mut Iterate<Self>,
        round: Round,
        residuals: &mut [Vec<Slab>],
    ) {
        let Iterate {
            splitting,
            step,
            nodes,
            rates: Rates {
                applied, slopes, ..
            },
            quadrature,
        } = iterate;
        let is_predicted = round == Round::First && *splitting == Splitting::Lie;
        let new = round.first_new_node()..if is_predicted { 1 } else { nodes.len() };
        for (index, (species, slopes)) in self.accelerations.iter_mut().zip(slopes).enumerate() {
            let mut operands: Operands = nodes[new.clone()]
                .iter()
                .map(|node| Operand::read(&node.state[index]))
                .collect();
            for (l, slope) in slopes
                .iter_mut()
                .enumerate()
                .flat_map(|(l, node)| node.iter_mut().map(move |slope| (l, slope)))
            {
                operands.push(if new.contains(&l) {
                    slope.write()
                } else {
                    slope.read(Access::ReadInPlace)
                });
            }
            operands.extend(
                residuals
                    .iter_mut()
                    .map(|residual| Operand::write(&mut residual[index])),
            );
            species.pass(
                species.motion.derivative_reach(),
                &mut operands,
                |motion, sweeper, points, bundles| {
                    let axes = motion.velocity.dimensions();
                    let (states, rest) = bundles.split_at_mut(new.len());
                    let (slopes, residuals) = rest.split_at_mut(applied.len() * axes);
                    let known = (0..applied.len())
                        .filter(|l| !new.contains(l))
                        .map(|l| &slopes[l * axes]);
                    let to_fetch: ArrayVec<_, { 2 * MAX_NODES }> =
                        known.chain(&*residuals).map(Bundle::upcoming).collect();
                    let mut to_fetch = to_fetch.into_iter();
                    for (l, f) in new.clone().zip(&*states) {
                        sweeper.meanwhile_fetch(to_fetch.by_ref().take(if new.len() > 1 {
                            1
                        } else {
                            2
                        }));
                        motion.differentiate(
                            sweeper,
                            &applied[l],
                            points,
                            f,
                            &mut slopes[l * axes..][..axes],
                        );
                    }
                    for (m, residual) in residuals.iter_mut().enumerate() {
                        let integral = slope_terms(
                            motion,
                            points,
                            slopes,
                            quadrature.of_rates(*step, m).zip(&*applied),
                        );
                        residual.sum(Simd::chosen(), &integral, Merge::Replace);
                    }
                },
            );
        }
    }

    /// Adds `η_m - η_{m+1} - Σ_l α_{m,l} v·∇_x η_l` to the first `begun` of `residuals`, and makes the others that.
    fn add_streaming_residuals(
        &mut self,
        iterate: &mut Iterate<Self>,
        round: Round,
        residuals: &mut [Vec<Slab>],
        begun: usize,
    ) {
        let Iterate {
            step,
            nodes,
            rates,
            quadrature,
            ..
        } = iterate;
        let weights: ArrayVec<Weights, MAX_NODES> = (0..residuals.len())
            .map(|m| quadrature.of_rates(*step, m).collect())
            .collect();
        for (index, stream) in self.streaming.species.iter().enumerate() {
            let slabs = residuals
                .iter_mut()
                .chain([&mut rates.start_streaming])
                .map(|state| &mut state[index]);
            let (state, length) = (|l: usize| &nodes[l].state[index], self.space.points());
            let job = |Worker {
                           sweeper, scratch, ..
                       }: &mut Worker,
                       batch: &mut Batch| {
                let rows = batch.indices();
                let to_fetch: ArrayVec<_, MAX_NODES> = (0..nodes.len())
                    .map(|slab| batch.upcoming(slab, rows.start))
                    .collect();
                let mut to_fetch = [state(0).upcoming(rows.start)].into_iter().chain(to_fetch);
                let (mut start_rate, mut residuals) = batch.split_last();
                if round == Round::First {
                    stream.transport(
                        sweeper,
                        rows.start,
                        &mut start_rate,
                        &state(0).batch(rows.clone()),
                    );
                }
                for (l, rates) in (1..nodes.len()).zip(scratch.chunks_mut(rows.len() * length)) {
                    let mut rates: ArrayVec<_, BATCH> = rates.chunks_mut(length).collect();
                    sweeper.meanwhile_fetch(to_fetch.by_ref().take(2));
                    stream.transport(
                        sweeper,
                        rows.start,
                        &mut rates,
                        &state(l).batch(rows.clone()),
                    );
                }
                for (m, weights) in weights.iter().enumerate() {
                    for (place, (row, residual)) in
                        rows.clone().zip(residuals.rows_of(m)).enumerate()
                    {
                        let later_rates = scratch.chunks(length).skip(place).step_by(rows.len());
                        let integral = weights
                            .iter()
                            .copied()
                            .zip([&*start_rate[place]].into_iter().chain(later_rates));
                        let difference = [(1.0, state(m).row(row)), (-1.0, state(m + 1).row(row))];
                        let terms: ArrayVec<_, { MAX_NODES + 2 }> =
                            difference.into_iter().chain(integral).collect();
                        elementwise::combine(
                            Simd::chosen(),
                            residual,
                            f64::from(m < begun),
                            &terms,
                        );
                    }
                }
            };
            timed(Phase::RowSweeps, || {
                Slab::update_together(slabs, &mut self.streaming.workers, job)
            });
        }
    }

    /// `V(E[η_m] + E_δ) a - h E_δ·∇_v η_m`, and the part of `R_m` that is made of the same slopes.
    fn kick_error_after_lie(&mut self, iterate: &Iterate<Self>, m: usize, error: &mut [Slab]) {
        let (span, rates, error_field) = (iterate.interval(m), &iterate.rates, &self.stage_field);
        let applied = self.applied.at(
            span.start,
            &[(1.0, &iterate.nodes[m].field), (1.0, error_field)],
        );
        for ((species, error), slopes) in
            self.accelerations.iter_mut().zip(error).zip(&rates.slopes)
        {
            let slopes = slopes
                .iter()
                .flatten()
                .map(|slope| slope.read(Access::ReadInPlace));
            let mut operands: Operands =
                [Operand::update(error)].into_iter().chain(slopes).collect();
            species.pass(
                species.kick_reach(applied, span.length),
                &mut operands,
                |motion, sweeper, points, bundles| {
                    let ((error, slopes), axes) = (
                        bundles.split_first_mut().expect("the error"),
                        motion.velocity.dimensions(),
                    );
                    sweeper.meanwhile_fetch(slopes.iter().map(Bundle::upcoming));
                    motion.kick(sweeper, applied, points, error, span.length);
                    let mut terms = slope_terms(
                        motion,
                        points,
                        slopes,
                        iterate
                            .quadrature
                            .of_rates(iterate.step, m)
                            .zip(&rates.applied),
                    );
                    for (axis, (weights, _)) in terms[m * axes..][..axes].iter_mut().enumerate() {
                        let source =
                            motion.cells(&error_field.electric, axis, points, -span.length);
                        weights
                            .iter_mut()
                            .zip(source)
                            .for_each(|(weight, source)| *weight += source);
                    }
                    error.sum(Simd::chosen(), &terms, Merge::Add);
                },
            );
        }
    }

    /// `V(E[η̄] + E_δ)(a - c) - c`, with `c = (h/2) E_δ·∇_v η̄`.
    fn kick_error_after_strang(&mut self, iterate: &Iterate<Self>, m: usize, error: &mut [Slab]) {
        let (span, error_field) = (iterate.interval(m), &self.stage_field);
        let [left, right] = [m, m + 1].map(|l| (0.5, &iterate.nodes[l].field));
        let applied = self
            .applied
            .at(span.at(0.5), &[left, right, (1.0, error_field)]);
        for ((species, error), slopes) in self
            .accelerations
            .iter_mut()
            .zip(error)
            .zip(&iterate.rates.slopes)
        {
            let slopes = slopes[m..m + 2]
                .iter()
                .flatten()
                .map(|slope| slope.read(Access::Read));
            let mut operands: Operands =
                [Operand::update(error)].into_iter().chain(slopes).collect();
            let reach = species.kick_reach(applied, span.length);
            species.pass(reach, &mut operands, |motion, sweeper, points, bundles| {
                let (error, slopes) = bundles.split_first_mut().expect("the error");
                let source = slope_terms(
                    motion,
                    points,
                    slopes,
                    std::iter::repeat((-0.25 * span.length, &error_field.electric)),
                );
                error.widened(motion.rows_within(reach), |error| {
                    error.sum(Simd::chosen(), &source, Merge::Add)
                });
                motion.kick(sweeper, applied, points, error, span.length);
                error.sum(Simd::chosen(), &source, Merge::Add);
            });
        }
    }
}
