//! The currents that no particles carry: those of a conductor and of an antenna.

use std::ops::Range;

use glam::DVec3;

use crate::case::{Maxwell, Plasma};
use crate::models::sampler::OnSpace;

/// On this rank's part of space.
pub struct Conductor {
    first: usize,
    conductivity: Vec<f64>,
    antenna: [Option<OnSpace>; 3],
    /// How fast the field of the particles' charge changes as a stage begins.
    pub trends: Vec<DVec3>,
    /// The highest rate at which it damps a field, on all of space.
    pub rate: f64,
}

/// At one time.
pub struct Currents<'a> {
    first: usize,
    conductivity: &'a [f64],
    antenna: [Option<&'a [f64]>; 3],
    trends: &'a [DVec3],
}

impl Conductor {
    pub fn new(plasma: &Plasma, given: &Maxwell, own: Range<usize>) -> Self {
        let space = plasma.space();
        let everywhere = given
            .conductivity
            .as_ref()
            .map_or(vec![0.0; space.points()], |formula| {
                OnSpace::new(space, formula).at(0.0).to_vec()
            });
        let on_own_points = |formula: &Option<_>| {
            Some(OnSpace::on_points(
                space,
                formula.as_ref()?,
                own.clone(),
                space.dimensions(),
            ))
        };
        Self {
            first: own.start,
            rate: everywhere.iter().copied().fold(0.0, f64::max) / plasma.field.permittivity(),
            conductivity: everywhere[own.clone()].into(),
            antenna: given.antenna.each_ref().map(on_own_points),
            trends: vec![DVec3::ZERO; own.len()],
        }
    }

    pub fn at(&mut self, time: f64) -> Currents<'_> {
        Currents {
            first: self.first,
            conductivity: &self.conductivity,
            antenna: self
                .antenna
                .each_mut()
                .map(|current| Some(current.as_mut()?.at(time))),
            trends: &self.trends,
        }
    }
}

impl Currents<'_> {
    #[inline]
    pub fn fed(&self, point: usize) -> DVec3 {
        self.antenna
            .map(|current| current.map_or(0.0, |values| values[point - self.first]))
            .into()
    }

    /// In a field `electric`, whose part from the particles' charge is that of a time `lag` ago.
    #[inline]
    pub fn conducted(&self, point: usize, electric: DVec3, lag: f64) -> DVec3 {
        (electric + self.trends[point - self.first] * lag) * self.conductivity[point - self.first]
    }
}
