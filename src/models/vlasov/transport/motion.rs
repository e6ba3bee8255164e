//! How the fields move one species along its velocity axes.

use std::ops::Range;

use super::gyration::Gyration;
use super::rigid::{Rigid, pieces_for};
use super::shears::Shears;
use crate::case::{Case, FieldLaw, Plasma, Species};
use crate::grid::{Block, PerAxis};
use crate::kernels::memory::bundle::{Bundle, MOST_COLUMNS};
use crate::kernels::memory::lines::Lines;
use crate::kernels::sums::weighted::PerColumn;
use crate::kernels::sweep::{SweepMethod, Sweeper};
use crate::models::vlasov::fields::{Components, vector_at};
use crate::parallel::Extent;

/// What a velocity stage does.
#[derive(Clone, Copy)]
pub enum Push<'a> {
    /// An electric field acts, with any fixed magnetic one, for a duration.
    Field(&'a Components, f64),
    /// Each point of space has its motion, which is made in so many pieces.
    Rigid(&'a [Rigid], usize),
}

pub struct Motion {
    pub velocity: Block,
    charge_to_mass: f64,
    /// For each velocity axis.
    pub methods: PerAxis<SweepMethod>,
    /// For each axis, whether any force acts along it.
    is_forced: PerAxis<bool>,
    gyration: Option<Gyration>,
    /// If any magnetic field acts.
    shears: Option<Shears>,
}

impl Motion {
    pub fn new(case: &Case, plasma: &Plasma, species: &Species) -> Self {
        let is_turned = species.charge != 0.0 && plasma.is_magnetic();
        let shears = is_turned.then(|| Shears::new(species.velocity(), plasma.pivot()));
        let is_forced = |(axis, external): (usize, &Option<_>)| {
            let is_induced = axis < case.grid.space.dimensions()
                && (plasma.field != FieldLaw::None || plasma.is_biased());
            let is_turned = is_turned && plasma.pivot() != Some(axis);
            species.charge != 0.0 && (is_induced || is_turned || external.is_some())
        };
        Self {
            is_forced: plasma.external.iter().enumerate().map(is_forced).collect(),
            gyration: Gyration::of(plasma, species),
            shears,
            velocity: species.velocity().clone(),
            charge_to_mass: species.charge / species.mass,
            methods: plasma
                .external
                .iter()
                .map(|_| case.numerics.methods.velocity)
                .collect(),
        }
    }

    /// The first so many axes have all the forces.
    pub fn axes(&self) -> usize {
        self.is_forced
            .iter()
            .rposition(|&is_forced| is_forced)
            .map_or(1, |last| last + 1)
    }

    /// Those of a kick.
    pub fn sweeps(&self) -> usize {
        match &self.shears {
            Some(Shears { pivot: None, .. }) => 6,
            shears => self.axes() + usize::from(shears.is_some()),
        }
    }

    fn is_turned(&self, axis: usize) -> bool {
        self.shears
            .as_ref()
            .is_some_and(|shears| shears.pivot != Some(axis))
    }

    /// A rotation needs whole columns.
    fn within_planes(&self, reach: Option<usize>) -> Option<usize> {
        reach.filter(|_| self.shears.is_none())
    }

    /// The cells along `axis` that a field of 1 moves a particle in `duration`.
    fn scale(&self, axis: usize, duration: f64) -> f64 {
        self.charge_to_mass * duration / self.velocity.axes[axis].spacing()
    }

    /// The cells along `axis` that `field` moves each of `points` in `duration`.
    pub fn cells(
        &self,
        field: &Components,
        axis: usize,
        points: &Range<usize>,
        duration: f64,
    ) -> PerColumn {
        let (mut cells, scale) = ([0.0; MOST_COLUMNS], self.scale(axis, duration));
        cells
            .iter_mut()
            .zip(&field[axis][points.clone()])
            .for_each(|(cells, field)| *cells = scale * field);
        cells
    }

    /// A bundle may have only some planes, so the first axis takes its length from the data.
    fn lines(&self, axis: usize, bundle: &Bundle) -> Lines {
        let lines = Lines::along(&self.velocity, axis);
        Lines {
            points: if axis == 0 {
                bundle.rows() / lines.stride
            } else {
                lines.points
            },
            ..lines
        }
    }

    /// The planes on either side that a kick by a first component of at most `peak` looks at.
    pub fn kick_reach(&self, peak: f64, duration: f64) -> Option<usize> {
        // The margin covers a shift that rounds up to a whole number.
        let cells = (self.scale(0, duration) * peak).abs() * (1.0 + 1e-12);
        Some(
            self.within_planes(self.methods[0].sweep.reach())?
                .saturating_add(cells as usize),
        )
    }

    pub fn derivative_reach(&self) -> Option<usize> {
        self.within_planes(self.methods[0].derivative.reach())
    }

    pub fn extent(&self, reach: Option<usize>) -> Option<Extent> {
        Some(Extent {
            plane: self.velocity.stride(0),
            reach: reach?,
            boundary: self.velocity.axes[0].boundary,
        })
    }

    /// The rows of `reach` planes.
    pub fn rows_within(&self, reach: Option<usize>) -> usize {
        reach.unwrap_or(0).saturating_mul(self.velocity.stride(0))
    }

    /// `V`, for the columns at `points`.
    pub fn push(&self, sweeper: &mut Sweeper, push: Push, points: &Range<usize>, f: &mut Bundle) {
        match (push, &self.shears) {
            (Push::Field(field, duration), _) => self.kick(sweeper, field, points, f, duration),
            (Push::Rigid(motions, pieces), Some(shears)) => shears.apply(
                sweeper,
                &self.methods,
                f,
                motions[points.clone()].iter().copied(),
                pieces,
            ),
            (Push::Rigid(..), None) => {}
        }
    }

    /// The same for [`Push::Field`].
    pub fn kick(
        &self,
        sweeper: &mut Sweeper,
        field: &Components,
        points: &Range<usize>,
        f: &mut Bundle,
        duration: f64,
    ) {
        if let Some((gyration, shears)) = self.gyration.as_ref().zip(self.shears.as_ref()) {
            let motions = points.clone().map(|point| {
                let acceleration = vector_at(field, point) * self.charge_to_mass;
                Rigid::in_steady_fields(acceleration, gyration.frequencies[point], duration)
            });
            shears.apply(
                sweeper,
                &self.methods,
                f,
                motions,
                pieces_for(gyration.peak * duration),
            );
        }
        for axis in (0..self.axes()).filter(|&axis| self.is_forced[axis] && !self.is_turned(axis)) {
            sweeper.set_method(self.methods[axis]);
            sweeper.shift_columns(
                f,
                self.lines(axis, f),
                &self.cells(field, axis, points, duration)[..points.len()],
            );
        }
    }

    /// The derivative of `f` in cells along each axis, upwinded by `field`.
    pub fn differentiate<'a>(
        &self,
        sweeper: &mut Sweeper,
        field: &Components,
        points: &Range<usize>,
        f: &Bundle<'a>,
        slopes: &mut [Bundle<'a>],
    ) {
        for (axis, slope) in slopes.iter_mut().enumerate() {
            let speeds = self.cells(field, axis, points, 1.0);
            sweeper.set_method(self.methods[axis]);
            match self
                .gyration
                .as_ref()
                .zip(self.shears.as_ref())
                .filter(|_| self.is_turned(axis))
            {
                Some((gyration, shears)) => shears.each_line(
                    axis,
                    &gyration.force(axis, speeds, points),
                    slope,
                    |line, lines, speeds| sweeper.differentiate_columns(line, f, lines, speeds),
                ),
                None => sweeper.differentiate_columns(
                    slope,
                    f,
                    self.lines(axis, f),
                    &speeds[..points.len()],
                ),
            }
        }
    }

    /// Adds the magnetic part of `Σ_l weight_l·g(η_l)`, from the `slopes` of each node.
    pub fn add_gyration(
        &self,
        out: &mut Bundle,
        points: &Range<usize>,
        slopes: &[Bundle],
        weights: &[f64],
    ) {
        if let Some((gyration, shears)) = self.gyration.as_ref().zip(self.shears.as_ref()) {
            gyration.add_rates(shears, out, points, slopes, weights);
        }
    }
}
