//! What a formula may read of the plasma.

use crate::formula::Formula;

/// The names of the walls, in their order.
pub const SIDES: [&str; 2] = ["left", "right"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Density,
    Temperature,
    /// The particles that strike the wall on this side in a unit of time.
    Outflow(usize),
}

impl Quantity {
    pub const MOMENTS: [Self; 2] = [Self::Density, Self::Temperature];
    pub const OUTFLOWS: [Self; 2] = [Self::Outflow(0), Self::Outflow(1)];
    pub const ALL: [Self; 4] = [
        Self::Density,
        Self::Temperature,
        Self::Outflow(0),
        Self::Outflow(1),
    ];

    pub(super) fn name(self) -> String {
        match self {
            Self::Density => "density".into(),
            Self::Temperature => "temperature".into(),
            Self::Outflow(side) => format!("outflow_{}", SIDES[side]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    pub quantity: Quantity,
    pub species: usize,
}

impl Input {
    pub fn is_moment(&self) -> bool {
        Quantity::MOMENTS.contains(&self.quantity)
    }
}

/// A formula of some axes, then of time, and then of its `inputs`.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficient {
    pub key: String,
    pub formula: Formula,
    pub inputs: Vec<Input>,
    /// What a run multiplies each of those by.
    pub factors: Vec<f64>,
    /// Whether it brings particles. Otherwise it is a rate.
    pub is_gain: bool,
}
