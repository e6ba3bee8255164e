//! Uniform axes, and blocks of them flattened in C order.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use glam::DVec3;

/// The most axes that space, or velocity, can have.
pub const MAX_DIMENSIONS: usize = 3;

/// One value for each axis of a block.
pub type PerAxis<T> = ArrayVec<T, MAX_DIMENSIONS>;

/// What lies beyond the ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    Periodic,
    Zero,
    /// Only in space. The points are then the centres of the cells between the walls.
    Walls,
}

/// The points `min + i·spacing` for `i` in `0..points`; `max` is not one of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub name: &'static str,
    pub min: f64,
    pub max: f64,
    pub points: usize,
    pub boundary: Boundary,
}

impl Axis {
    #[inline]
    pub fn length(&self) -> f64 {
        self.max - self.min
    }

    #[inline]
    pub fn spacing(&self) -> f64 {
        self.length() / self.points as f64
    }

    #[inline]
    pub fn coordinate(&self, index: usize) -> f64 {
        let centring = if self.boundary == Boundary::Walls {
            0.5
        } else {
            0.0
        };
        self.min + (index as f64 + centring) * self.spacing()
    }

    /// The coordinate of the middle point, without the round-off that would hide a zero.
    pub fn middle(&self) -> f64 {
        Some(self.coordinate(self.points / 2))
            .filter(|middle| middle.abs() > 1e-12 * self.length())
            .unwrap_or(0.0)
    }

    pub fn largest_magnitude(&self) -> f64 {
        self.min.abs().max(self.max.abs())
    }

    /// The wave number of an entry of the discrete Fourier transform.
    pub fn wave_number(&self, mode: usize) -> f64 {
        let signed = if 2 * mode <= self.points {
            mode as f64
        } else {
            mode as f64 - self.points as f64
        };
        signed * TAU / self.length()
    }
}

/// The product of up to three axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub axes: Vec<Axis>,
}

impl Block {
    #[inline]
    pub fn dimensions(&self) -> usize {
        self.axes.len()
    }

    #[inline]
    pub fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.points).product()
    }

    pub fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(|axis| axis.points).collect()
    }

    /// With the same cells, and twice as many along each axis.
    pub fn doubled(&self) -> Self {
        let twice = |axis: &Axis| Axis {
            max: axis.max + axis.length(),
            points: 2 * axis.points,
            ..axis.clone()
        };
        Self {
            axes: self.axes.iter().map(twice).collect(),
        }
    }

    pub fn cell_volume(&self) -> f64 {
        self.axes.iter().map(Axis::spacing).product()
    }

    /// The distance in the flattened block between neighbours along an axis.
    #[inline]
    pub fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..]
            .iter()
            .map(|axis| axis.points)
            .product()
    }

    #[inline]
    pub fn indices(&self, mut flat: usize) -> PerAxis<usize> {
        let mut indices = PerAxis::from([0; MAX_DIMENSIONS]);
        indices.truncate(self.dimensions());
        for (index, axis) in indices.iter_mut().zip(&self.axes).skip(1).rev() {
            (flat, *index) = (flat / axis.points, flat % axis.points);
        }
        indices.iter_mut().take(1).for_each(|first| *first = flat);
        indices
    }

    /// The index here of a point of `coarse`, all of whose points this block has.
    pub fn refined(&self, coarse: &Self, flat: usize) -> usize {
        let along = |(axis, index): (usize, usize)| {
            index * (self.axes[axis].points / coarse.axes[axis].points) * self.stride(axis)
        };
        coarse
            .indices(flat)
            .into_iter()
            .enumerate()
            .map(along)
            .sum()
    }

    #[inline]
    pub fn coordinates(&self, flat: usize) -> PerAxis<f64> {
        let mut coordinates = PerAxis::from(self.vector(flat).to_array());
        coordinates.truncate(self.dimensions());
        coordinates
    }

    /// The coordinates, with zeros for the axes that it lacks.
    #[inline]
    pub fn vector(&self, mut flat: usize) -> DVec3 {
        let mut vector = [0.0; MAX_DIMENSIONS];
        for (place, axis) in self.axes.iter().enumerate().rev() {
            let index = if place == 0 { flat } else { flat % axis.points };
            (vector[place], flat) = (axis.coordinate(index), flat / axis.points);
        }
        vector.into()
    }
}
