//! The density, drift and temperature of a distribution, and how to give them back to it.

use crate::grid::{Block, MAX_DIMENSIONS};
use crate::memory::lines::Lines;
use crate::simd::{Math, Vector, unrolled};

/// The least thermal speed that a grid can hold, in cells.
pub const NARROWEST: f64 = 0.55;
/// Of the mass, the momenta and the energy.
const MOST_MOMENTS: usize = MAX_DIMENSIONS + 2;

pub struct VelocityAxis {
    pub lines: Lines,
    pub first: f64,
    pub spacing: f64,
}

/// Velocities from the middle of the grid, in units of its longest axis.
pub struct Velocities {
    pub axes: Vec<VelocityAxis>,
    pub unit: f64,
    /// Where the velocity is zero.
    pub rest: [f64; MAX_DIMENSIONS],
    of_rows: Vec<[f64; MAX_DIMENSIONS]>,
    coldest: f64,
}

impl Velocities {
    pub fn new(block: &Block) -> Self {
        let unit = block
            .axes
            .iter()
            .map(|axis| axis.length())
            .fold(0.0, f64::max);
        let (mut axes, mut rest) = (Vec::new(), [0.0; MAX_DIMENSIONS]);
        for (index, axis) in block.axes.iter().enumerate() {
            let (first, spacing) = (-0.5 * axis.length() / unit, axis.spacing() / unit);
            rest[index] = first - axis.coordinate(0) / unit;
            axes.push(VelocityAxis {
                lines: Lines::along(block, index),
                first,
                spacing,
            });
        }
        let of_row = |row| {
            let mut velocity = [0.0; MAX_DIMENSIONS];
            for ((part, axis), cell) in velocity.iter_mut().zip(&axes).zip(block.indices(row)) {
                *part = axis.first + cell as f64 * axis.spacing;
            }
            velocity
        };
        let widest = axes.iter().map(|axis| axis.spacing).fold(0.0, f64::max);
        Self {
            of_rows: (0..block.points()).map(of_row).collect(),
            coldest: (NARROWEST * widest).powi(2),
            axes,
            unit,
            rest,
        }
    }

    pub fn points(&self) -> usize {
        self.of_rows.len()
    }
}

/// The moments of a distribution on `D` axes, in the units of [`Velocities`].
#[derive(Clone, Copy)]
pub struct Gas<V, const D: usize> {
    /// Plain sums over the grid: of the values, and of those times `v` and `v²`.
    pub density: V,
    momentum: [V; D],
    squares: V,
    /// Of the Maxwellian that collisions lead to. The temperature is the square of a speed.
    pub drift: [V; D],
    pub temperature: V,
    /// 1 where those had to be forced into range, and else 0.
    is_forced: V,
    /// From 1 for a gas, down to 0 for ripples whose moments no gas could have.
    pub reality: V,
    keeps_mass_only: bool,
}

/// What [`Gas::restore`] is given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// It should have the moments of the gas.
    State,
    /// It should have none.
    Rate,
}

#[inline(always)]
fn magnitude<V: Vector>(value: V) -> V {
    value.zip(
        value,
        #[inline(always)]
        |value, _| value.abs(),
    )
}

/// `1/value`, or 0 where its magnitude is at most `least`.
#[inline(always)]
fn inverse_above<V: Vector>(value: V, least: V) -> V {
    (magnitude(value) - least).if_above(1e-290, V::from(1.0) / value, 0.0.into())
}

impl<V: Vector, const D: usize> Gas<V, D> {
    /// Round-off in an empty region has moments that no gas on this grid could have. They are
    /// forced into range.
    #[inline(always)]
    pub fn of(math: Math, velocities: &Velocities, f: &[V]) -> Self {
        let zero = V::from(0.0);
        let (mut density, mut drift, mut squares) = (zero, [zero; D], zero);
        for (&value, v) in f.iter().zip(&velocities.of_rows) {
            let mut square = 0.0;
            unrolled!(for axis in 0..D => {
                drift[axis] = math.mul_add(value, v[axis].into(), drift[axis]);
                square += v[axis] * v[axis];
            });
            density = density + value;
            squares = math.mul_add(value, square.into(), squares);
        }
        Self::of_sums(velocities, density, drift, squares)
    }

    /// The sums of a `push` and a `heat`, as an exchange with other species has them.
    #[inline(always)]
    pub fn change(mut self, push: [V; D], heat: V) -> Self {
        self.squares = self.density * heat;
        unrolled!(for axis in 0..D => {
            self.squares = self.squares + (self.momentum[axis] + self.momentum[axis]) * push[axis];
            self.momentum[axis] = self.density * push[axis];
        });
        Self {
            density: 0.0.into(),
            is_forced: 1.0.into(),
            ..self
        }
    }

    /// The gas after so many `times` that change.
    #[inline(always)]
    pub fn after(self, velocities: &Velocities, push: [V; D], heat: V, times: f64) -> Self {
        let (change, mut momentum) = (self.change(push, heat), self.momentum);
        unrolled!(for axis in 0..D => momentum[axis] = momentum[axis] + change.momentum[axis] * times.into());
        Self::of_sums(
            velocities,
            self.density,
            momentum,
            self.squares + change.squares * times.into(),
        )
    }

    #[inline(always)]
    fn of_sums(velocities: &Velocities, density: V, drift: [V; D], squares: V) -> Self {
        let zero = V::from(0.0);
        let inverse = inverse_above(density, zero);
        let mut gas = Self {
            density,
            momentum: drift,
            squares,
            drift,
            temperature: squares * inverse,
            is_forced: zero,
            reality: zero,
            keeps_mass_only: false,
        };
        for (index, axis) in velocities.axes[..D].iter().enumerate() {
            let drift = drift[index] * inverse;
            gas.temperature = gas.temperature - drift * drift;
            gas.drift[index] = gas.within(drift, axis.first, -axis.first - axis.spacing);
        }
        let temperature = gas.temperature / V::from(D as f64);
        let warmth = temperature * (4.0 / velocities.coldest).into();
        let reality = warmth.if_above(1.0, 1.0.into(), warmth.if_above(0.0, warmth, zero));
        gas.reality = temperature.if_above(0.25, zero, reality);
        gas.temperature = gas.within(temperature, velocities.coldest, 0.25);
        gas
    }

    #[inline(always)]
    fn within(&mut self, value: V, low: f64, high: f64) -> V {
        let one = V::from(1.0);
        self.is_forced = value.if_above(high, one, value.if_above(low, self.is_forced, one));
        value.if_above(high, high.into(), value.if_above(low, value, low.into()))
    }

    /// 1 where its moments were forced, or a `rate` would change much of `f` in a `duration`; else 0.
    #[inline(always)]
    pub fn is_outrun(&self, f: &[V], rate: &[V], duration: f64) -> V {
        let mut excess = V::from(0.0);
        for (&f, &rate) in f.iter().zip(rate) {
            excess = excess + magnitude(rate) * duration.into() - magnitude(f) * 0.5.into();
        }
        excess.if_above(0.0, 1.0.into(), self.is_forced)
    }

    /// The gas in a bath at rest, which takes its momentum and energy.
    #[inline(always)]
    pub fn in_bath(mut self, velocities: &Velocities, thermal_speed: f64) -> Self {
        unrolled!(for axis in 0..D => self.drift[axis] = velocities.rest[axis].into());
        Self {
            temperature: (thermal_speed / velocities.unit).powi(2).into(),
            is_forced: 0.0.into(),
            reality: 1.0.into(),
            keeps_mass_only: true,
            ..self
        }
    }

    /// 1, and the velocity and its square about the drift, in thermal speeds.
    #[inline(always)]
    fn basis(&self, math: Math, v: &[f64; MAX_DIMENSIONS], scale: V) -> [V; MOST_MOMENTS] {
        let mut basis = [V::from(0.0); MOST_MOMENTS];
        basis[0] = 1.0.into();
        unrolled!(for axis in 0..D => {
            let w = (V::from(v[axis]) - self.drift[axis]) * scale;
            basis[1 + axis] = w;
            basis[D + 1] = if axis == 0 { w * w } else { math.mul_add(w, w, basis[D + 1]) };
        });
        basis
    }

    /// The sums of the gas times each of [`Self::basis`].
    #[inline(always)]
    fn moments(&self, scale: V) -> [V; MOST_MOMENTS] {
        let (mut moments, mut squares) = ([self.density; MOST_MOMENTS], self.squares);
        unrolled!(for axis in 0..D => {
            let about_drift = self.momentum[axis] - self.density * self.drift[axis];
            squares = squares - self.drift[axis] * (self.momentum[axis] + about_drift);
            moments[1 + axis] = about_drift * scale;
        });
        moments[D + 1] = squares * scale * scale;
        moments
    }

    /// Gives `out`, which was made from `f`, the moments that round-off and the grid's edges have
    /// cost it. It adds a quadratic times the magnitude of a state, or of `f` where that is no
    /// guide.
    #[inline(always)]
    pub fn restore(
        &self,
        math: Math,
        velocities: &Velocities,
        outcome: Outcome,
        f: &[V],
        out: &mut [V],
    ) {
        let (zero, rows) = (V::from(0.0), &velocities.of_rows[..out.len()]);
        let scale = self.temperature.zip(
            zero,
            #[inline(always)]
            |square, _| 1.0 / square.sqrt(),
        );
        let (mut lack, takes_f) = match outcome {
            Outcome::State => (self.moments(scale), self.is_forced),
            Outcome::Rate => ([zero; MOST_MOMENTS], 1.0.into()),
        };
        let mut gram = [[zero; MOST_MOMENTS]; MOST_MOMENTS];
        for ((&value, &f), v) in out.iter().zip(f).zip(rows) {
            let basis = self.basis(math, v, scale);
            let weight = magnitude(takes_f.if_above(0.0, f, value));
            unrolled!(for i in 0..D + 2 => {
                lack[i] = math.mul_add(value.negated(), basis[i], lack[i]);
                let weighted = weight * basis[i];
                unrolled!(for j in 0..i + 1 => {
                    gram[j][i] = math.mul_add(weighted, basis[j], gram[j][i]);
                });
            });
        }
        let factors = self.solve(gram, lack);
        for ((value, &f), v) in out.iter_mut().zip(f).zip(rows) {
            let (basis, mut factor) = (self.basis(math, v, scale), factors[0]);
            unrolled!(for i in 1..D + 2 => factor = math.mul_add(factors[i], basis[i], factor));
            *value = math.mul_add(magnitude(takes_f.if_above(0.0, f, *value)), factor, *value);
        }
    }

    /// By elimination in the upper triangle. A moment that the weights cannot move is left out.
    #[inline(always)]
    fn solve(
        &self,
        mut gram: [[V; MOST_MOMENTS]; MOST_MOMENTS],
        mut right: [V; MOST_MOMENTS],
    ) -> [V; MOST_MOMENTS] {
        let (least, mut inverses) = (gram[0][0] * 1e-6.into(), right);
        for i in 0..D + 2 {
            inverses[i] = if i > 0 && self.keeps_mass_only {
                0.0.into()
            } else {
                inverse_above(gram[i][i], least)
            };
            let pivot_row = gram[i];
            for j in i + 1..D + 2 {
                let ratio = pivot_row[j] * inverses[i];
                for (entry, &above) in gram[j][j..D + 2].iter_mut().zip(&pivot_row[j..]) {
                    *entry = *entry - ratio * above;
                }
                right[j] = right[j] - ratio * right[i];
            }
        }
        for i in (0..D + 2).rev() {
            for j in i + 1..D + 2 {
                right[i] = right[i] - gram[i][j] * right[j];
            }
            right[i] = right[i] * inverses[i];
        }
        right
    }
}
