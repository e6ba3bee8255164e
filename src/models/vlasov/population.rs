//! One species in a run.

use super::measures::digest::Digests;
use super::terms::stiff::Terms;
use super::transport::{Acceleration, Stream, Walls};
use crate::case::{Case, Plasma, Species};
use crate::kernels::sweep::AxisMethods;
use crate::kernels::sweep::walls::WallSweeper;
use crate::parallel::{RowTotals, World};
use crate::stepping::Span;

/// All that belongs to a species, but for its `f`, which is in the state.
pub struct Population {
    pub given: Species,
    pub stream: Stream,
    pub acceleration: Acceleration,
    pub terms: Terms,
    /// About the peak of `|f|`.
    pub scale: f64,
    pub digests: Option<Digests>,
    pub totals: RowTotals<8, 2>,
}

impl Population {
    pub fn new(world: &World, case: &Case, plasma: &Plasma, given: &Species) -> Self {
        let walls = Walls::of(world, case, plasma, given);
        Self {
            given: given.clone(),
            stream: Stream::new(&case.space, given, case.method, walls),
            acceleration: Acceleration::new(world, case, plasma, given),
            terms: Terms::new(world, case, given),
            scale: 0.0,
            digests: None,
            totals: RowTotals::new(world, given.velocity().points(), case.space.points()),
        }
    }

    /// Whether a source or an inflow adds to it.
    pub fn is_fed(&self) -> bool {
        let Species {
            source, inflows, ..
        } = &self.given;
        source.iter().any(|source| source.gain.is_some()) || inflows.iter().any(Option::is_some)
    }

    /// A bound of `|f|` for exact sums, until the scale is next brought up to date. Transport alone
    /// never raises a peak.
    pub fn bound(&self) -> f64 {
        let cools = self
            .given
            .collisions
            .iter()
            .any(|given| !given.operator.keeps_energy());
        self.scale
            * f64::from(if self.is_fed() || cools {
                1 << 26
            } else {
                1 << 8
            })
    }

    pub fn adopt(&mut self, scale: f64, methods: AxisMethods) {
        (self.scale, self.stream.methods) = (scale, methods);
        let of_velocity = &methods[self.stream.axes.len()..][..self.given.velocity().dimensions()];
        self.acceleration
            .motion
            .methods
            .copy_from_slice(of_velocity);
        if let Some(walls) = &mut self.stream.walls {
            walls.reach = WallSweeper::reach(methods[0]);
        }
    }

    /// See [`crate::models::Solver::influx`].
    pub fn influx(&mut self, span: Span, harmless: f64) -> f64 {
        let gained = self
            .terms
            .source
            .as_mut()
            .map_or(0.0, |source| source.influx(span, harmless));
        let let_in = self.stream.walls.as_mut().map_or([0.0; 3], |walls| {
            [0.0, 0.5, 1.0].map(|part| walls.largest_inflow(span.at(part)))
        });
        let_in.into_iter().fold(gained, f64::max)
    }
}
