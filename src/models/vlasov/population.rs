//! One species in a run.

use super::measures::moments::KeptMoments;
use super::terms::inputs::Inputs;
use super::terms::stiff::Terms;
use super::transport::{Acceleration, Stream, Walls};
use crate::case::{Case, Coefficient, Plasma, Species};
use crate::error::Result;
use crate::kernels::sweep::walls::WallSweeper;
use crate::models::Tuning;
use crate::models::validity::Checked;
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
    pub moments: Option<KeptMoments>,
    pub totals: RowTotals<8, 2>,
}

impl Population {
    pub fn new(world: &World, case: &Case, plasma: &Plasma, given: &Species) -> Self {
        let walls = Walls::of(world, case, plasma, given);
        Self {
            given: given.clone(),
            stream: Stream::new(&case.grid.space, given, case.numerics.method, walls),
            acceleration: Acceleration::new(world, case, plasma, given),
            terms: Terms::new(world, case, given),
            scale: 0.0,
            moments: None,
            totals: RowTotals::new(world, given.velocity().points(), case.grid.space.points()),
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
            .any(|given| !given.keeps_own_energy());
        self.scale
            * f64::from(if self.is_fed() || cools {
                1 << 26
            } else {
                1 << 8
            })
    }

    pub fn swap_tuning(&mut self, tuning: &mut Tuning) {
        let methods = tuning.methods;
        std::mem::swap(&mut self.scale, &mut tuning.scale);
        std::mem::swap(&mut self.stream.methods, &mut tuning.methods);
        let of_velocity = &methods[self.stream.axes.len()..][..self.given.velocity().dimensions()];
        self.acceleration
            .motion
            .methods
            .copy_from_slice(of_velocity);
        if let Some(walls) = &mut self.stream.walls {
            walls.reach = WallSweeper::reach(methods[0]);
        }
    }

    /// Gives its inflows the outflows that they read.
    pub fn update_inflows(&mut self, inputs: &Inputs) {
        let inflows = self
            .stream
            .walls
            .iter_mut()
            .flat_map(|walls| walls.inflows.iter_mut().flatten());
        for (inflow, coefficient) in inflows.zip(self.given.inflows.iter().flatten()) {
            inputs.update(coefficient, |place, values| inflow.read(place, values));
        }
    }

    /// Refuses a formula that reads the plasma, and that is now negative or not finite.
    pub fn check_at(&mut self, case: &Case, time: f64) -> Result<()> {
        let least_gain = if case.numerics.method.positive {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        let check = |formula: Option<&mut dyn Checked>,
                     coefficient: Option<&Coefficient>,
                     least| match formula.zip(coefficient) {
            Some((formula, coefficient)) if !coefficient.inputs.is_empty() => {
                formula.check_at(case, &coefficient.key, least, time)
            }
            _ => Ok(()),
        };
        let Terms {
            collisions, source, ..
        } = &mut self.terms;
        check(
            collisions.as_mut().map(|own| &mut own.frequency as _),
            self.given.collisions.as_ref().map(|given| &given.frequency),
            0.0,
        )?;
        if let Some((own, given)) = source.as_mut().zip(self.given.source.as_ref()) {
            check(
                own.gain.as_mut().map(|gain| gain as _),
                given.gain.as_ref(),
                least_gain,
            )?;
            check(
                own.loss.as_mut().map(|loss| loss as _),
                given.loss.as_ref(),
                0.0,
            )?;
        }
        let mut inflows = self
            .stream
            .walls
            .iter_mut()
            .flat_map(|walls| &mut walls.inflows)
            .zip(&self.given.inflows);
        inflows.try_for_each(|(own, given)| {
            check(
                own.as_mut().map(|inflow| inflow as _),
                given.as_ref(),
                least_gain,
            )
        })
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
