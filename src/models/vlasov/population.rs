//! One species in a run.

use super::measures::moments::KeptMoments;

use super::terms::stiff::Terms;
use super::transport::{Acceleration, Stream, Walls};
use crate::case::{Case, Coefficient, Plasma, Species};
use crate::error::Result;
use crate::kernels::sweep::walls::WallSweeper;
use crate::models::Tuning;
use crate::models::validity::{Checked, least};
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
            stream: Stream::new(&case.grid.space, given, case.numerics.methods.space, walls),
            acceleration: Acceleration::new(world, case, plasma, given),
            terms: Terms::new(world, case, given),
            scale: 0.0,
            moments: None,
            totals: RowTotals::new(world, given.velocity().points(), case.grid.space.points()),
        }
    }

    /// Whether a source or an inflow adds to it.
    pub fn is_fed(&self) -> bool {
        self.given.coefficients().any(|given| given.is_gain)
    }

    /// A bound of `|f|` for exact sums, until the scale is next brought up to date. Transport alone
    /// never raises a peak.
    pub fn bound(&self) -> f64 {
        let mut collisions = self.given.collisions.iter();
        let may_rise = self.is_fed() || collisions.any(|given| !given.keeps_own_energy());
        self.scale * f64::from(if may_rise { 1 << 26 } else { 1 << 8 })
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

    /// As [`Terms::each_formula`], for its inflows.
    pub fn each_inflow(&mut self, mut visit: impl FnMut(&mut dyn Checked, &Coefficient)) {
        let walls = self.stream.walls.iter_mut();
        let inflows = walls.flat_map(|walls| walls.inflows.iter_mut().flatten());
        inflows
            .zip(self.given.inflows.iter().flatten())
            .for_each(|(own, given)| visit(own, given));
    }

    /// Refuses a formula that reads the plasma, and that is now negative or not finite.
    pub fn check_at(&mut self, case: &Case, time: f64) -> Result<()> {
        let mut verdict = Ok(());
        let mut check = |formula: &mut dyn Checked, given: &Coefficient| {
            if verdict.is_ok() && !given.inputs.is_empty() {
                verdict = formula.check_at(case, &given.key, least(case, given), time);
            }
        };
        self.terms.each_formula(&self.given, &mut check);
        self.each_inflow(check);
        verdict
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
