//! Viscosity, drag and forcing. Each Fourier mode is damped on its own, so no step is too long.

use crate::case::{Case, PlanarFlow};
use crate::formula::Formula;
use crate::kernels::relaxation::GAMMA;
use crate::models::ring::Ring;
use crate::models::sampler::Driven;
use crate::models::{State, layout};
use crate::parallel::{Phase, Slab, World};
use crate::poisson::Poisson;
use crate::poisson::Surroundings;
use crate::stepping::{Span, StiffTerm};

/// `viscosity·|k|^2p`.
#[derive(Clone, Copy)]
struct Viscosity {
    /// The `p`-th root of the viscosity, which keeps the power in range in any units.
    root: f64,
    order: u32,
}

impl Viscosity {
    /// By squaring, with a fixed number of turns so that it vectorises.
    #[inline(always)]
    fn rate(self, square: f64) -> f64 {
        let (mut power, mut rate) = (self.root * square, 1.0);
        for bit in 0..=PlanarFlow::HIGHEST_ORDER.ilog2() {
            rate *= if self.order >> bit & 1 == 1 {
                power
            } else {
                1.0
            };
            power *= power;
        }
        rate
    }
}

/// Multiplies the modes of a state.
struct Filter {
    poisson: Poisson,
    result: Slab,
}

impl Filter {
    fn apply(&mut self, symbol: impl Fn(f64) -> f64 + Sync, w: &Slab) -> &mut Slab {
        w.world().timed(Phase::StiffTerms, || {
            self.poisson.filter(symbol, w, &mut self.result)
        });
        &mut self.result
    }
}

pub struct Terms {
    viscosity: Option<Viscosity>,
    drag: f64,
    pub forcing: Option<Driven>,
    filter: Filter,
}

impl Terms {
    pub fn new(world: &World, case: &Case, given: &PlanarFlow) -> Self {
        let unknown = &given.unknown;
        let forcing = given.is_forced().then(|| {
            let mut forcing = Driven::new(
                world,
                case,
                unknown,
                given.forcing.as_ref().unwrap_or(&Formula::constant(0.0)),
            );
            forcing.ring = given
                .random_forcing
                .as_ref()
                .map(|ring| Ring::new(world, unknown, ring, given.screening));
            forcing
        });
        let order = given.viscosity_order;
        let root = given.viscosity.powf(1.0 / f64::from(order));
        Self {
            viscosity: (root > 0.0).then_some(Viscosity { root, order }),
            drag: given.drag,
            forcing,
            filter: Filter {
                poisson: Poisson::new(world, &case.grid.space, Surroundings::Periodic),
                result: layout::new_slab(world, unknown),
            },
        }
    }

    /// What each term does to the `energy` of a state. `gain` gives that of any change of it.
    pub fn budget(
        &mut self,
        w: &Slab,
        energy: f64,
        time: f64,
        mut gain: impl FnMut(&Slab) -> f64,
    ) -> [(&'static str, f64); 3] {
        let viscous = self.viscosity.map_or(0.0, |viscosity| {
            gain(self.filter.apply(|square| viscosity.rate(square), w))
        });
        let forced = self.forcing.as_mut().map_or(0.0, |forcing| {
            // A random force works not at all as it is drawn, and at twice its power before the next draw.
            let sides = if forcing.ring.is_some() {
                &[1.0 - 1e-12, 1.0 + 1e-12][..]
            } else {
                &[1.0]
            };
            sides
                .iter()
                .map(|side| gain(forcing.at(time * side)))
                .sum::<f64>()
                / sides.len() as f64
        });
        [
            ("viscous_loss", viscous),
            ("drag_loss", 2.0 * self.drag * energy),
            ("forcing_power", forced),
        ]
    }

    /// Solves `w' = C` to order 2. With no forcing, one transform serves both stages.
    pub fn advance(&mut self, state: &mut State, spare: &mut State, span: Span) {
        let Some(viscosity) = self.viscosity.filter(|_| self.forcing.is_none()) else {
            return self.relax_twice(state, spare, span);
        };
        let (w, h, drag) = (&mut state[0], GAMMA * span.length, self.drag);
        let both_stages = move |square| {
            let left = 1.0 / (1.0 + h * (drag + viscosity.rate(square)));
            left * (1.0 + (1.0 - GAMMA) / GAMMA * (left - 1.0))
        };
        let damped = self.filter.apply(both_stages, w);
        std::mem::swap(w, damped);
    }

    fn add_forcing(&mut self, w: &mut Slab, time: f64, weight: f64) {
        if let Some(forcing) = &mut self.forcing {
            let values = w.world().timed(Phase::StiffTerms, || forcing.feed(time));
            w.combine(1.0, [(weight, values)].into_iter());
        }
    }
}

impl StiffTerm<State> for Terms {
    fn evaluate(&mut self, state: &State, span: Span, rate: &mut State) {
        let (w, rate) = (&state[0], &mut rate[0]);
        let viscous = self
            .viscosity
            .map(|viscosity| &*self.filter.apply(|square| viscosity.rate(square), w));
        rate.combine(
            0.0,
            [(-self.drag, w)]
                .into_iter()
                .chain(viscous.map(|slab| (-1.0, slab))),
        );
        self.add_forcing(rate, span.start, 1.0);
    }

    fn relax(&mut self, state: &mut State, span: Span) {
        let (w, h) = (&mut state[0], span.length);
        self.add_forcing(w, span.at(1.0), h);
        let dragged = 1.0 + h * self.drag;
        if let Some(viscosity) = self.viscosity {
            let damped = self
                .filter
                .apply(|square| 1.0 / (dragged + h * viscosity.rate(square)), w);
            std::mem::swap(w, damped);
        } else if self.drag > 0.0 {
            w.combine(1.0 / dragged, std::iter::empty());
        }
    }
}
