//! Interval arithmetic: bounds on every node of a formula while its variables range over intervals.
//!
//! The bounds may be too wide, but no value lies beyond them by more than round-off.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::functions::{Binary, Shape, Unary};
use super::program::{Formula, Node, Operation, Variables};
use crate::grid::Axis;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    const ZERO: Self = Self::point(0.0);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The range of the points of each axis, and zero for the other variables.
    pub fn of_axes(axes: &[Axis]) -> Variables<Self> {
        let range = |axis: &Axis| Self::new(axis.coordinate(0), axis.coordinate(axis.points - 1));
        std::array::from_fn(|variable| axes.get(variable).map_or(Self::ZERO, range))
    }

    /// Of a NaN nothing is known.
    fn around<const N: usize>(values: [f64; N]) -> Self {
        let of_value = |value: f64| {
            if value.is_nan() {
                Self::ALL
            } else {
                Self::point(value)
            }
        };
        values
            .map(of_value)
            .into_iter()
            .reduce(Self::join)
            .unwrap_or(Self::ALL)
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    fn is_point(self) -> bool {
        self.low == self.high
    }

    fn has(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// Whether it has `first` plus any multiple of `period`.
    fn has_any(self, first: f64, period: f64) -> bool {
        ((self.low - first) / period).ceil() <= ((self.high - first) / period).floor()
    }

    fn nearest(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    fn magnitudes(self) -> Self {
        Self::new(self.nearest(0.0).abs(), self.magnitude())
    }

    fn truth(self) -> Self {
        Self::new(f64::from(!self.has(0.0)), f64::from(self != Self::ZERO))
    }

    fn of_unary(self, Unary { apply, shape, .. }: Unary) -> Self {
        let ends = || Self::around([self.low, self.high].map(apply));
        let with = |inner: f64| Self::around([self.low, self.nearest(inner), self.high].map(apply));
        match shape {
            _ if self.is_point() => Self::around([apply(self.low)]),
            Shape::Negation | Shape::Stairs => ends(),
            Shape::Monotone(first, last) => {
                Self::around([self.low, self.high].map(|end| apply(end.clamp(first, last))))
            }
            Shape::Even | Shape::Vee => with(0.0),
            Shape::Wave(crest) => match [crest + PI, crest].map(|place| self.has_any(place, TAU)) {
                [true, true] => Self::new(-1.0, 1.0),
                [true, _] => ends().join(Self::point(-1.0)),
                [_, true] => ends().join(Self::point(1.0)),
                _ => ends(),
            },
            Shape::Tangent if !self.has_any(FRAC_PI_2, PI) => ends(),
            // That is where its minimum lies.
            Shape::Gamma if self.low > 0.0 => with(1.461_632_144_968_362),
            Shape::Tangent | Shape::Gamma => Self::ALL,
        }
    }

    fn of_binary(function: Binary, a: Self, b: Self) -> Self {
        let at_corners = |a: Self, b: Self| {
            let corners = [
                [a.low, b.low],
                [a.low, b.high],
                [a.high, b.low],
                [a.high, b.high],
            ];
            Self::around(corners.map(|[a, b]| match function {
                // An infinite bound stands for finite values.
                Binary::Multiply if a == 0.0 || b == 0.0 => 0.0,
                _ => function.apply(a, b),
            }))
        };
        match function {
            _ if a.is_point() && b.is_point() => Self::around([function.apply(a.low, b.low)]),
            Binary::Add => Self::around([a.low + b.low, a.high + b.high]),
            Binary::Subtract => Self::around([a.low - b.high, a.high - b.low]),
            Binary::Divide if b.has(0.0) => Self::ALL,
            Binary::Power if b.is_point() && b.low % 2.0 == 0.0 => at_corners(a.magnitudes(), b),
            Binary::Power if b.is_point() && b.low.fract() == 0.0 => {
                if b.low < 0.0 && a.has(0.0) {
                    Self::ALL
                } else {
                    at_corners(a, b)
                }
            }
            Binary::Power if a.low < 0.0 && !b.is_point() => Self::ALL,
            Binary::Power => at_corners(Self::new(a.low.max(0.0), a.high.max(0.0)), b),
            Binary::Equal | Binary::Unequal if a.low <= b.high && b.low <= a.high => {
                Self::new(0.0, 1.0)
            }
            Binary::And | Binary::Or => at_corners(a.truth(), b.truth()),
            Binary::Hypot => at_corners(a.magnitudes(), b.magnitudes()),
            Binary::Atan2 if a.has(0.0) && b.low <= 0.0 => Self::new(-PI, PI),
            Binary::Remainder
                if !b.is_point() || a.low.div_euclid(b.low) != a.high.div_euclid(b.low) =>
            {
                Self::new(0.0, b.magnitude())
            }
            Binary::Noise => Self::new(-1.0, 1.0),
            _ => at_corners(a, b),
        }
    }
}

/// What a formula does where one of its nodes takes another branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Switch {
    Kink,
    Jump,
    /// A jump through infinity.
    Pole,
}

impl Node {
    /// If the node has branches: how they meet.
    fn branching(&self) -> Option<Switch> {
        use Binary::*;
        match self.operation {
            Operation::Unary(function) if function.shape == Shape::Stairs => Some(Switch::Jump),
            Operation::Unary(function) if function.shape == Shape::Vee => Some(Switch::Kink),
            Operation::Binary(Less | AtMost | Greater | AtLeast | Remainder | Atan2) => {
                Some(Switch::Jump)
            }
            Operation::Binary(Min | Max) => Some(Switch::Kink),
            Operation::Unary(function) if function.shape == Shape::Tangent => Some(Switch::Pole),
            Operation::Binary(Divide) => Some(Switch::Pole),
            _ => None,
        }
    }

    /// Bounds on a number that tells the branches of such a node apart. `own` are those of its value.
    fn branches(&self, own: Interval, of: impl Fn(usize) -> Interval) -> Interval {
        let (a, b) = (
            of(self.arguments[0]),
            self.arguments.get(1).map_or(Interval::ZERO, |&b| of(b)),
        );
        let is_less = |a, b| Interval::of_binary(Binary::Less, a, b);
        match self.operation {
            Operation::Binary(Binary::Remainder) => {
                let quotient = Interval::of_binary(Binary::Divide, a, b);
                Interval::new(quotient.low.floor(), quotient.high.floor())
            }
            Operation::Binary(Binary::Divide) => is_less(b, Interval::ZERO),
            Operation::Unary(function) if function.shape == Shape::Tangent => {
                Interval::new((a.low / PI).round(), (a.high / PI).round())
            }
            Operation::Binary(Binary::Atan2) if b.low > 0.0 => Interval::ZERO,
            Operation::Binary(Binary::Atan2) => is_less(a, Interval::ZERO),
            _ if self.branching() == Some(Switch::Kink) => is_less(a, b),
            _ => own,
        }
    }
}

/// The bounds of every node of a formula.
#[derive(Default)]
pub struct Enclosure {
    bounds: Vec<Interval>,
    /// Whether a node counts: one in a branch not taken, or beside a factor of zero, does not.
    is_live: Vec<bool>,
}

impl Enclosure {
    /// Encloses a formula, and gives the bounds of its value.
    pub fn set(&mut self, formula: &Formula, variables: &[Interval]) -> Interval {
        let bounds = &mut self.bounds;
        bounds.clear();
        for node in &formula.nodes {
            let of = |place: usize| bounds[node.arguments[place]];
            bounds.push(match node.operation {
                Operation::Number(value) => Interval::around([value]),
                Operation::Variable(index) => variables[index],
                Operation::Unary(function) => of(0).of_unary(function),
                Operation::Binary(function) => Interval::of_binary(function, of(0), of(1)),
                Operation::Choose if of(0) == Interval::ZERO => of(2),
                Operation::Choose if of(0).has(0.0) => of(1).join(of(2)),
                Operation::Choose => of(1),
            });
        }
        self.mark_live(formula);
        self.bounds[formula.root()]
    }

    fn mark_live(&mut self, formula: &Formula) {
        self.is_live.clear();
        self.is_live.resize(formula.nodes.len(), false);
        self.is_live[formula.root()] = true;
        for (index, node) in formula.nodes.iter().enumerate().rev() {
            let of = |place: usize| self.bounds[node.arguments[place]];
            // The place of an argument that cannot change the node.
            let idle = match node.operation {
                Operation::Choose if of(0) == Interval::ZERO => Some(1),
                Operation::Choose if !of(0).has(0.0) => Some(2),
                Operation::Binary(function) => [1, 0].into_iter().find(|&place| {
                    let (own, other) = (of(place), of(1 - place));
                    match function {
                        Binary::Multiply | Binary::And => other == Interval::ZERO,
                        Binary::Or => !other.has(0.0),
                        Binary::Min => other.high < own.low,
                        Binary::Max => other.low > own.high,
                        _ => false,
                    }
                }),
                _ => None,
            };
            for (place, &argument) in node.arguments.iter().enumerate() {
                self.is_live[argument] |= self.is_live[index] && idle != Some(place);
            }
        }
    }

    /// The bounds of each node, and whether it counts.
    pub fn nodes(&self) -> impl Iterator<Item = (Interval, bool)> {
        self.bounds
            .iter()
            .copied()
            .zip(self.is_live.iter().copied())
    }

    /// Bounds on a number that tells the branches of a node apart.
    pub fn branches(&self, formula: &Formula, node: usize) -> Interval {
        formula.nodes[node].branches(self.bounds[node], |argument| self.bounds[argument])
    }

    /// The nodes of the variable `time` that may take more than one branch here, each with how it
    /// switches and whether it has no other variable.
    pub fn open_switches(
        &self,
        formula: &Formula,
        time: usize,
    ) -> impl Iterator<Item = (usize, Switch, bool)> {
        let live = (0..formula.nodes.len()).filter(|&node| self.is_live[node]);
        live.filter_map(move |node| {
            let (switch, is_uniform) = formula.switch(node, time)?;
            (!self.branches(formula, node).is_point()).then_some((node, switch, is_uniform))
        })
    }
}

impl Formula {
    /// If a node takes branches by the variable `time`: how they meet, and whether no other variable has a say.
    fn switch(&self, node: usize, time: usize) -> Option<(Switch, bool)> {
        let node = &self.nodes[node];
        let uses = match node.operation {
            Operation::Binary(Binary::Divide) => self.nodes[node.arguments[1]].uses,
            _ => node.uses,
        };
        let switch = node.branching().filter(|_| uses >> time & 1 == 1)?;
        Some((switch, uses == 1 << time))
    }

    /// Whether it has a condition, a rounding, a kink or a pole with the variable `time`.
    pub fn can_switch(&self, time: usize) -> bool {
        (0..self.nodes.len()).any(|node| self.switch(node, time).is_some())
    }
}
