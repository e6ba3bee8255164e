//! The species that collide with one another, and how often.

use super::inputs::{Inputs, Locals};
use crate::case::{Case, Pair, Plasma};
use crate::error::Result;
use crate::kernels::collisions::Mixture;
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
}

impl Pairs {
    pub fn of(plasma: &Plasma) -> Option<Self> {
        let zeros = || vec![0.0; plasma.space().points()];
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
        for pair in &mut self.couplings {
            for (point, given) in pair.formula.at(time).iter().enumerate() {
                pair.rates[point] = given.max(0.0) * pair.realities[point];
            }
        }
    }

    /// Gives a `mixture` the species at a point, with the moments of these `inputs`.
    pub fn describe(&self, mixture: &mut Mixture, inputs: &Inputs, point: usize) {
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
