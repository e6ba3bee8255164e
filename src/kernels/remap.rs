//! The conservative semi-Lagrangian sweep for `f_t + (a(x) f)_x = 0` on a periodic line, at any CFL number
//! (Qiu and Shu 2011).
//!
//! In units of cells, interface `i + ½` is traced back to its foot `X = i + ½ - s`. Its flux is the mass between
//! the two, plus `[(X'² - 1) f'(X) + X'' f(X)]/24`, which turns a remap of cell averages into one of point values.
//!
//! `s` is smooth, so long runs of interfaces have their feet the same whole number of cells away. Each run is one
//! vectorised loop over contiguous data.

use std::ops::Range;

use super::aligned::Aligned;
use super::reconstruction::{MAX_CELLS, Stencil, unrolled, with_stencil};
use super::simd::{Math, Simd};
use super::sweep::Lines;
use super::vector::MOST_LANES;
use super::{Reconstruction, integrals};

/// One thread's scratch space for lines of up to some length.
pub struct Remapper {
    simd: Simd,
    reconstruction: Reconstruction,
    /// The speeds with their ghost cells, and later the values.
    padded: Aligned,
    /// `s` and the flux of each interface, from `-½` on.
    shifts: Aligned,
    fluxes: Aligned,
}

impl Remapper {
    pub fn new(simd: Simd, reconstruction: Reconstruction, longest: usize) -> Self {
        let line = || Aligned::zeros(longest + MAX_CELLS + MOST_LANES);
        Self { simd, reconstruction, padded: line(), shifts: line(), fluxes: line() }
    }

    /// Advances `line` by the `speeds` at its points, where `scale` is the time step over the spacing.
    pub fn remap(&mut self, line: &mut [f64], speeds: &[f64], scale: f64) {
        self.trace(speeds, scale);
        with_stencil!(self.reconstruction, transfer(self, line));
    }

    /// Fills `shifts`, in sub-steps of at most one cell.
    fn trace(&mut self, speeds: &[f64], scale: f64) {
        let points = speeds.len();
        // The cap only keeps a solution that has blown up from hanging the run.
        let substeps =
            ((integrals::peak(self.simd, speeds) * scale.abs()).ceil() as usize).clamp(1, 16 * points);
        let scale = scale / substeps as f64;
        Lines::periodic(points).pad(speeds, -1, &mut self.padded[..points + 3]);
        let (padded, shifts) = (&self.padded[..], &mut self.shifts[1..=points]);
        self.simd.run(
            #[inline(always)]
            |math| {
                let a = neighbours(padded, 4, points);
                for i in 0..points {
                    shifts[i] =
                        Cubic::through(math, [a[0][i], a[1][i], a[2][i], a[3][i]], scale).travel(math);
                }
                for _ in 1..substeps {
                    let mut start = 0;
                    while start < points {
                        let run = Run::starting(start, shifts, 0.5);
                        let a = neighbours(&padded[run.foot..], 4, run.interfaces.len());
                        let shifts = &mut shifts[run.interfaces.start..][..run.interfaces.len()];
                        for i in 0..shifts.len() {
                            let speed = Cubic::through(math, [a[0][i], a[1][i], a[2][i], a[3][i]], scale);
                            shifts[i] += speed.about(math, run.whole - shifts[i]).travel(math);
                        }
                        start = run.interfaces.end;
                    }
                }
            },
        );
        (self.shifts[0], self.shifts[points + 1]) = (self.shifts[points], self.shifts[1]);
    }
}

/// `count` values from each of the first `width` on, cut to one length so that indexing them needs no checks.
#[inline(always)]
fn neighbours(values: &[f64], width: usize, count: usize) -> [&[f64]; MAX_CELLS] {
    let mut neighbours = [&values[..count]; MAX_CELLS];
    unrolled!(for cell in 1..width => neighbours[cell] = &values[cell..][..count]);
    neighbours
}

/// Interfaces whose shifts have the same whole part, and whose feet do not wrap around the line.
struct Run {
    interfaces: Range<usize>,
    whole: f64,
    /// The first interface less the whole part, on the line.
    foot: usize,
}

impl Run {
    /// The whole part of a shift is `floor(shift + rounding)`.
    #[inline(always)]
    fn starting(start: usize, shifts: &[f64], rounding: f64) -> Self {
        const CHUNK: usize = 16;
        let (points, whole) = (shifts.len(), (shifts[start] + rounding).floor());
        let foot = (start as i64 - whole.clamp(-1e18, 1e18) as i64).rem_euclid(points as i64) as usize;
        let candidates = &shifts[start..points.min(start + points - foot)];
        let belongs = |shift: f64| (shift + rounding >= whole) & (shift + rounding < whole + 1.0);
        let mut length = 0;
        for chunk in candidates.as_chunks::<CHUNK>().0 {
            if !chunk.iter().fold(true, |all, &shift| all & belongs(shift)) {
                break;
            }
            length += CHUNK;
        }
        length += candidates[length..].iter().take_while(|&&shift| belongs(shift)).count();
        Self { interfaces: start..start + length.max(1), whole, foot }
    }
}

/// Coefficients of `1, y, y², y³`.
#[derive(Clone, Copy)]
struct Cubic([f64; 4]);

impl Cubic {
    /// `scale` times the interpolant of values at `y = -3/2, -1/2, 1/2, 3/2`.
    #[inline(always)]
    fn through(math: Math, [a, b, c, d]: [f64; 4], scale: f64) -> Self {
        let (bend, twist) = ((a + d) - (b + c), math.mul_add(-3.0, c - b, d - a));
        let value = math.mul_add(-scale / 16.0, bend, 0.5 * scale * (b + c));
        Self([
            value,
            math.mul_add(-scale / 24.0, twist, scale * (c - b)),
            0.25 * scale * bend,
            scale / 6.0 * twist,
        ])
    }

    /// The Taylor polynomial at the central one of five values, by central differences.
    #[inline(always)]
    fn around(math: Math, [a, b, c, d, e]: [f64; 5]) -> Self {
        let third = math.mul_add(-2.0, d - b, e - a) * (1.0 / 12.0);
        Self([c, math.mul_add(0.5, d - b, -third), math.mul_add(0.5, b + d, -c), third])
    }

    /// The same polynomial in powers of `y - origin`.
    #[inline(always)]
    fn about(self, math: Math, origin: f64) -> Self {
        let [mut c0, mut c1, mut c2, c3] = self.0;
        c2 = math.mul_add(c3, origin, c2);
        c1 = math.mul_add(c2, origin, c1);
        c0 = math.mul_add(c1, origin, c0);
        c2 = math.mul_add(c3, origin, c2);
        c1 = math.mul_add(c2, origin, c1);
        Self([c0, c1, math.mul_add(c3, origin, c2), c3])
    }

    /// How far back a characteristic of this speed is, a unit of time before it reaches `y = 0`. This is the
    /// series that a Runge-Kutta step of order 4 matches, at a third of the work.
    #[inline(always)]
    fn travel(self, math: Math) -> f64 {
        let [a, b, c, d] = self.0;
        let stretch = math.mul_add(math.mul_add(math.mul_add(-1.0 / 24.0, b, 1.0 / 6.0), b, -0.5), b, 1.0);
        let curvature = math.mul_add(c, math.mul_add(-1.0 / 3.0, b, 1.0 / 3.0), -0.25 * a * d);
        a * math.mul_add(a, curvature, stretch)
    }
}

fn transfer<S: Stencil>(remapper: &mut Remapper, line: &mut [f64]) {
    let Remapper { simd, padded, shifts, fluxes, .. } = remapper;
    let (points, margin) = (line.len(), (S::REACH - 1).max(2));
    Lines::periodic(points).pad(line, -(margin as i64), &mut padded[..points + 2 * margin]);
    simd.run(
        #[inline(always)]
        |math| {
            let mut start = 0;
            while start < points {
                let run = Run::starting(start, &shifts[1..=points], 0.0);
                // What is written beyond the run is overwritten by the next.
                let out = &mut fluxes[1 + start..][..run.interfaces.len().next_multiple_of(MOST_LANES)];
                partial_cell_fluxes::<S>(math, &padded[run.foot..], &shifts[start..], run.whole, out);
                add_whole_cells(line, &run, &mut out[..run.interfaces.len()]);
                start = run.interfaces.end;
            }
            fluxes[0] = fluxes[points];
            let (left, right) = (&fluxes[..points], &fluxes[1..=points]);
            for i in 0..points {
                line[i] -= right[i] - left[i];
            }
        },
    );
}

/// The mass between each foot and the right edge of its cell, and the term for point values.
#[inline(always)]
fn partial_cell_fluxes<S: Stencil>(math: Math, values: &[f64], shifts: &[f64], whole: f64, out: &mut [f64]) {
    let centre = (S::REACH - 1).max(2);
    let (f, s) = (neighbours(values, 2 * centre + 1, out.len()), neighbours(shifts, 3, out.len()));
    for i in 0..out.len() {
        let fraction = s[1][i] - whole;
        let mut cells = [0.0; MAX_CELLS];
        unrolled!(for k in 0..S::CELLS => cells[k] = f[centre + 1 - S::REACH + k][i]);
        let slope = S::slope(math, &S::at(fraction), cells);
        let mass = fraction * math.mul_add(math.mul_add(-0.5, fraction, 0.5), slope, f[centre][i]);

        let near = [f[centre - 2][i], f[centre - 1][i], f[centre][i], f[centre + 1][i], f[centre + 2][i]];
        let Cubic([value, gradient, ..]) = Cubic::around(math, near).about(math, 0.5 - fraction);
        let (behind, ahead) = (s[1][i] - s[0][i], s[2][i] - s[1][i]);
        // X' = 1 - (behind + ahead)/2 and X'' = behind - ahead.
        let stretching = (behind + ahead) * math.mul_add(0.25, behind + ahead, -1.0);
        out[i] = math.mul_add(math.mul_add(stretching, gradient, (behind - ahead) * value), 1.0 / 24.0, mass);
    }
}

/// Adds the cells between the foot's and each interface, which count negatively if the foot is to the right.
#[inline(always)]
fn add_whole_cells(line: &[f64], run: &Run, out: &mut [f64]) {
    let (points, count) = (line.len(), run.whole.abs() as usize);
    let (sign, first) = if run.whole > 0.0 { (1.0, run.foot + 1) } else { (-1.0, run.interfaces.start + 1) };
    for offset in 0..count % points {
        let start = (first + offset) % points;
        let (before_wrap, after_wrap) = out.split_at_mut(out.len().min(points - start));
        for (out, cells) in [(before_wrap, &line[start..]), (after_wrap, line)] {
            for (flux, cell) in out.iter_mut().zip(cells) {
                *flux += sign * cell;
            }
        }
    }
    if count >= points {
        let laps = sign * (count / points) as f64 * line.iter().sum::<f64>();
        out.iter_mut().for_each(|flux| *flux += laps);
    }
}

#[cfg(test)]
mod tests;
