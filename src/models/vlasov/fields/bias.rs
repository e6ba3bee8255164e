//! The uniform field that the walls' potentials, or a given field, add to that of the charge.

use crate::case::{Plasma, Wall};
use crate::grid::Axis;

pub struct Bias {
    axis: Axis,
    walls: [Wall; 2],
    stack: Vec<f64>,
}

impl Bias {
    pub fn of(plasma: &Plasma) -> Option<Self> {
        Some(Self {
            axis: plasma.space().axes[0].clone(),
            // Boltzmann electrons screen it, so their solve takes it in.
            walls: plasma
                .walls
                .clone()
                .filter(|_| plasma.field.electrons().is_none())?,
            stack: Vec::new(),
        })
    }

    /// The field, and the potential at the left wall.
    fn at(&mut self, time: f64) -> (f64, f64) {
        let [left, right] = self
            .walls
            .each_ref()
            .map(|wall| wall.value.evaluate(&[time], &mut self.stack));
        match self.walls.each_ref().map(|wall| wall.fixes_field) {
            [true, _] => (left, right + left * self.axis.length()),
            [_, true] => (right, left),
            _ => ((left - right) / self.axis.length(), left),
        }
    }

    pub fn add_field(&mut self, time: f64, field: &mut [f64]) {
        let (uniform, _) = self.at(time);
        field.iter_mut().for_each(|value| *value += uniform);
    }

    pub fn add_potential(&mut self, time: f64, potential: &mut [f64]) {
        let (field, left) = self.at(time);
        for (point, value) in potential.iter_mut().enumerate() {
            *value += left - field * (point as f64 + 0.5) * self.axis.spacing();
        }
    }
}
