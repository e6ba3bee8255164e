//! Sweeps and derivatives that are exact for each Fourier mode of a periodic line.
//!
//! Both add `F⁻¹(multiplier·F(line))` to the line. The multiplier of the mean is zero, which keeps
//! the mass. Each lane is a line, with a speed of its own.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::job::{BlocksJob, BundleJob, Operation, SweepJob};
use crate::fft::complex::Complex;
use crate::fft::transform::Transform;
use crate::memory::aligned::Aligned;
use crate::memory::bundle::Merge;
use crate::memory::lines::Lines;
use crate::memory::tiles::{merge_rows, read_rows};
use crate::simd::{Kernel, MOST_LANES, Math, Simd, Vector};

struct Plan {
    points: usize,
    transform: Transform,
    /// A vector for each point, and two for each mode from the mean to the Nyquist mode.
    lines: Aligned,
    multipliers: Aligned,
}

pub struct FourierSweeper {
    simd: Simd,
    plans: Vec<Plan>,
}

impl FourierSweeper {
    pub fn new(simd: Simd, lengths: impl Iterator<Item = usize>) -> Self {
        Self {
            simd,
            plans: lengths.map(Plan::new).collect(),
        }
    }

    fn plan(&mut self, lines: Lines) -> &mut Plan {
        self.plans
            .iter_mut()
            .find(|plan| plan.points == lines.points)
            .expect("a planned length")
    }

    pub fn update_blocks(&mut self, job: BlocksJob) {
        self.simd.run_kernel((self.plan(job.lines), job));
    }

    pub fn update_bundle(&mut self, job: BundleJob) {
        self.simd.run_kernel((self.plan(job.lines), job));
    }
}

impl Kernel for (&mut Plan, BlocksJob<'_, '_>) {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let (
            plan,
            SweepJob {
                out,
                source,
                lines,
                operation,
                speeds,
            },
        ) = self;
        for (first, speeds) in (0..).step_by(V::LANES).zip(speeds.chunks(V::LANES)) {
            plan.prepare::<V>(math, operation, speeds);
            for start in lines.starts(out[first].len()) {
                if lines.stride == 1 {
                    let (rows, vectors) = (
                        &mut out[first..][..speeds.len()],
                        plan.lines.vectors::<V>(lines.points),
                    );
                    match source {
                        Some(source) => read_rows(&source[first..][..speeds.len()], start, vectors),
                        None => read_rows(rows, start, vectors),
                    }
                    plan.filter::<V>(math, speeds.len());
                    merge_rows::<V>(
                        plan.lines.vectors(lines.points),
                        rows,
                        start,
                        operation.merge(),
                    );
                    continue;
                }
                let vectors = &mut plan.lines[..lines.points * V::LANES];
                for lane in 0..speeds.len() {
                    let block = source.map_or(&*out[first + lane], |source| source[first + lane]);
                    for (cell, vector) in vectors.chunks_exact_mut(V::LANES).enumerate() {
                        vector[lane] = block[start + cell * lines.stride];
                    }
                }
                plan.filter::<V>(math, speeds.len());
                let changes = &plan.lines[..lines.points * V::LANES];
                for (lane, block) in out[first..][..speeds.len()].iter_mut().enumerate() {
                    for (cell, change) in changes.chunks_exact(V::LANES).enumerate() {
                        let value = &mut block[start + cell * lines.stride];
                        *value = if operation.merge() == Merge::Add {
                            *value + change[lane]
                        } else {
                            change[lane]
                        };
                    }
                }
            }
        }
    }
}

impl Kernel for (&mut Plan, BundleJob<'_, '_>) {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let (
            plan,
            SweepJob {
                out,
                source,
                lines,
                operation,
                speeds,
            },
        ) = self;
        for (first, speeds) in (0..).step_by(V::LANES).zip(speeds.chunks(V::LANES)) {
            plan.prepare::<V>(math, operation, speeds);
            for start in out.own_lines(lines).0 {
                source.unwrap_or(out).read_lines::<V>(
                    first,
                    start,
                    lines.stride,
                    plan.lines.vectors(lines.points),
                );
                plan.filter::<V>(math, speeds.len());
                out.merge_lines::<V>(
                    first,
                    start,
                    lines.stride,
                    plan.lines.vectors(lines.points),
                    operation.merge(),
                );
            }
        }
    }
}

/// `powers[k] = first·base^k`, by doubling, so that the products neither wait for one another nor
/// pile up errors.
#[inline(always)]
fn fill_powers<V: Vector>(math: Math, powers: &mut [Complex<V>], first: f64, mut base: Complex<V>) {
    powers[0] = Complex64::from(first).into();
    let mut known = 1;
    while known < powers.len() {
        let (lower, upper) = powers.split_at_mut(known);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            *upper = lower.times(math, base);
        }
        (known, base) = (2 * known, base.times(math, base));
    }
}

impl Plan {
    fn new(points: usize) -> Self {
        let modes = points / 2 + 1;
        Self {
            points,
            transform: Transform::new(points),
            lines: Aligned::zeros(points * MOST_LANES),
            multipliers: Aligned::zeros(2 * modes * MOST_LANES),
        }
    }

    /// Sets the multipliers, for as many lanes as there are `speeds`.
    #[inline(always)]
    fn prepare<V: Vector>(&mut self, math: Math, operation: Operation, speeds: &[f64]) {
        let (normalisation, zero) = (1.0 / self.transform.gain(), V::from(0.0));
        let (speeds, points) = (V::from_first_lanes(speeds), V::from(self.points as f64));
        let multipliers = Complex::pairs(self.multipliers.vectors::<V>(2 * (self.points / 2 + 1)));
        if !operation.is_shift() {
            let fundamental = operation.factor(speeds) / points * V::from(TAU * normalisation);
            for (mode, multiplier) in (0..).zip(&mut *multipliers) {
                *multiplier = Complex {
                    re: zero,
                    im: fundamental * f64::from(mode).into(),
                };
            }
        } else {
            fill_powers(
                math,
                multipliers,
                normalisation,
                Complex::of_turns(math, speeds / points).conjugate(),
            );
            for multiplier in &mut *multipliers {
                multiplier.re = multiplier.re - normalisation.into();
            }
        }
        if self.points.is_multiple_of(2) {
            multipliers[self.points / 2].im = zero;
        }
    }

    /// Turns the first `lanes` of the lines into their changes.
    #[inline(always)]
    fn filter<V: Vector>(&mut self, math: Math, lanes: usize) {
        self.transform
            .filter::<V>(math, &mut self.lines, &mut self.multipliers, lanes);
    }
}
