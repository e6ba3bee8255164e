//! `g = v·∇_x η + E·∇_v η` at IDC's nodes, and the residuals that are made of it.
//!
//! Each half of `g` stays in the layout in which it arises. The slopes `∇_v η` are kept with the
//! columns, where they serve both the residual and the source of the error.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::grid::PerAxis;
use crate::kernels::memory::bundle::{Bundle, Merge};
use crate::kernels::simd::Simd;
use crate::kernels::sums::elementwise;
use crate::kernels::sums::weighted::{MOST_TERMS, PerColumn};
use crate::models::vlasov::fields::Components;
use crate::models::vlasov::transport::{Acceleration, Motion, Stream, Streaming, Worker};
use crate::parallel::{Access, BATCH, Batch, Operand, Operands, Phase, Resident, Slab};
use crate::stepping::MAX_NODES;

/// One for each node, or for each sub-interval.
pub type PerNode<T> = ArrayVec<T, MAX_NODES>;

pub struct Rates {
    /// `E[η] + E_ext` at each node.
    pub applied: Vec<Components>,
    pub species: Vec<SpeciesRates>,
}

pub struct SpeciesRates {
    /// For each node, the derivative along each velocity axis.
    pub slopes: Vec<PerAxis<Resident>>,
    /// `v·∇_x η_0`, which all corrections share.
    pub start_streaming: Slab,
}

/// `Σ_l weight_l·(q/m)·field_l·∇_v η_l` at `points`, as terms. `slopes` has each axis of each node.
pub fn slope_terms<'a, 'b, 'c>(
    motion: &Motion,
    points: &Range<usize>,
    slopes: &'a [Bundle<'b>],
    weighted_fields: impl Iterator<Item = (f64, &'c Components)>,
) -> ArrayVec<(PerColumn, &'a Bundle<'b>), MOST_TERMS> {
    let mut terms = ArrayVec::new();
    let of_nodes = slopes.chunks(motion.axes());
    for ((weight, field), slopes) in weighted_fields.zip(of_nodes) {
        for (axis, slope) in slopes.iter().enumerate().take(field.len()) {
            terms.push((motion.cells(field, axis, points, weight), slope));
        }
    }
    terms
}

/// The residuals of one species in the making.
pub struct Residuals<'a> {
    /// `η_0..η_M`.
    pub states: PerNode<&'a Slab>,
    /// For each `R_m`, the factor of each `g(η_l)`.
    pub weights: &'a [PerNode<f64>],
    pub slabs: PerNode<&'a mut Slab>,
    pub rates: &'a mut SpeciesRates,
    /// How many get their part from the velocity here. The others get it in a later kick.
    pub whole: usize,
}

impl Residuals<'_> {
    /// Takes the slopes of the `new` nodes, and makes each whole residual
    /// `-Σ_l α_{m,l} E_l·∇_v η_l`.
    pub fn set_acceleration(
        &mut self,
        species: &mut Acceleration,
        applied: &[Components],
        new: Range<usize>,
    ) {
        let mut operands: Operands = self.states[new.clone()]
            .iter()
            .copied()
            .map(Operand::read)
            .collect();
        for (l, slopes) in self.rates.slopes.iter_mut().enumerate() {
            if new.contains(&l) {
                operands.extend(slopes.iter_mut().map(Resident::write));
            } else {
                operands.extend(slopes.iter().map(|slope| slope.read(Access::ReadInPlace)));
            }
        }
        operands.extend(
            self.slabs[..self.whole]
                .iter_mut()
                .map(|slab| Operand::write(slab)),
        );

        self.states[0].count_sweeps((new.len() - 1) * species.motion.axes());
        let (reach, weights) = (species.motion.derivative_reach(), self.weights);
        species.pass(reach, &mut operands, |motion, sweeper, points, bundles| {
            let axes = motion.axes();
            let (states, rest) = bundles.split_at_mut(new.len());
            let (slopes, residuals) = rest.split_at_mut(applied.len() * axes);

            let known = (0..applied.len())
                .filter(|l| !new.contains(l))
                .map(|l| &slopes[l * axes]);
            let to_fetch: ArrayVec<_, { 2 * MAX_NODES }> =
                known.chain(&*residuals).map(Bundle::upcoming).collect();
            let mut to_fetch = to_fetch.chunks(if new.len() > 1 { 1 } else { 2 });
            for (l, f) in new.clone().zip(&*states) {
                sweeper.meanwhile_fetch(to_fetch.next().into_iter().flatten().copied());
                motion.differentiate(
                    sweeper,
                    &applied[l],
                    points,
                    f,
                    &mut slopes[l * axes..][..axes],
                );
            }
            for (residual, weights) in residuals.iter_mut().zip(weights) {
                let integral =
                    slope_terms(motion, points, slopes, weights.iter().copied().zip(applied));
                residual.sum(Simd::chosen(), &integral, Merge::Replace);
                motion.add_gyration(residual, points, slopes, weights);
            }
        });
    }

    /// Adds `η_m - η_{m+1} - Σ_l α_{m,l} v·∇_x η_l`, of which the nodes from `first_new` on are
    /// new.
    pub fn add_streaming(self, streaming: &mut Streaming, stream: &mut Stream, first_new: usize) {
        let Self {
            states,
            weights,
            slabs,
            rates,
            whole,
        } = self;

        states[0].count_sweeps((states.len() - first_new) * stream.axes.len());
        let pass = StreamingPass {
            stream,
            states: &states,
            weights,
            whole,
            first_new,
        };
        let slabs = slabs.into_iter().chain([&mut rates.start_streaming]);
        states[0].world().timed(Phase::RowSweeps, || {
            Slab::update_together(slabs, &mut streaming.workers, |worker, batch| {
                pass.run(worker, batch)
            })
        });
        if let Some(walls) = &mut stream.walls {
            walls.recount();
            for l in 0..states.len() {
                walls.count(l, -weights.iter().map(|weights| weights[l]).sum::<f64>());
            }
        }
    }
}

struct StreamingPass<'a> {
    stream: &'a Stream,
    states: &'a [&'a Slab],
    weights: &'a [PerNode<f64>],
    whole: usize,
    first_new: usize,
}

impl StreamingPass<'_> {
    /// The batch has each residual, and then the streaming of the first node.
    fn run(
        &self,
        Worker {
            sweepers, scratch, ..
        }: &mut Worker,
        batch: &mut Batch,
    ) {
        let (Self { stream, states, .. }, rows) = (self, batch.indices());
        let (first, length) = (rows.start, states[0].row(rows.start).len());
        let to_fetch: PerNode<_> = (0..states.len())
            .map(|slab| batch.upcoming(slab, first))
            .collect();
        let mut to_fetch = [states[0].upcoming(first)].into_iter().chain(to_fetch);

        let (mut start_rate, mut residuals) = batch.split_last();
        if self.first_new == 0 {
            stream.transport(
                sweepers,
                0,
                first,
                &mut start_rate,
                &states[0].batch(rows.clone()),
            );
        }
        for (l, rates) in (1..states.len()).zip(scratch.chunks_mut(rows.len() * length)) {
            let mut rates: ArrayVec<_, BATCH> = rates.chunks_mut(length).collect();
            sweepers.plain.meanwhile_fetch(to_fetch.by_ref().take(2));
            stream.transport(
                sweepers,
                l,
                first,
                &mut rates,
                &states[l].batch(rows.clone()),
            );
        }
        for (m, weights) in self.weights.iter().enumerate() {
            for (row, residual) in rows.clone().zip(residuals.rows_of(m)) {
                let later_rates = scratch.chunks(length).skip(row - first).step_by(rows.len());
                let rates = [&*start_rate[row - first]].into_iter().chain(later_rates);
                // The difference comes first, where it is exact.
                let difference = [(1.0, states[m].row(row)), (-1.0, states[m + 1].row(row))];
                let mut terms = ArrayVec::<_, { MAX_NODES + 2 }>::from_iter(difference);
                terms.extend(weights.iter().copied().zip(rates));
                elementwise::combine(Simd::chosen(), residual, f64::from(m < self.whole), &terms);
            }
        }
    }
}
