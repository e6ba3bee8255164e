//! The drifts and temperatures of species that collide, at one point. They obey closed equations, so
//! an implicit step is two small linear systems. docs/collisions.md prints them.

use glam::DVec3;

use super::Action;
use crate::relaxation::GAMMA;

/// Beyond so many collision times in a sub-interval, a rate is taken from a relaxation.
const MOST_RESOLVED: f64 = 0.97;

#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub density: f64,
    pub drift: DVec3,
    /// An energy.
    pub temperature: f64,
}

/// What the others do to one species.
#[derive(Clone, Copy, Default)]
pub struct Exchange {
    /// The sum of their frequencies times the duration, and the drift and the square of the thermal
    /// speed that they pull it towards.
    pub strength: f64,
    pub drift: DVec3,
    pub spread: f64,
    /// The change of its drift, and of its mean square velocity about the old drift.
    pub push: DVec3,
    pub heat: f64,
}

#[derive(Default)]
pub struct Mixture {
    masses: Vec<f64>,
    axes: f64,
    start: Vec<Moments>,
    /// For each species and each partner, the frequency times the duration.
    strengths: Vec<f64>,
    now: Vec<Moments>,
    /// Workspace for a system.
    matrix: Vec<f64>,
    unknowns: Vec<DVec3>,
}

/// Solves `x_s + Σ_r a_sr (x_s - x_r) = b_s` in place, where `matrix` has `a`. Its diagonal keeps the
/// sums of the rows, so nothing is subtracted, and the totals hold at any stiffness.
fn solve(matrix: &mut [f64], unknowns: &mut [DVec3]) {
    let count = unknowns.len();
    (0..count).for_each(|row| matrix[row * count + row] = 1.0);
    let pivot = |matrix: &[f64], row: usize| matrix[row * count..][row..count].iter().sum::<f64>();
    for k in 0..count {
        for i in k + 1..count {
            let share = matrix[i * count + k] / pivot(matrix, k);
            for j in k + 1..count {
                matrix[i * count + j] += share * matrix[k * count + if j == i { k } else { j }];
            }
            unknowns[i] += unknowns[k] * share;
        }
    }
    for k in (0..count).rev() {
        let later: DVec3 = (k + 1..count)
            .map(|j| unknowns[j] * matrix[k * count + j])
            .sum();
        unknowns[k] = (unknowns[k] + later) / pivot(matrix, k);
    }
}

impl Mixture {
    /// Begins with species of these masses and moments on so many `axes`, of which none collide.
    pub fn begin(&mut self, axes: usize, species: impl Iterator<Item = (f64, Moments)>) {
        self.masses.clear();
        self.start.clear();
        for (mass, moments) in species {
            self.masses.push(mass);
            self.start.push(moments);
        }
        self.axes = axes as f64;
        self.strengths.clear();
        self.strengths.resize(self.masses.len().pow(2), 0.0);
    }

    /// Lets the first of a pair collide at `rate` times the density of the second. Each has its own duration.
    pub fn couple(&mut self, [s, r]: [usize; 2], rate: f64, durations: [f64; 2]) {
        let (count, densities) = (
            self.masses.len(),
            [s, r].map(|species| self.start[species].density),
        );
        if densities[0] > 0.0 && densities[1] > 0.0 {
            self.strengths[s * count + r] = rate * densities[1] * durations[0];
            self.strengths[r * count + s] =
                rate * densities[0] * (self.masses[s] / self.masses[r]) * durations[1];
        }
    }

    /// The share of a difference in temperature that `s` feels of `r`, and what the friction adds.
    fn heating(&self, s: usize, r: usize) -> [f64; 2] {
        let share = self.masses[s] / (self.masses[s] + self.masses[r]);
        [
            share,
            share * self.masses[r] * self.now[s].drift.distance_squared(self.now[r].drift)
                / self.axes,
        ]
    }

    /// A backward Euler step of the present moments, with a `part` of the strengths.
    fn relax(&mut self, part: f64) {
        let count = self.masses.len();
        self.matrix.clear();
        self.matrix
            .extend(self.strengths.iter().map(|strength| 0.5 * part * strength));
        self.unknowns.clear();
        self.unknowns
            .extend(self.now.iter().map(|moments| moments.drift));
        solve(&mut self.matrix, &mut self.unknowns);
        for ((moments, &drift), mass) in self.now.iter_mut().zip(&self.unknowns).zip(&self.masses) {
            moments.temperature += mass * drift.distance_squared(moments.drift) / self.axes;
            moments.drift = drift;
        }
        for s in 0..count {
            self.unknowns[s].x = self.now[s].temperature;
            for r in 0..count {
                let (strength, [share, friction]) =
                    (part * self.strengths[s * count + r], self.heating(s, r));
                self.matrix[s * count + r] = strength * share;
                self.unknowns[s].x += strength * friction;
            }
        }
        solve(&mut self.matrix, &mut self.unknowns);
        self.now
            .iter_mut()
            .zip(&self.unknowns)
            .for_each(|(moments, solved)| moments.temperature = solved.x);
    }

    /// The pull on a species at the present moments, and their change since the start.
    fn exchange(&self, own: usize, part: f64) -> Exchange {
        let (now, start, mass) = (self.now[own], self.start[own], self.masses[own]);
        let strengths = &self.strengths[own * self.masses.len()..][..self.masses.len()];
        let total: f64 = strengths.iter().sum();
        if total == 0.0 {
            return Exchange::default();
        }
        let (mut drift, mut temperature) = (now.drift, now.temperature);
        for (r, (strength, other)) in strengths.iter().zip(&self.now).enumerate() {
            let (weight, [share, friction]) = (0.5 * strength / total, self.heating(own, r));
            drift += (other.drift - now.drift) * weight;
            temperature += weight * (share * (other.temperature - now.temperature) + friction);
        }
        let push = now.drift - start.drift;
        let heat = push.length_squared() + self.axes * (now.temperature - start.temperature) / mass;
        Exchange {
            strength: part * total,
            drift,
            spread: temperature / mass,
            push,
            heat,
        }
    }

    /// For each species, the exchange of each stage of an action. For an evaluation it has the rates of the changes.
    pub fn exchanges(&mut self, action: Action, all: &mut [[Exchange; 2]]) {
        self.now.clone_from(&self.start);
        let species = all.iter_mut().enumerate();
        match action {
            Action::Relax => {
                self.relax(1.0);
                species.for_each(|(own, both)| *both = [self.exchange(own, 1.0); 2]);
            }
            Action::Advance { .. } => {
                self.relax(GAMMA);
                species.for_each(|(own, [first, _])| *first = self.exchange(own, GAMMA));
                let stretch = (1.0 - GAMMA) / GAMMA;
                // The energy is what is linear in `f`, and not the temperature.
                for ((now, start), mass) in self.now.iter_mut().zip(&self.start).zip(&self.masses) {
                    let push = now.drift - start.drift;
                    let lag = mass * push.length_squared() / self.axes * (1.0 - stretch);
                    now.temperature =
                        start.temperature + stretch * (now.temperature - start.temperature + lag);
                    now.drift = start.drift + push * stretch;
                }
                self.relax(GAMMA);
                for (own, [_, second]) in all.iter_mut().enumerate() {
                    *second = self.exchange(own, GAMMA);
                }
            }
            Action::Evaluate { duration } => {
                let mut rows = self.strengths.chunks(self.masses.len());
                if rows.any(|row| row.iter().sum::<f64>() * duration > MOST_RESOLVED) {
                    return self.relaxed_rates(duration, all);
                }
                species.for_each(|(own, both)| *both = [self.rates(own); 2]);
            }
        }
    }

    /// The mean rates of relaxations over multiples of a `duration`, extrapolated to none. Fast rates stay bounded, and slow ones are
    /// right to order 4.
    fn relaxed_rates(&mut self, duration: f64, all: &mut [[Exchange; 2]]) {
        all.fill(Default::default());
        for (multiple, weight) in [(4.0, -1.0), (3.0, 4.0), (2.0, -6.0), (1.0, 4.0)] {
            self.now.clone_from(&self.start);
            self.relax(multiple * duration);
            for (own, both) in all.iter_mut().enumerate() {
                let (whole, share) = (self.exchange(own, 1.0), weight / (multiple * duration));
                let (push, heat) = (
                    both[0].push + whole.push * share,
                    both[0].heat + whole.heat * share,
                );
                *both = [Exchange {
                    push,
                    heat,
                    ..whole
                }; 2];
            }
        }
    }

    fn rates(&self, own: usize) -> Exchange {
        let (pull, now) = (self.exchange(own, 1.0), self.now[own]);
        Exchange {
            push: (pull.drift - now.drift) * pull.strength,
            heat: 2.0
                * self.axes
                * pull.strength
                * (pull.spread - now.temperature / self.masses[own]),
            ..pull
        }
    }
}
