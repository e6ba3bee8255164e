//! Whether a formula jumps, by its conditions and by its values on some lines of a grid.

use crate::formula::{Enclosure, Formula, Interval, Switch, Variables};
use crate::grid::{Axis, Boundary};
use crate::hash::scattered;

/// The most values that are taken of a formula for one question.
pub const SAMPLES: usize = 1 << 14;
/// At a jump one cell has this much of all that five cells vary, and this much of the range of its line.
const STEEP: f64 = 0.5;
pub const NOTICEABLE: f64 = 0.02;
/// Of that range. Two pieces that meet so closely are one.
const SLIGHT: f64 = 1e-5;
/// A switch is located to this part of its axis, in at most so many bisections for all of them.
const NARROW: f64 = 1e-9;
const MOST_BISECTIONS: usize = 512;

/// Whether a condition or a rounding makes a formula jump along one of its axes.
pub fn switches(formula: &Formula, axes: &[Axis]) -> bool {
    let mut domain = Interval::of_axes(axes);
    domain[axes.len()..].fill(Interval::new(0.0, f64::INFINITY));
    let is_steady = !(axes.len()..domain.len()).any(|variable| formula.uses(variable));
    let mut switched = (0..axes.len()).filter(|&index| may_switch(formula, &domain, index));
    match (switched.next(), switched.next()) {
        (None, _) => false,
        // Every line along the axis crosses such a switch. Any other may fence in a patch that none meets.
        (Some(index), None) if is_steady => {
            seams(formula, domain, index).is_none_or(|seams| gapes(formula, axes, index, &seams))
        }
        _ => true,
    }
}

fn may_switch(formula: &Formula, domain: &[Interval], index: usize) -> bool {
    let mut enclosure = Enclosure::default();
    enclosure.set(formula, domain);
    let mut open = enclosure.open_switches(formula, index);
    open.any(|(_, switch, _)| switch == Switch::Jump)
}

/// Where a formula switches along an axis, unless that is in many places.
fn seams(
    formula: &Formula,
    mut domain: Variables<Interval>,
    index: usize,
) -> Option<Vec<Interval>> {
    let narrow = NARROW * (domain[index].high - domain[index].low);
    let (mut pending, mut found) = (vec![domain[index]], Vec::new());
    for _ in 0..MOST_BISECTIONS {
        let Some(Interval { low, high }) = pending.pop() else {
            return Some(found);
        };
        // Parts overlap, so that no switch falls between two.
        domain[index] = Interval::new(low - narrow, high + narrow);
        if !may_switch(formula, &domain, index) {
            continue;
        } else if high - low > narrow {
            let middle = 0.5 * (low + high);
            pending.extend([Interval::new(low, middle), Interval::new(middle, high)]);
        } else {
            found.push(domain[index]);
        }
    }
    None
}

/// Whether the pieces of a formula fail to meet at any of these `seams`.
fn gapes(formula: &Formula, axes: &[Axis], index: usize, seams: &[Interval]) -> bool {
    let (mut range, mut gaps) = (0.0f64, Vec::new());
    for mut line in lines(formula, axes, index) {
        range = range.max(range_and_jump(&values(&mut line, &axes[index]))[0]);
        gaps.extend(seams.iter().map(|seam| line(seam.high) - line(seam.low)));
    }
    !gaps.iter().all(|gap| gap.abs() <= SLIGHT * range)
}

/// Whether it [`switches`], or is as steep as if it did. If it `wraps`, the seam of a periodic axis counts too.
pub fn jumps(formula: &Formula, axes: &[Axis], wraps: bool) -> bool {
    let formula = &formula.without_noise();
    let is_steep = |(index, axis): (usize, &Axis)| {
        let of_line = |mut line| {
            let mut values = values(&mut line, axis);
            if wraps && axis.boundary == Boundary::Periodic {
                values.extend_from_within(..axis.points.min(6));
            }
            range_and_jump(&values)
        };
        let found: Vec<_> = lines(formula, axes, index).map(of_line).collect();
        let [range, jump] =
            [0, 1].map(|kind| found.iter().map(|line| line[kind]).fold(0.0, f64::max));
        jump > NOTICEABLE * range
    };
    switches(formula, axes) || axes.iter().enumerate().any(is_steep)
}

/// The formula on some lines along an axis, if it varies along that.
fn lines(
    formula: &Formula,
    axes: &[Axis],
    index: usize,
) -> impl Iterator<Item = impl FnMut(f64) -> f64> {
    let count = usize::from(formula.uses(index)) * (SAMPLES / axes[index].points).clamp(2, 64);
    (0..count).map(move |line| {
        let (mut place, mut stack) = (scattered_point(axes, line), Vec::new());
        move |coordinate| {
            place[index] = coordinate;
            formula.evaluate(&place, &mut stack)
        }
    })
}

fn values(line: &mut impl FnMut(f64) -> f64, axis: &Axis) -> Vec<f64> {
    (0..axis.points)
        .map(|cell| line(axis.coordinate(cell)))
        .collect()
}

/// A point of the grid. The time, and whatever a formula reads, is 1 there.
pub fn scattered_point(axes: &[Axis], number: usize) -> Variables<f64> {
    std::array::from_fn(|variable| {
        axes.get(variable).map_or(1.0, |axis| {
            axis.coordinate((scattered(number, variable) * axis.points as f64) as usize)
        })
    })
}

/// Of a line. Its largest jump may be zero.
fn range_and_jump(values: &[f64]) -> [f64; 2] {
    let (low, high) = values
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &value| {
            (low.min(value), high.max(value))
        });
    let rises: Vec<f64> = values
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .collect();
    let round_off = 1e-11 * high.abs().max(low.abs());
    let steep = rises
        .windows(5)
        .filter(|five| five[2] > round_off.max(STEEP * five.iter().sum::<f64>()));
    [high - low, steep.map(|five| five[2]).fold(0.0, f64::max)]
}
