//! The conservative semi-Lagrangian sweep for `f_t + (a(x) f)_x = 0` on a periodic line, at any CFL
//! number (Qiu and Shu 2011).
//!
//! In units of cells, interface `i + ½` is traced back to its foot `X = i + ½ - s`. Its flux is the
//! mass between the two, plus `[(X'² - 1) f'(X) + X'' f(X)]/24`, which turns a remap of cell
//! averages into one of point values.

use crate::memory::bundle::STRAND;
use crate::memory::matrix::{Upcoming, prefetch};
use std::marker::PhantomData;

use super::feet::{Cubic, SLACK, Tracer, neighbours, upstream};
use super::method::SweepMethod;
use super::reconstruction::{Cells, Stencil, with_stencil};
use crate::memory::aligned::Aligned;
use crate::memory::lines::Lines;
use crate::simd::{Kernel, Math, Simd, Vector, unrolled};

/// One thread's scratch space for lines of up to some length.
pub struct Remapper {
    simd: Simd,
    method: SweepMethod,
    tracer: Tracer,
    padded: Aligned,
    /// For each cell, the sum of the cells from the one after its left foot's to its right foot's.
    whole_cells: Aligned,
    /// For each interface from `-½` on, the mass between its foot and the right edge of the foot's
    /// cell.
    overhangs: Aligned,
    /// What a remap fetches meanwhile: a row of each for each strand of its line.
    pub upcoming: [Upcoming; 2],
}

impl Remapper {
    pub fn new(simd: Simd, method: SweepMethod, longest: usize) -> Self {
        let line = || Aligned::zeros(longest + SLACK);
        Self {
            simd,
            method,
            tracer: Tracer::new(simd, longest),
            padded: line(),
            whole_cells: line(),
            overhangs: line(),
            upcoming: [Upcoming::NOTHING; 2],
        }
    }

    pub fn set_method(&mut self, method: SweepMethod) {
        self.method = method;
    }

    /// Advances `line` by the `speeds` at its points, where `scale` is the time step over the
    /// spacing. Only the departure from `level` moves.
    pub fn remap(&mut self, line: &mut [f64], level: f64, speeds: &[f64], scale: f64) {
        self.tracer.trace(speeds, scale);
        with_stencil!(self.method.sweep, transfer(self, line, level));
    }
}

fn transfer<S: Stencil>(remapper: &mut Remapper, line: &mut [f64], level: f64) {
    remapper
        .simd
        .run_kernel(Transfer(remapper, line, level, PhantomData::<S>));
}

struct Transfer<'a, S>(&'a mut Remapper, &'a mut [f64], f64, PhantomData<S>);

impl<S: Stencil> Kernel for Transfer<'_, S> {
    type Output = ();

    /// Each cell gets the mass between its two feet, so the cells that a characteristic passes cost
    /// nothing.
    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self(
            Remapper {
                method,
                tracer,
                padded,
                whole_cells,
                overhangs,
                upcoming,
                ..
            },
            line,
            level,
            _,
        ) = self;
        let (points, margin) = (line.len(), (S::REACH - 1).max(2));
        line.iter_mut().for_each(|value| *value -= level);
        Lines::periodic(points).pad(line, -(margin as i64), &mut padded[..points + 2 * margin]);
        let shifts = &tracer.shifts[..];
        let padded = &padded[..];
        let whole_cells = &mut whole_cells[..];
        let (overhangs, upcoming) = (&mut overhangs[..], *upcoming);
        for first in (0..points).step_by(V::LANES) {
            unrolled!(for stream in 0..2 => prefetch(upcoming[stream].0.at(first / STRAND, 0).start));
            let [behind, shift, ahead, ..] = neighbours::<V>(&shifts[first..], 3);
            let f = upstream(padded, points, first, shift.floor(), 2 * margin + 1);
            overhang::<S, V>(math, method.epsilon, f, margin, [behind, shift, ahead])
                .write_to(&mut overhangs[first + 1..]);

            let count = V::from(1.0) - (shift.floor() - behind.floor());
            let sum = count.if_above(
                1.0,
                f[margin] + f[margin - 1],
                count.if_above(0.0, f[margin], 0.0.into()),
            );
            sum.write_to(&mut whole_cells[first..]);
            if !count.is_between(0.0, 2.0) {
                sum_between_feet(
                    line,
                    shifts,
                    first..points.min(first + V::LANES),
                    whole_cells,
                );
            }
        }
        overhangs[0] = overhangs[points];
        let whole_cells = &whole_cells[..points];
        let left = &overhangs[..points];
        let right = &overhangs[1..=points];
        for i in 0..points {
            line[i] = (whole_cells[i] - (right[i] - left[i])) + level;
        }
    }
}

/// The mass between a foot and the right edge of its cell, which is `f[centre]`, and the term for
/// point values.
#[inline(always)]
fn overhang<S: Stencil, V: Vector>(
    math: Math,
    epsilon: f64,
    f: Cells<V>,
    centre: usize,
    [behind, shift, ahead]: [V; 3],
) -> V {
    let (fraction, half, mut cells) = (shift - shift.floor(), V::from(0.5), f);
    let unit = S::unit(epsilon);
    unrolled!(for cell in 0..S::CELLS => cells[cell] = f[centre + 1 - S::REACH + cell] * (1.0 / unit).into());
    let slope = S::slope(math, &S::at(fraction, epsilon / unit / unit), cells) * unit.into();
    let mass = fraction
        * math.mul_add(
            math.mul_add((-0.5).into(), fraction, half),
            slope,
            f[centre],
        );

    let near = Cubic::around(
        math,
        [
            f[centre - 2],
            f[centre - 1],
            f[centre],
            f[centre + 1],
            f[centre + 2],
        ],
    );
    let value = near.at(math, half - fraction);
    let gradient = near.gradient_at(math, half - fraction);
    // X' = 1 - spread/2, and X'' = bend.
    let (spread, bend) = (ahead - behind, (shift - behind) - (ahead - shift));
    let stretching = spread * math.mul_add(0.25.into(), spread, (-1.0).into());
    math.mul_add(
        math.mul_add(stretching, gradient, bend * value),
        (1.0 / 24.0).into(),
        mass,
    )
}

/// The whole cells of each of `cells`, one by one: for feet that are far apart, or have crossed.
#[cold]
fn sum_between_feet(line: &[f64], shifts: &[f64], cells: std::ops::Range<usize>, sums: &mut [f64]) {
    let lines = Lines::periodic(line.len());
    for cell in cells {
        let [left, right] = [0, 1].map(|side| {
            (cell + side) as i64 - shifts[cell + side].floor().clamp(-1e18, 1e18) as i64
        });
        let sum: f64 = (left.min(right)..left.max(right))
            .take(line.len())
            .map(|cell| line[lines.wrapped(cell)])
            .sum();
        sums[cell] = if left <= right { sum } else { -sum };
    }
}
