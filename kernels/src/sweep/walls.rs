//! Sweeps and derivatives of a line between two walls.
//!
//! The line is copied between its ghost cells and enough zeros to catch all that leaves it. An
//! ordinary sweep then does the work, and what it brings to either side has crossed that wall.

use std::ops::Range;

use super::{FluxTerm, SweepMethod, Sweeper};
use crate::memory::aligned::Aligned;
use crate::memory::bundle::Merge;
use crate::memory::lines::Lines;
use crate::memory::matrix::{Strided, Upcoming};
use crate::simd::MOST_LANES;

/// The cells that a ghost is extrapolated from, and the ghosts that get so high an order.
pub const KNOWN: usize = 5;
pub const ACCURATE_GHOSTS: usize = 3;
/// The first ghost from the value at the wall and the first four cells, and any from the five
/// before it.
const FROM_WALL: [f64; KNOWN] = [128.0 / 35.0, -4.0, 2.0, -0.8, 1.0 / 7.0];
const ONWARDS: [f64; KNOWN] = [5.0, -10.0, 10.0, -5.0, 1.0];
const FOURTH_DIFFERENCE: [f64; KNOWN] = [1.0, -4.0, 6.0, -4.0, 1.0];

/// Ghosts on a polynomial through an inflow are unstable in a longer shift, in cells.
const LONGEST_SMOOTH_SHIFT: f64 = 0.6;

/// Workspace for the end of an opposite line, with its ghosts and with zeros around it.
const STUB: usize = 24usize.next_multiple_of(MOST_LANES);

/// What lies beyond a wall.
#[derive(Clone, Copy)]
pub enum Outside<'a> {
    /// The line of the opposite velocity, from the wall inwards.
    Mirror(&'a [f64]),
    /// The same where a force acts at the wall, so that the two lines meet in a kink.
    KinkedMirror(&'a [f64]),
    Nothing,
    /// The value at the wall when a sweep starts, and when it ends.
    Inflow([f64; 2]),
}

/// One thread's scratch space.
pub struct WallSweeper {
    reach: usize,
    /// Whether all ghosts lie on a polynomial. Otherwise the last accurate one is repeated.
    is_accurate: bool,
    is_positive: bool,
    /// WENO's `ε`, if ghosts must not ring at a jump.
    epsilon: Option<f64>,
    line: Aligned,
    rate: Aligned,
}

fn weighted(weights: [f64; KNOWN], values: [f64; KNOWN]) -> f64 {
    weights
        .iter()
        .zip(values)
        .map(|(weight, value)| weight * value)
        .sum()
}

/// The first cells of `line` from the wall on one `side`.
fn near(line: &[f64], side: usize) -> [f64; KNOWN] {
    std::array::from_fn(|cell| {
        line[if side == 0 {
            cell
        } else {
            line.len() - 1 - cell
        }]
    })
}

/// The square of the fourth difference, over `floor` and those of the first. It is 1 or more at a
/// jump, and of order 4 or more in smooth data.
fn roughness(cells: [f64; KNOWN], floor: f64) -> f64 {
    let slopes: f64 = cells
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).powi(2))
        .sum();
    weighted(FOURTH_DIFFERENCE, cells).powi(2) / (floor + slopes + f64::MIN_POSITIVE)
}

fn before(first: f64, rest: [f64; KNOWN]) -> [f64; KNOWN] {
    [first, rest[0], rest[1], rest[2], rest[3]]
}

/// The ghosts on the polynomial through the `near` cells and any value at the wall.
fn continued(near: [f64; KNOWN], at_wall: Option<f64>) -> [f64; KNOWN] {
    let first = at_wall.map_or(weighted(ONWARDS, near), |value| {
        weighted(FROM_WALL, before(value, near))
    });
    let mut known = before(first, near);
    std::array::from_fn(|_| {
        let ghost = known[0];
        known = before(weighted(ONWARDS, known), known);
        ghost
    })
}

/// The value at the wall between `ghosts` and `near` cells.
fn midway(ghosts: [f64; KNOWN], near: [f64; KNOWN]) -> f64 {
    let half = |cells: [f64; KNOWN]| (150.0 * cells[0] - 25.0 * cells[1] + 3.0 * cells[2]) / 256.0;
    half(ghosts) + half(near)
}

fn blend(safe: [f64; KNOWN], accurate: [f64; KNOWN], trust: f64) -> [f64; KNOWN] {
    std::array::from_fn(|cell| safe[cell] + trust * (accurate[cell] - safe[cell]))
}

/// Where the parts of a line lie in the scratch space.
struct Layout {
    inside: Range<usize>,
    /// The length with the margins, and with a stub after them.
    own: usize,
    whole: usize,
    /// The cells of the stub that lie beyond its wall.
    beyond_stub: Range<usize>,
}

impl Layout {
    /// The sums beyond each wall, and beyond that of the stub.
    fn beside(&self, whole: &[f64]) -> [f64; 3] {
        [
            0..self.inside.start,
            self.inside.end..self.own,
            self.beyond_stub.clone(),
        ]
        .map(|cells| whole[cells].iter().sum())
    }
}

/// Where a line comes in, and how much must.
#[derive(Clone, Copy)]
struct Entrance {
    side: usize,
    /// The mean value that passes the wall.
    inflow: f64,
    /// How far that overrules the stencil, which is only right for smooth data.
    weight: f64,
}

impl WallSweeper {
    /// The cells beyond its foot that a sweep or a derivative looks at.
    pub fn reach(method: SweepMethod) -> usize {
        method
            .sweep
            .reach()
            .max(method.derivative.reach())
            .expect("a finite stencil")
    }

    /// The longest line that is handed to a sweeper, for shifts of at most `points`.
    pub fn longest_line(points: usize) -> usize {
        3 * points + 32 + STUB + MOST_LANES
    }

    pub fn new(method: SweepMethod, points: usize) -> Self {
        let workspace = || Aligned::zeros(Self::longest_line(points));
        let is_limited = method.positive || method.sweep != method.sweep.linearised();
        Self {
            reach: Self::reach(method),
            is_accurate: Self::reach(method) <= ACCURATE_GHOSTS,
            is_positive: method.positive,
            epsilon: is_limited.then_some(method.epsilon),
            line: workspace(),
            rate: workspace(),
        }
    }

    /// The ghosts stay of the kind that the first method has, so that two can be compared.
    pub fn set_method(&mut self, method: SweepMethod) {
        (self.reach, self.is_positive) = (Self::reach(method), method.positive);
        self.epsilon = self.epsilon.and(Some(method.epsilon));
    }

    /// From 1 for smooth `cells` down to 0 at a jump, if ghosts must not ring.
    fn trust(&self, cells: [f64; KNOWN]) -> f64 {
        self.epsilon.map_or(1.0, |epsilon| {
            1.0 / (1.0 + (10.0 * roughness(cells, epsilon)).powi(4))
        })
    }

    /// The nearest ghosts, on the polynomial through the `near` cells and any `inflow`. At a jump
    /// they fall back to a constant.
    fn extrapolated(&self, near: [f64; KNOWN], inflow: Option<f64>) -> [f64; KNOWN] {
        let ghosts = continued(near, inflow);
        let trust = self.trust(inflow.map_or(near, |_| before(ghosts[0], near)));
        let lowest = self.lowest();
        blend([inflow.unwrap_or(near[0]); KNOWN], ghosts, trust).map(|ghost| ghost.max(lowest))
    }

    fn lowest(&self) -> f64 {
        if self.is_positive {
            0.0
        } else {
            f64::NEG_INFINITY
        }
    }

    /// The ghosts of the line that leaves through a kinked mirror, and of the one that enters with
    /// the value that the first has at the wall. At a jump each falls back to the other's cells.
    fn at_kink(&self, leaving: [f64; KNOWN], entering: [f64; KNOWN]) -> [[f64; KNOWN]; 2] {
        let trust = self.trust(leaving).min(self.trust(entering));
        let onwards = continued(leaving, None);
        let backwards = continued(entering, Some(midway(onwards, leaving)));
        [
            blend(entering, onwards, trust),
            blend(leaving, backwards, trust),
        ]
    }

    /// The first cells of the opposite line, if a kink is to be minded in a shift by `cells`.
    fn beyond_kink(&self, outside: Outside, cells: f64) -> Option<[f64; KNOWN]> {
        match outside {
            Outside::KinkedMirror(opposite)
                if self.has_smooth_inflow(cells) && !self.is_positive =>
            {
                Some(near(opposite, 0))
            }
            _ => None,
        }
    }

    /// The value at the wall on one `side`, through which `line` flows out.
    pub fn leaving_value(&self, line: &[f64], side: usize) -> f64 {
        let near = near(line, side);
        midway(self.extrapolated(near, None), near).max(self.lowest())
    }

    fn has_smooth_inflow(&self, cells: f64) -> bool {
        self.is_accurate && cells.abs() <= LONGEST_SMOOTH_SHIFT
    }

    fn entrance(&self, line: &[f64], cells: f64, outside: [Outside; 2]) -> Entrance {
        let side = usize::from(cells < 0.0);
        let (inflow, weight) = match outside[side] {
            mirror if self.beyond_kink(mirror, cells).is_some() => (0.0, 1.0),
            Outside::Mirror(_) | Outside::KinkedMirror(_) => (0.0, 0.0),
            Outside::Nothing => (0.0, 1.0),
            Outside::Inflow([now, later]) if self.has_smooth_inflow(cells) => {
                let near = near(line, side);
                let ghost = weighted(FROM_WALL, before(now, near));
                let smoothness = 1.0 / (1.0 + (1e3 * roughness(before(ghost, near), 0.0)).powi(2));
                (0.5 * (now + later), 1.0 - smoothness)
            }
            Outside::Inflow([now, later]) => (0.5 * (now + later), 1.0),
        };
        Entrance {
            side,
            inflow,
            weight,
        }
    }

    /// Lays `line` out for a shift by `cells`, whose sign tells where it comes in.
    fn surround(&mut self, line: &[f64], cells: f64, outside: [Outside; 2]) -> Layout {
        let whole = cells.abs() as usize;
        let margin = whole + 2 * self.reach + 2;
        let inside = margin..margin + line.len();
        let length = (line.len() + 2 * margin).next_multiple_of(MOST_LANES);
        self.line[..inside.start].fill(0.0);
        self.line[inside.clone()].copy_from_slice(line);
        self.line[inside.end..length].fill(0.0);
        let mut beyond_stub = 0..0;
        for (side, outside) in outside.into_iter().enumerate() {
            let enters = (cells > 0.0) == (side == 0);

            let smooth = match (outside, enters) {
                (Outside::Mirror(_), _) => None,
                (Outside::KinkedMirror(_), false) => self
                    .beyond_kink(outside, cells)
                    .map(|opposite| self.at_kink(near(line, side), opposite)[0]),
                (Outside::KinkedMirror(_), true) => {
                    self.beyond_kink(outside, cells).map(|opposite| {
                        let [theirs, ours] = self.at_kink(opposite, near(line, side));
                        beyond_stub = self.lay_stub(length, opposite, theirs, side);
                        ours
                    })
                }
                (_, false) => Some(self.extrapolated(near(line, side), None)),
                (Outside::Inflow([now, _]), true) if self.has_smooth_inflow(cells) => {
                    Some(self.extrapolated(near(line, side), Some(now)))
                }
                _ => None,
            };
            for ghost in 0..self.reach + if enters { whole } else { 0 } {
                let place = if side == 0 {
                    inside.start - 1 - ghost
                } else {
                    inside.end + ghost
                };
                self.line[place] = match (smooth, outside) {
                    (Some(ghosts), _) if self.is_accurate => ghosts[ghost],
                    (Some(ghosts), _) => ghosts[ghost.min(ACCURATE_GHOSTS - 1)],
                    (_, Outside::Mirror(opposite) | Outside::KinkedMirror(opposite)) => {
                        opposite[ghost]
                    }
                    // Each ghost is what comes in at the time that it takes to reach the wall.
                    (_, Outside::Inflow([now, later])) => {
                        now + (later - now) * ((ghost as f64 + 0.5) / cells.abs()).min(1.0)
                    }
                    (_, Outside::Nothing) => 0.0,
                };
            }
        }
        Layout {
            inside,
            own: length,
            whole: length + if beyond_stub.is_empty() { 0 } else { STUB },
            beyond_stub,
        }
    }

    /// Lays the end of the `opposite` line out from `start` on, turned to move as a line that enters
    /// on this `side`. The same sweep then tells what leaves it. Gives where that goes.
    fn lay_stub(
        &mut self,
        start: usize,
        opposite: [f64; KNOWN],
        ghosts: [f64; KNOWN],
        side: usize,
    ) -> Range<usize> {
        let (stub, middle) = (&mut self.line[start..][..STUB], STUB / 2);
        stub.fill(0.0);
        for cell in 0..KNOWN {
            (stub[middle - 1 - cell], stub[middle + cell]) = (opposite[cell], ghosts[cell]);
        }
        if side == 1 {
            stub.reverse();
        }
        let first = start + (1 - side) * middle;
        first..first + middle
    }

    /// Moves `line` by up to its length, and gives what has left it on each side, as a sum of
    /// cells.
    pub fn shift(
        &mut self,
        sweeper: &mut Sweeper,
        line: &mut [f64],
        cells: f64,
        outside: [Outside; 2],
    ) -> [f64; 2] {
        if cells == 0.0 {
            return [0.0; 2];
        }
        let entrance = self.entrance(line, cells, outside);
        let (layout, lowest) = (self.surround(line, cells, outside), self.lowest());
        let whole = &mut self.line[..layout.whole];
        let before = layout.beside(whole);
        sweeper.meanwhile_fetch([following(line)]);
        sweeper.shift(&mut [whole], Lines::periodic(layout.whole), &[cells]);
        line.copy_from_slice(&whole[layout.inside.clone()]);
        let after = layout.beside(whole);
        let left = [0, 1, 2].map(|side| after[side] - before[side]);
        entrance.enforce(line, left, cells, 1.0, lowest)
    }

    /// `rate = speed·∂line` in cells. Gives the rate at which that takes from each side.
    pub fn transport(
        &mut self,
        sweeper: &mut Sweeper,
        rate: &mut [f64],
        line: &[f64],
        speed: f64,
        outside: [Outside; 2],
    ) -> [f64; 2] {
        let entrance = self.entrance(line, 0.5f64.copysign(speed), outside);
        let layout = self.surround(line, 0.5f64.copysign(speed), outside);
        let length = layout.whole;
        let whole = &mut self.rate[..length];
        let term = FluxTerm {
            weight: 1.0,
            merge: Merge::Replace,
        };
        sweeper.meanwhile_fetch([following(line), following(rate)]);
        sweeper.transport(
            &mut [whole],
            &[&self.line[..length]],
            Lines::periodic(length),
            &[speed],
            term,
        );
        rate.copy_from_slice(&whole[layout.inside.clone()]);
        let left = layout.beside(whole).map(|sum| -sum);
        entrance.enforce(rate, left, speed, -1.0, f64::NEG_INFINITY)
    }
}

/// The next row of a slab follows this one.
fn following(line: &[f64]) -> Upcoming {
    Upcoming(Strided::for_reading(&line[line.len()..], 0))
}

impl Entrance {
    /// What has `left` through each wall. A stencil reaches both ways, so what it has moved through
    /// the entrance beyond the inflow, or what was `reflected`, goes back to the first cell. That gets it with this `sign`, and
    /// stays above `lowest`.
    fn enforce(
        self,
        line: &mut [f64],
        [left, right, reflected]: [f64; 3],
        cells: f64,
        sign: f64,
        lowest: f64,
    ) -> [f64; 2] {
        let mut left = [left, right];
        let first = &mut line[self.side * (line.len() - 1)];
        let excess = (self.weight * (left[self.side] + reflected + cells.abs() * self.inflow))
            .max(lowest - *first);
        *first += sign * excess;
        left[self.side] -= excess;
        left
    }
}
