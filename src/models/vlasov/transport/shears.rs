//! Makes a rigid motion of velocity space out of shears. The speed of a shear is constant along each
//! of its lines, so plain sweeps serve. docs/magnetic-fields.md prints the formulas.

use arrayvec::ArrayVec;
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use super::rigid::Rigid;
use crate::grid::{Block, PerAxis};
use crate::kernels::memory::bundle::{Bundle, MOST_COLUMNS};
use crate::kernels::memory::lines::Lines;
use crate::kernels::sums::weighted::PerColumn;
use crate::kernels::sweep::{SweepMethod, Sweeper};

/// The speeds of the lines along one axis, in cells. For each column it has a uniform part, and a
/// factor of the velocity along each of the next two axes.
#[derive(Clone, Copy)]
pub struct Shear(pub [PerColumn; 3]);

impl Shear {
    pub const ZERO: Self = Self([[0.0; MOST_COLUMNS]; 3]);
}

pub struct Shears {
    lines: PerAxis<Lines>,
    spacings: PerAxis<f64>,
    /// For each axis, the velocity of every row.
    pub levers: [Vec<f64>; 3],
    /// The middle of the grid. The shears pivot on it, so that they keep `f` within the edges.
    middle: DVec3,
    /// The axis about which all turns go, if there is one. No shear runs along it.
    pub pivot: Option<usize>,
}

impl Shears {
    pub fn new(velocity: &Block, pivot: Option<usize>) -> Self {
        let lever = |axis: usize| {
            (0..velocity.points())
                .map(|row| velocity.vector(row)[axis])
                .collect()
        };
        let middle = |axis: usize| {
            velocity
                .axes
                .get(axis)
                .map_or(0.0, |axis| 0.5 * (axis.min + axis.max))
        };
        Self {
            lines: (0..velocity.dimensions())
                .map(|axis| Lines::along(velocity, axis))
                .collect(),
            spacings: velocity.axes.iter().map(|axis| axis.spacing()).collect(),
            levers: [0, 1, 2].map(lever),
            middle: [0, 1, 2].map(middle).into(),
            pivot,
        }
    }

    /// Calls `sweep` for each line along `axis`, with its speed in each column.
    pub fn each_line<'a>(
        &self,
        axis: usize,
        Shear([uniform, of_next, of_last]): &Shear,
        out: &mut Bundle<'a>,
        mut sweep: impl FnMut(&mut Bundle<'a>, Lines, &[f64]),
    ) {
        for start in self.lines[axis].starts(out.rows()) {
            let [next, last] = [1, 2].map(|ahead| self.levers[(axis + ahead) % 3][start]);
            let speeds: PerColumn = std::array::from_fn(|column| {
                uniform[column] + of_next[column] * next + of_last[column] * last
            });
            out.on_line(start, |line| {
                sweep(line, self.lines[axis], &speeds[..line.columns])
            });
        }
    }

    /// The shears of a motion, each as its axis, its uniform part, and its factor of each velocity.
    fn of(&self, Rigid { turn, shift }: Rigid) -> ArrayVec<(usize, f64, DVec3), 6> {
        // In this frame the third axis is the pivot, and velocities are taken from the middle.
        let order = [1, 2, 0].map(|ahead| (self.pivot.unwrap_or(2) + ahead) % 3);
        let framed = |vector: DVec3| DVec3::from(order.map(|axis| vector[axis]));
        let whole = DMat3::from_quat(turn);
        let [x, y, z] = order.map(|axis| framed(whole.col(axis)));
        let shift = framed(shift + (whole * self.middle - self.middle));

        // Three shears take care of the third axis, and leave a turn in the plane of the others.
        let tilt = DVec2::new(x.z, y.z);
        let half_tilt = tilt / (1.0 + z.z);
        let drag = x.xy() * half_tilt.x + y.xy() * half_tilt.y + z.xy();
        let [x, y] = [x.xy() - drag * tilt.x, y.xy() - drag * tilt.y];
        let sine = 0.5 * (y.x - x.y);
        let tangent = sine / (1.0 + 0.5 * (x.x + y.y));
        let offset = shift.xy() - drag * shift.z;
        let [outer, outer_drag] = [offset, drag].map(|part| 0.5 * (part.x - tangent * part.y));
        let shears = [
            (0, 0.0, [0.0, 0.0, -half_tilt.x]),
            (1, 0.0, [0.0, 0.0, -half_tilt.y]),
            (2, shift.z, [tilt.x, tilt.y, 0.0]),
            (0, outer, [0.0, tangent, outer_drag]),
            (
                1,
                offset.y + sine * outer,
                [-sine, 0.0, drag.y + sine * outer_drag],
            ),
            (0, outer, [0.0, tangent, outer_drag]),
        ];
        let unframed = |(axis, uniform, factors): (usize, f64, [f64; 3])| {
            let mut of_axes = DVec3::ZERO;
            (0..3).for_each(|place| of_axes[order[place]] = factors[place]);
            (order[axis], uniform - of_axes.dot(self.middle), of_axes)
        };
        shears
            .into_iter()
            .skip(if self.pivot.is_some() { 3 } else { 0 })
            .map(unframed)
            .collect()
    }

    /// Moves each column of `f` by its motion, in so many `pieces`. With a pivot, what moves along
    /// that is left out.
    pub fn apply(
        &self,
        sweeper: &mut Sweeper,
        methods: &[SweepMethod],
        f: &mut Bundle,
        motions: impl Iterator<Item = Rigid>,
        pieces: usize,
    ) {
        let (mut shears, mut axes) = ([Shear::ZERO; 6], ArrayVec::<usize, 6>::new());
        for (column, motion) in motions.enumerate() {
            axes.clear();
            for (Shear(parts), (axis, uniform, factors)) in
                shears.iter_mut().zip(self.of(motion.piece(pieces)))
            {
                let values = [uniform, factors[(axis + 1) % 3], factors[(axis + 2) % 3]];
                for (part, value) in parts.iter_mut().zip(values) {
                    part[column] = value / self.spacings[axis];
                }
                axes.push(axis);
            }
        }
        let mut sweep = |axis: usize, shear: &Shear| {
            sweeper.set_method(methods[axis]);
            self.each_line(axis, shear, f, |line, lines, cells| {
                let next_line = if lines.stride > 1 { 1 } else { lines.points };
                sweeper.meanwhile_fetch([line.upcoming_from(next_line)]);
                sweeper.shift_columns(line, lines, cells)
            });
        };
        // The last shear of a piece is along the axis of the first of the next, and they merge.
        let (first, last) = (&shears[0], &shears[axes.len() - 1]);
        sweep(axes[0], first);
        for left in (0..pieces).rev() {
            (1..axes.len() - 1).for_each(|place| sweep(axes[place], &shears[place]));
            let mut merged = *last;
            if left > 0 {
                let pairs = merged
                    .0
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(first.0.as_flattened());
                pairs.for_each(|(sum, term)| *sum += term);
            }
            sweep(axes[0], &merged);
        }
    }
}
