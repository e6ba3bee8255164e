//! IDC for Vlasov-Poisson: `δ_t + v·∇_x δ + (E[η] + E[δ])·∇_v δ = -E[δ]·∇_v η`.

use super::rates::{PerNode, Rates, Residuals, SpeciesRates, slope_terms};
use crate::kernels::memory::bundle::{Bundle, Merge};
use crate::kernels::simd::Simd;
use crate::models::State;
use crate::models::vlasov::fields::{AppliedField, Field};
use crate::models::vlasov::population::Population;
use crate::models::vlasov::system::Vlasov;
use crate::models::vlasov::transport::{Acceleration, Push, Role, RowPass};
use crate::parallel::{Access, Operand, Operands, Resident, Slab};
use crate::stepping::{Correctable, Iterate, Node, Round, Span, Splitting, Sum, TimeScheme};

impl Correctable for Vlasov {
    type Rates = Rates;

    fn new_rates(&self, scheme: TimeScheme, like: &State) -> Rates {
        let nodes = || 0..=scheme.intervals;
        let of_species = self
            .species
            .iter()
            .zip(like.iter())
            .map(|(species, f)| SpeciesRates {
                slopes: nodes().map(|_| species.acceleration.new_slopes()).collect(),
                start_streaming: f.zeros_like(),
            });
        Rates {
            applied: nodes().map(|_| self.applied.new_components()).collect(),
            species: of_species.collect(),
        }
    }

    fn predict(&mut self, iterate: &mut Iterate<Self>, m: usize) {
        match iterate.splitting {
            Splitting::Lie => self.predict_by_lie(iterate, m),
            _ => self.predict_by_strang(iterate, m),
        }
    }

    fn residuals(&mut self, iterate: &mut Iterate<Self>, round: Round, residuals: &mut [State]) {
        for l in round.first_new_node()..iterate.nodes.len() {
            let applied = self
                .applied
                .at(iterate.interval(l).start, &[(1.0, &iterate.nodes[l].field)]);
            iterate.rates.applied[l].clone_from(applied);
            let (state, moment) = (&iterate.nodes[l].state, iterate.interval(l).first_moment());
            self.streaming
                .update_outflows(&mut self.species, state, 0.0);
            for (one, f) in self.species.iter_mut().zip(state.iter()) {
                one.stream
                    .walls
                    .iter_mut()
                    .for_each(|walls| walls.prepare(l, f, moment, Role::State));
            }
        }
        let (nodes, rates) = (&iterate.nodes, &mut iterate.rates);
        let weights: PerNode<PerNode<f64>> = (0..residuals.len())
            .map(|m| iterate.quadrature.of_rates(iterate.step, m).collect())
            .collect();
        let is_lie = iterate.splitting == Splitting::Lie;
        let is_predicted = is_lie && round.is_first && !self.is_stiff;
        let lacking_slopes = round.first_new_node()..if is_predicted { 1 } else { nodes.len() };
        residuals
            .iter_mut()
            .for_each(|residual| residual.combine_totals(0.0, &[]));
        for (index, (species, of_species)) in
            self.species.iter_mut().zip(&mut rates.species).enumerate()
        {
            let mut residuals = Residuals {
                states: nodes.iter().map(|node| &node.state[index]).collect(),
                weights: &weights,
                whole: if is_lie { 1 } else { residuals.len() },
                slabs: residuals
                    .iter_mut()
                    .map(|residual| &mut residual[index])
                    .collect(),
                rates: of_species,
            };
            residuals.set_acceleration(
                &mut species.acceleration,
                &rates.applied,
                lacking_slopes.clone(),
            );
            residuals.add_streaming(
                &mut self.streaming,
                &mut species.stream,
                round.first_new_node(),
            );
        }
    }

    /// `a = X δ` and its field `E_δ`, then the kick with its source, and for Strang the second half
    /// of `X`.
    fn sweep_error(
        &mut self,
        iterate: &mut Iterate<Self>,
        m: usize,
        error: Sum<State>,
        swept: &mut State,
    ) {
        let (span, is_lie) = (iterate.interval(m), iterate.splitting == Splitting::Lie);
        let first = if is_lie { span } else { span.part(0, 2) };
        let drift = RowPass::drift_from(error, first, Role::Error);
        let charge = self
            .streaming
            .pass_and_deposit(&mut self.species, swept, drift);
        let [left, right] = [m, m + 1].map(|l| &iterate.nodes[l].field);
        let about: Sum<Field> = if is_lie {
            &[(1.0, left)]
        } else {
            &[(0.5, left), (0.5, right)]
        };
        self.field_solver
            .solve_for_error(charge, about, &mut self.stage_field);
        let kick = ErrorKick {
            species: &mut self.species,
            applied: &mut self.applied,
            error_field: &self.stage_field,
            iterate,
            m,
        };
        if is_lie {
            kick.by_lie(swept);
        } else {
            kick.by_strang(swept);
            let drift = RowPass::drift(span.part(1, 2), Role::Error);
            self.streaming.pass(&mut self.species, swept, drift);
        }
    }

    fn add_and_solve(&mut self, node: &mut Node<Self>, sum: Sum<State>) {
        self.pass_and_solve(node, RowPass::add(sum));
    }
}

impl Vlasov {
    fn pass_and_solve(&mut self, Node { state, field, .. }: &mut Node<Self>, pass: RowPass) {
        let charge = self
            .streaming
            .pass_and_deposit(&mut self.species, state, pass);
        self.field_solver.solve(charge, field);
    }

    /// Makes the second of `nodes` the first after a drift, with its field.
    fn drift_to_next<'a>(&mut self, nodes: &'a mut [Node<Self>], span: Span) -> &'a mut Node<Self> {
        let [from, to] = nodes.first_chunk_mut().expect("two nodes");
        let start = [(1.0, &from.state)];
        self.pass_and_solve(to, RowPass::drift_from(&start, span, Role::State));
        to
    }

    /// A step of Lie ends among the columns, so it takes the slopes of the new node while it is
    /// there.
    fn predict_by_lie(&mut self, iterate: &mut Iterate<Self>, m: usize) {
        let span = iterate.interval(m);
        let to = self.drift_to_next(&mut iterate.nodes[m..], span);
        let applied = self.applied.at(span.at(1.0), &[(1.0, &to.field)]);
        let all = accelerations(&mut self.species).zip(to.state.iter_mut());
        for ((species, f), rates) in all.zip(&mut iterate.rates.species) {
            // A stiff term is about to change the node, so its slopes must wait.
            if self.is_stiff {
                species.push(f, Push::Field(applied, span.length));
                continue;
            }
            let further = species.motion.derivative_reach();
            let reach = species
                .kick_reach(applied, span.length)
                .zip(further)
                .map(|(kick, slope)| kick.saturating_add(slope));
            let mut operands = Operands::from_iter([Operand::update(f)]);
            operands.extend(rates.slopes[m + 1].iter_mut().map(Resident::write));
            species.pass(reach, &mut operands, |motion, sweeper, points, bundles| {
                let (f, slopes) = bundles.split_first_mut().expect("the state");
                f.widened(motion.rows_within(further), |f| {
                    motion.kick(sweeper, applied, points, f, span.length)
                });
                motion.differentiate(sweeper, applied, points, f, slopes);
            });
        }
        // Otherwise the kick has left the charge as it was.
        if self.can_lose_particles() && !self.is_stiff {
            to.solve(self);
        }
    }

    fn predict_by_strang(&mut self, iterate: &mut Iterate<Self>, m: usize) {
        let span = iterate.interval(m);
        let to = self.drift_to_next(&mut iterate.nodes[m..], span.part(0, 2));
        let applied = self.applied.at(span.at(0.5), &[(1.0, &to.field)]);
        for (species, f) in accelerations(&mut self.species).zip(to.state.iter_mut()) {
            species.push(f, Push::Field(applied, span.length));
        }
        self.pass_and_solve(to, RowPass::drift(span.part(1, 2), Role::State));
    }
}

fn accelerations(species: &mut [Population]) -> impl Iterator<Item = &mut Acceleration> {
    species.iter_mut().map(|one| &mut one.acceleration)
}

/// The velocity stage of the error in sub-interval `m`.
struct ErrorKick<'a> {
    species: &'a mut [Population],
    applied: &'a mut AppliedField,
    /// `E_δ`.
    error_field: &'a Field,
    iterate: &'a Iterate<Vlasov>,
    m: usize,
}

impl ErrorKick<'_> {
    /// `V(E[η_m] + E_δ) a - h E_δ·∇_v η_m`, and the part of `R_m` that is made of the same slopes.
    fn by_lie(self, error: &mut [Slab]) {
        let (iterate, m, error_field) = (self.iterate, self.m, self.error_field);
        let (span, rates) = (iterate.interval(m), &iterate.rates);
        let applied = self.applied.at(
            span.start,
            &[(1.0, &iterate.nodes[m].field), (1.0, error_field)],
        );
        let of_species = accelerations(self.species).zip(error).zip(&rates.species);
        for ((species, error), SpeciesRates { slopes, .. }) in of_species {
            let slopes = slopes
                .iter()
                .flatten()
                .map(|slope| slope.read(Access::ReadInPlace));
            let mut operands: Operands =
                [Operand::update(error)].into_iter().chain(slopes).collect();
            let reach = species.kick_reach(applied, span.length);
            species.pass(reach, &mut operands, |motion, sweeper, points, bundles| {
                let (error, slopes) = bundles.split_first_mut().expect("the error");
                let axes = motion.axes();
                sweeper.meanwhile_fetch(slopes.iter().map(Bundle::upcoming));
                motion.kick(sweeper, applied, points, error, span.length);
                let weights: PerNode<f64> = iterate.quadrature.of_rates(iterate.step, m).collect();
                let mut terms = slope_terms(
                    motion,
                    points,
                    slopes,
                    weights.iter().copied().zip(&rates.applied),
                );
                let induced = axes.min(error_field.electric.len());
                for (axis, (weights, _)) in terms[m * axes..][..induced].iter_mut().enumerate() {
                    let source = motion.cells(&error_field.electric, axis, points, -span.length);
                    weights
                        .iter_mut()
                        .zip(source)
                        .for_each(|(weight, source)| *weight += source);
                }
                error.sum(Simd::chosen(), &terms, Merge::Add);
                motion.add_gyration(error, points, slopes, &weights);
            });
        }
    }

    /// `V(E[η̄] + E_δ)(a - c) - c`, with `c = (h/2) E_δ·∇_v η̄`.
    fn by_strang(self, error: &mut [Slab]) {
        let (iterate, m, error_field) = (self.iterate, self.m, self.error_field);
        let span = iterate.interval(m);
        let [left, right] = [m, m + 1].map(|l| (0.5, &iterate.nodes[l].field));
        let applied = self
            .applied
            .at(span.at(0.5), &[left, right, (1.0, error_field)]);
        let rates = &iterate.rates;
        let of_species = accelerations(self.species).zip(error).zip(&rates.species);
        for ((species, error), SpeciesRates { slopes, .. }) in of_species {
            let slopes = slopes[m..m + 2]
                .iter()
                .flatten()
                .map(|slope| slope.read(Access::Read));
            let mut operands: Operands =
                [Operand::update(error)].into_iter().chain(slopes).collect();
            let reach = species.kick_reach(applied, span.length);
            species.pass(reach, &mut operands, |motion, sweeper, points, bundles| {
                let (error, slopes) = bundles.split_first_mut().expect("the error");
                let of_each_end = (-0.25 * span.length, &error_field.electric);
                let source = slope_terms(motion, points, slopes, std::iter::repeat(of_each_end));
                error.widened(motion.rows_within(reach), |error| {
                    error.sum(Simd::chosen(), &source, Merge::Add)
                });
                motion.kick(sweeper, applied, points, error, span.length);
                error.sum(Simd::chosen(), &source, Merge::Add);
            });
        }
    }
}
