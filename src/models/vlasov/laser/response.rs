//! The square of the plasma frequency that light sees: `Σ q²/(mε) ∫ f/γ du`.
//!
//! It changes with `A` in every sub-step, and a sum over `f` each time would be dear. But with
//! `w = 1/γ(u = 0)`, it is `w` times a smooth function of `w`. So a few sums give a Chebyshev series in `w`.

use std::f64::consts::PI;

use crate::case::Plasma;
use crate::kernels::simd::Simd;
use crate::kernels::sums::{elementwise, integrals};
use crate::models::vlasov::measures::sums::{MOST_SUMS, VelocitySums};
use crate::models::vlasov::population::Population;
use crate::parallel::{Slab, World};

const TOLERANCE: f64 = 1e-9;
/// The series reaches to so many times the present `|A|²`. Beyond that it is made anew.
const MARGIN: f64 = 2.0;
/// They meet the tolerance up to `γ = 300`.
const MOST_TERMS: f64 = 200.0;

struct Series {
    sums: VelocitySums,
    /// `(q/mc)²`, and `q²/(mε)` times a cell of velocity.
    coupling: f64,
    weight: f64,
    /// The middle of the range of `w`, and half of that range.
    range: [f64; 2],
    /// Each term, at each point. Only so many are in use.
    terms: Vec<Vec<f64>>,
    count: usize,
}

pub struct Response {
    series: Vec<Series>,
    /// The largest `|A|²` that they hold for.
    reach: f64,
    values: Vec<f64>,
    /// Workspace for `w`, and for two steps of Clenshaw's recurrence.
    lines: [Vec<f64>; 3],
}

impl Series {
    fn take(&mut self, species: &Population, f: &Slab, reach: f64) {
        let least = (1.0 + self.coupling * reach).sqrt().recip().min(1.0 - 1e-6);
        let [middle, half] = [0.5 * (1.0 + least), 0.5 * (1.0 - least)];
        // The function is singular only on the imaginary axis, which gives the rate of convergence.
        let needed = libm::log(TOLERANCE) / libm::log((1.0 - least.sqrt()) / (1.0 + least.sqrt()));
        let count =
            (needed.abs().clamp(1.0, MOST_TERMS).ceil() as usize).next_multiple_of(MOST_SUMS);
        let points = self.sums.totals[0].len();
        self.terms
            .resize_with(self.terms.len().max(count), || vec![0.0; points]);
        self.terms.iter_mut().for_each(|term| term.fill(0.0));
        let chebyshev = |term: usize, node: usize| {
            libm::cos(PI * term as f64 * (node as f64 + 0.5) / count as f64)
        };
        for first in (0..count).step_by(MOST_SUMS) {
            let nodes: [f64; MOST_SUMS] = std::array::from_fn(|place| {
                (middle + half * chebyshev(1, first + place)) / species.given.light_speed
            });
            self.sums.take(f, [species.bound(); _], |u| {
                nodes.map(|w| (1.0 + (u.x * w).powi(2)).sqrt().recip())
            });
            for (index, term) in self.terms[..count].iter_mut().enumerate() {
                let factor = self.weight * if index == 0 { 1.0 } else { 2.0 } / count as f64;
                let parts: [_; MOST_SUMS] = std::array::from_fn(|place| {
                    (
                        factor * chebyshev(index, first + place),
                        &self.sums.totals[place][..],
                    )
                });
                elementwise::combine(Simd::chosen(), term, 1.0, &parts);
            }
        }
        (self.range, self.count) = ([middle, half], count);
    }

    fn add_to(&self, values: &mut [f64], squares: &[f64], [w, later, latest]: &mut [Vec<f64>; 3]) {
        let (middle, stretch) = (self.range[0], self.range[1].recip());
        Simd::chosen().run(
            #[inline(always)]
            |_| {
                w.iter_mut()
                    .zip(squares)
                    .for_each(|(w, square)| *w = (1.0 + self.coupling * square).sqrt().recip());
                later.fill(0.0);
                latest.fill(0.0);
                for (index, term) in self.terms[..self.count].iter().enumerate().rev() {
                    let factor = if index == 0 { stretch } else { 2.0 * stretch };
                    for ((next, latest), (w, term)) in
                        later.iter_mut().zip(&*latest).zip(w.iter().zip(term))
                    {
                        *next = factor * (w - middle) * latest - *next + term;
                    }
                    std::mem::swap(later, latest);
                }
                values
                    .iter_mut()
                    .zip(w.iter().zip(&*latest))
                    .for_each(|(value, (w, sum))| *value += w * sum);
            },
        );
    }
}

impl Response {
    pub fn new(world: &World, plasma: &Plasma) -> Self {
        let series = plasma.species.iter().map(|one| Series {
            sums: VelocitySums::new(world, one, MOST_SUMS),
            coupling: (one.charge / one.mass / one.light_speed).powi(2),
            weight: one.charge / one.mass * one.charge / plasma.field.permittivity()
                * one.velocity().cell_volume(),
            range: [0.0; 2],
            terms: Vec::new(),
            count: 0,
        });
        let zeros = || vec![0.0; plasma.space().points()];
        Self {
            series: series.collect(),
            reach: 0.0,
            values: zeros(),
            lines: [zeros(), zeros(), zeros()],
        }
    }

    /// For light whose `|A|²` is now at most `brightest`.
    pub fn take(&mut self, species: &[Population], f: &[Slab], brightest: f64) {
        // Light that is too weak to matter is not followed.
        let coupling = self
            .series
            .iter()
            .map(|one| one.coupling)
            .fold(0.0, f64::max);
        self.reach = (MARGIN * brightest).max(1e-2 / coupling);
        for (series, (one, f)) in self.series.iter_mut().zip(species.iter().zip(f)) {
            series.take(one, f, self.reach);
        }
    }

    /// About the highest at any point.
    pub fn highest_frequency(&self) -> f64 {
        self.series
            .iter()
            .map(|one| integrals::peak(Simd::chosen(), &one.terms[0]))
            .sum::<f64>()
            .sqrt()
    }

    /// At each point, for these `squares` of `|A|`.
    pub fn at(&mut self, species: &[Population], f: &[Slab], squares: &[f64]) -> &[f64] {
        let brightest = integrals::peak(Simd::chosen(), squares);
        if brightest > self.reach {
            self.take(species, f, brightest);
        }
        self.values.fill(0.0);
        self.series
            .iter()
            .for_each(|series| series.add_to(&mut self.values, squares, &mut self.lines));
        &self.values
    }
}
