//! The species that collide with one another, and how often.

use std::sync::Mutex;

use super::inputs::{Inputs, Locals};
use crate::case::{Case, Pair, Plasma};
use crate::error::Result;
use crate::kernels::collisions::{Action, Exchange, Mixture};
use crate::models::sampler::OnSpace;
use crate::models::validity::Checked;

struct PairRate {
    given: Pair,
    formula: OnSpace,
    /// Both are on all of space: how far the two are gases, and the rate with that factor.
    realities: Vec<f64>,
    rates: Vec<f64>,
}

pub struct Pairs {
    couplings: Vec<PairRate>,
    masses: Vec<f64>,
    axes: usize,
    /// For each species, how long its collisions act at each point.
    pub durations: Vec<Vec<f64>>,
    /// Counts the calls of [`Self::set_time`], with which each action begins.
    round: u64,
    /// For each point, the exchanges of all species, and the round that they are of.
    solved: Vec<Mutex<(u64, Vec<[Exchange; 2]>)>>,
}

impl Pairs {
    pub fn of(plasma: &Plasma) -> Option<Self> {
        let zeros = || vec![0.0; plasma.space().points()];
        let unsolved = |_| Mutex::new((0, vec![Default::default(); plasma.species.len()]));
        let coupling = |given: &Pair| PairRate {
            given: given.clone(),
            formula: OnSpace::new(plasma.space(), &given.rate.formula),
            realities: zeros(),
            rates: zeros(),
        };
        (!plasma.pairs.is_empty()).then(|| Self {
            couplings: plasma.pairs.iter().map(coupling).collect(),
            masses: plasma.species.iter().map(|one| one.mass).collect(),
            axes: plasma.external.len(),
            durations: plasma.species.iter().map(|_| zeros()).collect(),
            round: 0,
            solved: (0..plasma.space().points()).map(unsolved).collect(),
        })
    }

    pub fn update_inputs(&mut self, inputs: &Inputs) {
        for pair in &mut self.couplings {
            inputs.update(&mut pair.formula, &pair.given.rate);
            let [first, second] = pair.given.species.map(|one| &inputs.of(one).realities);
            for (point, both) in pair.realities.iter_mut().enumerate() {
                *both = first[point] * second[point];
            }
        }
    }

    pub fn check_at(&mut self, case: &Case, time: f64) -> Result<()> {
        self.couplings
            .iter_mut()
            .try_for_each(|one| one.formula.check_at(case, &one.given.rate.key, 0.0, time))
    }

    pub fn set_time(&mut self, time: f64) {
        self.round += 1;
        for pair in &mut self.couplings {
            for (point, given) in pair.formula.at(time).iter().enumerate() {
                pair.rates[point] = given.max(0.0) * pair.realities[point];
            }
        }
    }

    /// The most that one `species` feels of the others.
    pub fn frequency(&mut self, inputs: &Inputs, species: usize, time: f64) -> f64 {
        self.set_time(time);
        let at = |point: usize| -> f64 {
            let felt = |pair: &PairRate| {
                let [s, r] = pair.given.species;
                let rate =
                    |other: usize| pair.rates[point] * inputs.of(other).moments[point].density;
                if species == s {
                    rate(r)
                } else if species == r {
                    rate(s) * self.masses[s] / self.masses[r]
                } else {
                    0.0
                }
            };
            self.couplings.iter().map(felt).sum()
        };
        (0..self.solved.len()).map(at).fold(0.0, f64::max)
    }

    /// What the others do to the species `own` at a point. The first species to ask solves for all.
    pub fn exchanges(
        &self,
        mixture: &mut Mixture,
        inputs: &Inputs,
        action: Action,
        point: usize,
        own: usize,
    ) -> [Exchange; 2] {
        let (round, all) = &mut *self.solved[point].lock().expect("no thread has panicked");
        if std::mem::replace(round, self.round) != self.round {
            self.describe(mixture, inputs, point);
            mixture.exchanges(action, all);
        }
        all[own]
    }

    /// Gives a `mixture` the species at a point, with the moments of these `inputs`.
    fn describe(&self, mixture: &mut Mixture, inputs: &Inputs, point: usize) {
        let at_point = |locals: &Option<Locals>| Some(locals.as_ref()?.moments[point]);
        let moments = inputs
            .locals
            .iter()
            .map(|locals| at_point(locals).unwrap_or_default());
        mixture.begin(self.axes, self.masses.iter().copied().zip(moments));
        for PairRate { given, rates, .. } in &self.couplings {
            let durations = given.species.map(|species| self.durations[species][point]);
            mixture.couple(given.species, rates[point], durations);
        }
    }
}
