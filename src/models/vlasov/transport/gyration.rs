//! Motion in `B_z`: `v_x' = Ω v_y + a_x` and `v_y' = -Ω v_x + a_y`, which three shears solve
//! exactly.

use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::ops::Range;

use arrayvec::ArrayVec;

use crate::case::{Plasma, Species};
use crate::kernels::memory::bundle::{Bundle, MOST_COLUMNS};
use crate::kernels::memory::lines::Lines;
use crate::kernels::simd::Simd;
use crate::kernels::sums::weighted::PerColumn;
use crate::kernels::sweep::{SweepMethod, Sweeper};
use crate::models::sampler::OnSpace;
use crate::stepping::MAX_NODES;

/// A shear pushes `f` outwards, by 8% in a turn through this angle.
const LARGEST_TURN: f64 = FRAC_PI_4;

pub struct Gyration {
    /// `Ω` at each point of space, and its largest magnitude.
    frequencies: Vec<f64>,
    peak: f64,
    lines: [Lines; 2],
    /// For each of the two axes, the speed along it of each row at `Ω = 1`, in cells.
    levers: [Vec<f64>; 2],
}

/// The speeds of the lines along one axis: for each column, a uniform part and a factor of the
/// lever.
struct Shear {
    uniform: PerColumn,
    of_lever: PerColumn,
}

/// The largest `|Ω|` of a species.
pub fn peak_frequency(plasma: &Plasma, species: &Species) -> f64 {
    plasma.magnetic.as_ref().map_or(0.0, |field| {
        (species.charge / species.mass).abs() * field.peak
    })
}

impl Gyration {
    pub fn of(plasma: &Plasma, species: &Species) -> Option<Self> {
        let field = plasma.magnetic.as_ref().filter(|_| species.charge != 0.0)?;
        let velocity = species.velocity();
        let lever = |axis: usize| {
            let scale = [1.0, -1.0][axis] / velocity.axes[axis].spacing();
            (0..velocity.points())
                .map(|row| scale * velocity.coordinates(row)[1 - axis])
                .collect()
        };
        let mut field = OnSpace::new(plasma.space(), &field.formula);
        Some(Self {
            frequencies: field
                .at(0.0)
                .iter()
                .map(|field| species.charge / species.mass * field)
                .collect(),
            peak: peak_frequency(plasma, species),
            lines: [0, 1].map(|axis| Lines::along(velocity, axis)),
            levers: [0, 1].map(lever),
        })
    }

    /// The rows from one line along `axis` to the next, as a rule.
    fn next_line(&self, axis: usize) -> usize {
        if self.lines[axis].stride > 1 {
            1
        } else {
            self.lines[axis].points
        }
    }

    /// Calls `sweep` for each line along `axis`, with its speed in each column.
    fn each_line<'a>(
        &self,
        axis: usize,
        shear: &Shear,
        out: &mut Bundle<'a>,
        mut sweep: impl FnMut(&mut Bundle<'a>, &[f64]),
    ) {
        for start in self.lines[axis].starts(out.rows()) {
            let lever = self.levers[axis][start];
            let speeds: PerColumn = std::array::from_fn(|column| {
                shear.uniform[column] + shear.of_lever[column] * lever
            });
            out.on_line(start, |line| sweep(line, &speeds[..line.columns]));
        }
    }

    /// `speeds` are `a_x` and `a_y` in cells.
    pub fn turn(
        &self,
        sweeper: &mut Sweeper,
        methods: &[SweepMethod],
        speeds: &[PerColumn; 2],
        points: &Range<usize>,
        f: &mut Bundle,
        duration: f64,
    ) {
        let pieces = ((self.peak * duration).abs().min(PI) / LARGEST_TURN)
            .ceil()
            .max(1.0);
        // For each column, tan(θ/2) and sin θ of a piece, and the same over Ω.
        let mut factors = [[0.0; MOST_COLUMNS]; 4];
        for (column, &frequency) in self.frequencies[points.clone()].iter().enumerate() {
            let whole = frequency * duration;
            let angle = (whole - TAU * (whole / TAU).round()) / pieces;
            let (tangent, sine) = ((0.5 * angle).tan(), angle.sin());
            let [short, long] = if whole.abs() < 1e-9 {
                [0.5, 1.0].map(|part| part * duration / pieces)
            } else {
                [tangent, sine].map(|part| part / frequency)
            };
            for (factors, value) in factors.iter_mut().zip([tangent, sine, short, long]) {
                factors[column] = value;
            }
        }
        let mut shear = |axis: usize, times: f64| {
            let shear = Shear {
                uniform: std::array::from_fn(|column| {
                    times * factors[2 + axis][column] * speeds[axis][column]
                }),
                of_lever: factors[axis].map(|factor| times * factor),
            };
            sweeper.set_method(methods[axis]);
            self.each_line(axis, &shear, f, |line, cells| {
                sweeper.meanwhile_fetch([line.upcoming_from(self.next_line(axis))]);
                sweeper.shift_columns(line, self.lines[axis], cells)
            });
        };
        shear(0, 1.0);
        for left in (0..pieces as usize).rev() {
            shear(1, 1.0);
            // The last shear of a piece is also the first of the next.
            shear(0, if left > 0 { 2.0 } else { 1.0 });
        }
    }

    fn frequencies_at(&self, points: &Range<usize>, weight: f64) -> PerColumn {
        let frequencies = &self.frequencies[points.clone()];
        std::array::from_fn(|column| weight * frequencies.get(column).unwrap_or(&0.0))
    }

    /// The derivative along `axis`, upwinded by the whole force, whose electric part is `speeds`.
    pub fn differentiate<'a>(
        &self,
        sweeper: &mut Sweeper,
        axis: usize,
        speeds: &PerColumn,
        points: &Range<usize>,
        f: &Bundle<'a>,
        slope: &mut Bundle<'a>,
    ) {
        let shear = Shear {
            uniform: *speeds,
            of_lever: self.frequencies_at(points, 1.0),
        };
        self.each_line(axis, &shear, slope, |line, speeds| {
            sweeper.differentiate_columns(line, f, self.lines[axis], speeds)
        });
    }

    /// Adds `Σ_l weight_l·Ω (v_y ∂_vx - v_x ∂_vy) η_l`. Each node has as many `slopes`.
    pub fn add_rates(
        &self,
        out: &mut Bundle,
        points: &Range<usize>,
        slopes: &[Bundle],
        weights: &[f64],
    ) {
        for (axis, levers) in self.levers.iter().enumerate() {
            let of_nodes = weights
                .iter()
                .zip(slopes.chunks(slopes.len() / weights.len()));
            let terms: ArrayVec<_, MAX_NODES> = of_nodes
                .map(|(&weight, slopes)| (self.frequencies_at(points, weight), &slopes[axis]))
                .collect();
            out.add_by_rows(Simd::chosen(), &terms, levers);
        }
    }
}
