//! Passes over the rows of the state: free streaming, and the sum of the charge.

use arrayvec::ArrayVec;

use super::stream::{Stream, Sweepers};
use super::tally::Tally;
use super::walls::Role;
use crate::case::{Case, Plasma};
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::{Limbs, Sums};
use crate::models::vlasov::population::Population;
use crate::models::vlasov::terms::inputs::Inputs;
use crate::models::vlasov::terms::source::GainAndLoss;
use crate::models::{HistoryRow, State};
use crate::parallel::{BATCH, Batch, Phase, Slab, World};
use crate::stepping::{MAX_NODES, Span, Sum, Vector};

pub struct Worker {
    pub sweepers: Sweepers,
    /// Rows that a pass needs only while it is at them.
    pub scratch: Vec<f64>,
    charge: Sums,
}

/// The stages of one pass over the rows, in this order. Each row goes through all while it is in
/// the cache.
pub struct RowPass<'a, T = State> {
    /// The state becomes this sum, plus itself times `keep`.
    sum: Sum<'a, T>,
    keep: f64,
    /// `X`, over this time.
    drift: Option<(Span, Role)>,
    /// When the fused sources act, over the same time, and which species have them.
    pub sources: Option<(Turn, &'a [bool])>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Before,
    After,
}

impl<'a, T> RowPass<'a, T> {
    pub fn drift(span: Span, role: Role) -> Self {
        Self::drift_from(&[], span, role)
    }

    pub fn drift_from(sum: Sum<'a, T>, span: Span, role: Role) -> Self {
        Self {
            sum,
            keep: 0.0,
            drift: Some((span, role)),
            sources: None,
        }
    }

    pub fn add(sum: Sum<'a, T>) -> Self {
        Self {
            sum,
            keep: 1.0,
            drift: None,
            sources: None,
        }
    }
}

fn charge_weight(species: &Population) -> f64 {
    species.stream.charge_weight
}

/// The scales of a sum over the rows of all species.
fn limbs_for(species: &[Population], weight: fn(&Population) -> f64) -> Limbs {
    let terms = species.iter().map(|one| weight(one).abs() * one.bound());
    let rows = species.iter().map(|one| one.given.velocity().points());
    Limbs::new(terms.fold(0.0, f64::max), rows.sum())
}

pub struct Streaming {
    pub workers: Vec<Worker>,
    pub inputs: Inputs,
    /// If any formula reads an outflow.
    pub tally: Option<Tally>,
}

impl Streaming {
    pub fn new(world: &World, case: &Case, plasma: &Plasma) -> Self {
        let space = &case.grid.space;
        let rows = || plasma.species.iter().map(|one| one.velocity().points());

        let most_rows = world.partition(rows().max().unwrap_or(0)).largest();
        let scratch_rows = if case.numerics.scheme.corrections > 0 {
            case.numerics.scheme.intervals * BATCH.min(most_rows)
        } else {
            0
        };
        let workers = world.workers(most_rows * space.points(), || Worker {
            sweepers: Sweepers::new(case, plasma),
            scratch: vec![0.0; scratch_rows * space.points()],
            charge: Sums::new(space.points()),
        });
        Self {
            workers,
            inputs: Inputs::new(world, plasma),
            tally: plasma
                .reads_outflows()
                .then(|| Tally::new(plasma.species.len())),
        }
    }

    pub fn pass(&mut self, species: &mut [Population], f: &mut State, stages: RowPass) {
        self.run(species, f, stages, None);
    }

    /// A pass that also gives the charge of this rank's rows at its end.
    pub fn pass_and_deposit(
        &mut self,
        species: &mut [Population],
        f: &mut State,
        stages: RowPass,
    ) -> &Sums {
        self.workers[0].charge.0.fill(0.0);
        self.run(species, f, stages, Some(limbs_for(species, charge_weight)));
        self.collect_charge()
    }

    fn run<'a>(
        &mut self,
        species: &mut [Population],
        f: &mut State,
        stages: RowPass<'a>,
        charge_limbs: Option<Limbs>,
    ) {
        if let (Some((span, Role::State)), Some(_)) = (stages.drift, &self.tally) {
            if !stages.sum.is_empty() {
                f.combine(stages.keep, stages.sum);
            }
            return self.drift_in_step(species, f, span, charge_limbs);
        }
        if !stages.sum.is_empty() {
            f.combine_totals(stages.keep, stages.sum);
        }
        for (index, Population { stream, terms, .. }) in species.iter_mut().enumerate() {
            let own = |&(weight, term): &(f64, &'a State)| (weight, &term[index]);
            let sum: ArrayVec<_, MAX_NODES> = stages.sum.iter().map(own).collect();
            let slab = &mut f[index];
            let stages = RowPass {
                sum: &sum,
                keep: stages.keep,
                drift: stages.drift,
                sources: stages.sources,
            };
            match stages.drift.filter(|_| stream.walls.is_some()) {
                Some(drift) => self.run_between_walls(stream, slab, stages, drift, charge_limbs),
                None => {
                    let is_fused = stages.sources.is_some_and(|(_, members)| members[index]);
                    let fused = terms.source.as_mut().filter(|_| is_fused).zip(stages.drift);
                    let rates = fused
                        .map(|(source, (span, _))| source.rates_at(slab.world(), span.at(0.5)));
                    self.run_species(stream, slab, stages, rates, charge_limbs);
                }
            }
        }
    }

    /// Measures the mean outflows of the coming `duration`, if any formula reads them, and updates the inflows.
    pub fn update_outflows(&mut self, species: &mut [Population], f: &[Slab], duration: f64) {
        if self.tally.is_none() {
            return;
        }
        for ((one, f), outflows) in species.iter_mut().zip(f).zip(&mut self.inputs.outflows) {
            let (sweeper, bounded) = self.workers[0].sweepers.with_method(one.stream.methods[0]);
            let (walls, bounded) = (one.stream.walls(), bounded.expect("walls"));
            *outflows = walls.outflows(sweeper, bounded, f, duration);
        }
        for one in species {
            one.each_inflow(|formula, given| self.inputs.update(formula, given));
        }
    }

    /// A drift in which all species keep pace, since each may read what strikes the walls of another.
    fn drift_in_step(
        &mut self,
        species: &mut [Population],
        f: &mut State,
        span: Span,
        charge_limbs: Option<Limbs>,
    ) {
        let pieces = |one: &mut Population| one.stream.walls().pieces(span.length);
        let pieces = species.iter_mut().map(pieces).max().unwrap_or(1);
        for piece in 0..pieces {
            let span = span.part(piece, pieces);
            self.update_outflows(species, f, span.length);
            self.tally
                .iter_mut()
                .for_each(|tally| tally.add(&self.inputs.outflows, span.length));
            for (one, slab) in species.iter_mut().zip(f.iter_mut()) {
                let (stages, limbs) = (
                    RowPass::add(&[]),
                    charge_limbs.filter(|_| piece + 1 == pieces),
                );
                self.run_between_walls(&mut one.stream, slab, stages, (span, Role::State), limbs);
            }
        }
    }

    fn run_between_walls(
        &mut self,
        stream: &mut Stream,
        slab: &mut Slab,
        stages: RowPass<Slab>,
        (span, role): (Span, Role),
        charge_limbs: Option<Limbs>,
    ) {
        let RowPass { mut sum, keep, .. } = stages;
        // A mirror needs the edges of the sum before any row moves.
        if stream.walls().has_mirror() && !sum.is_empty() {
            slab.combine(keep, std::mem::take(&mut sum).iter().copied());
        }
        let pieces = stream.walls().pieces(span.length);
        let slot = stream.walls().drift_slot();
        for piece in 0..pieces {
            let (span, sum) = (span.part(piece, pieces), std::mem::take(&mut sum));
            stream.walls().prepare(slot, slab, span, role);
            let stages = RowPass {
                keep,
                ..RowPass::drift_from(sum, span, role)
            };
            let limbs = charge_limbs.filter(|_| piece + 1 == pieces);
            self.run_species(stream, slab, stages, None, limbs);
            stream.walls().count(slot, 1.0);
        }
    }

    /// Appends the fluxes and the losses of each species at the walls, if there are any.
    pub fn measure_walls(
        &mut self,
        species: &mut [Population],
        state: &State,
        time: f64,
        row: &mut HistoryRow,
    ) {
        self.update_outflows(species, state, 0.0);
        for ((one, f), lost) in species.iter_mut().zip(state.iter()).zip(&state.losses) {
            let (_, bounded) = self.workers[0].sweepers.with_method(one.stream.methods[0]);
            let [left, right] = one.stream.walls().fluxes(bounded.expect("walls"), f, time);
            let suffix = &one.given.unknown.suffix;
            row.extend(suffix, [("flux_left", left), ("flux_right", right)]);
            row.extend(suffix, [("lost_left", lost[0]), ("lost_right", lost[1])]);
        }
    }

    fn run_species(
        &mut self,
        stream: &Stream,
        slab: &mut Slab,
        stages: RowPass<Slab>,
        rates: Option<GainAndLoss>,
        charge_limbs: Option<Limbs>,
    ) {
        let (sum, keep, drift) = (stages.sum, stages.keep, stages.drift);
        let turn = stages.sources.map(|(turn, _)| turn);
        let job = |worker: &mut Worker, batch: &mut Batch| {
            let (first, next) = (batch.indices().start, batch.indices().end);
            let terms = sum.iter().map(|(_, term)| term.upcoming(next));
            let rated = [next, first][usize::from(turn == Some(Turn::After))];
            let wanted = terms.chain(rates.into_iter().flat_map(|rates| rates.upcoming(rated)));
            worker.sweepers.plain.meanwhile_fetch(
                wanted.chain((!sum.is_empty() || rates.is_some()).then(|| batch.upcoming(0, next))),
            );
            let rows = &mut batch.rows_of(0);
            if !sum.is_empty() {
                Slab::combine_rows(rows, first, keep, sum);
            }
            if let Some((span, _)) = drift {
                let feed = |now: Turn, rows: &mut [&mut [f64]]| {
                    if let Some(rates) = rates.filter(|_| turn == Some(now)) {
                        (first..)
                            .zip(rows)
                            .for_each(|(row, line)| rates.advance(row, line, span.length));
                    }
                };
                feed(Turn::Before, rows);
                stream.drift(&mut worker.sweepers, first, rows, span.length);
                feed(Turn::After, rows);
            }
            if let Some(limbs) = charge_limbs {
                let weight = stream.charge_weight;
                limbs.accumulate(Simd::chosen(), &mut worker.charge, weight, rows);
            }
        };
        let phase = if drift.is_some() {
            slab.count_sweeps(stream.axes.len());
            Phase::RowSweeps
        } else {
            Phase::Combinations
        };
        slab.world().clone().timed(phase, || {
            Slab::update_together([slab], &mut self.workers, job)
        });
    }

    /// What the last pass that deposits has given.
    pub fn charge(&self) -> &Sums {
        &self.workers[0].charge
    }

    /// The charge of this rank's rows.
    pub fn deposit(&mut self, species: &[Population], f: &[Slab]) -> &Sums {
        self.sum_rows(species, f, charge_weight)
    }

    /// The sum of this rank's rows, with a `weight` for each species.
    pub fn sum_rows(
        &mut self,
        species: &[Population],
        f: &[Slab],
        weight: fn(&Population) -> f64,
    ) -> &mut Sums {
        self.workers[0].charge.0.fill(0.0);
        let limbs = limbs_for(species, weight);
        for (weight, slab) in species.iter().map(weight).zip(f) {
            let job = |worker: &mut Worker, _, rows: &[&[f64]]| {
                limbs.accumulate(Simd::chosen(), &mut worker.charge, weight, rows)
            };
            slab.world().timed(Phase::FieldSolve, || {
                slab.visit_batches(&mut self.workers, job)
            });
        }
        self.collect_charge()
    }

    /// Moves the sums of all threads to the first.
    fn collect_charge(&mut self) -> &mut Sums {
        let (first, others) = self.workers.split_first_mut().expect("at least one worker");
        others
            .iter_mut()
            .for_each(|other| first.charge.absorb(&mut other.charge));
        &mut first.charge
    }
}
