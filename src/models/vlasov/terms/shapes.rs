//! How much of a source or an inflow the points of the grid hold, against its true integral.

use crate::case::{Coefficient, Plasma, Quantity, Species};
use crate::formula::{Formula, Variables};
use crate::grid::{Axis, Block};
use crate::hash::scattered;
use crate::models::Finding;

const MOST_LINES: usize = 128;
/// A shape is too narrow if its integral is that of fewer cells at its peak, or if the points miss so much.
const FEWEST_CELLS: f64 = 1.5;
const MOST_MISSED: f64 = 0.1;
/// A smaller gap is the tail beyond the edge of the grid, or the error of the quadrature.
const EXACT: f64 = 1e-8;

/// A gain, or the flux of an inflow.
struct Shape<'a> {
    given: &'a Coefficient,
    axes: Vec<Axis>,
    /// The sign of the velocities that come in.
    inwards: Option<f64>,
}

/// Of a shape along one axis, summed over the others.
#[derive(Default)]
struct Profile {
    on_grid: f64,
    exact: f64,
    peak: f64,
}

fn shapes(species: &Species) -> impl Iterator<Item = Shape<'_>> {
    let gains = species.source.iter().flat_map(|own| &own.gain);
    let gains = gains.map(|given| Shape {
        given,
        axes: species.unknown.axes(),
        inwards: None,
    });
    let inflows = species
        .inflows
        .iter()
        .zip([1.0, -1.0])
        .filter_map(|(given, sign)| {
            Some(Shape {
                given: given.as_ref()?,
                axes: species.velocity().axes.clone(),
                inwards: Some(sign),
            })
        });
    // A width that follows the plasma is not known beforehand.
    gains.chain(inflows).filter(|shape| {
        shape
            .given
            .inputs
            .iter()
            .all(|input| input.quantity != Quantity::Temperature)
    })
}

impl Shape<'_> {
    /// Along each axis, with these `inputs` less the same with the `base` ones, at a time when that is not zero.
    fn profiles(
        &self,
        inputs: &dyn Fn(usize) -> f64,
        base: Option<&dyn Fn(usize) -> f64>,
    ) -> Vec<Profile> {
        let times = [0.0].into_iter().chain((0..80).map(|step| {
            4f64.powi(if step % 2 == 0 {
                step / 2
            } else {
                -1 - step / 2
            })
        }));
        let time = self.axes.len();
        let at = |now: f64| {
            let fixed = |inputs: &dyn Fn(usize) -> f64| {
                let value = |variable: usize| {
                    Some(
                        variable
                            .checked_sub(time)?
                            .checked_sub(1)
                            .map_or(now, inputs),
                    )
                };
                self.given.formula.without_noise().with_fixed(value)
            };
            let formulas = [fixed(inputs), base.map_or(Formula::constant(0.0), fixed)];
            let all: Vec<_> = (0..time)
                .map(|axis| self.profile(&formulas, axis))
                .collect();
            all.iter().any(|one| one.exact > 0.0).then_some(all)
        };
        let count = if self.given.formula.uses(time) {
            usize::MAX
        } else {
            1
        };
        times.take(count).find_map(at).unwrap_or_default()
    }

    fn profile(&self, [whole, base]: &[Formula; 2], along: usize) -> Profile {
        let (axis, mut others, mut stack) = (
            &self.axes[along],
            Block {
                axes: self.axes.clone(),
            },
            Vec::new(),
        );
        if whole.is_zero() {
            return Profile::default();
        }
        others.axes[along].points = 1;
        let count = others.points();
        let lines: Vec<Variables<f64>> = (0..count.min(MOST_LINES))
            .map(|line| {
                let point = if count > MOST_LINES {
                    (scattered(line, 0) * count as f64) as usize
                } else {
                    line
                };
                std::array::from_fn(|index| {
                    others.axes.get(index).map_or(0.0, |own| {
                        own.coordinate(point / others.stride(index) % own.points)
                    })
                })
            })
            .collect();
        let mut peak = 0.0f64;
        let mut value = |coordinate: f64| {
            let on_line = |&(mut place): &Variables<f64>| {
                place[along] = coordinate;
                let weight = self.inwards.map_or(1.0, |sign| (sign * place[0]).max(0.0));
                weight
                    * (whole.evaluate(&place, &mut stack) - base.evaluate(&place, &mut stack)).abs()
            };
            let sum: f64 = lines
                .iter()
                .map(on_line)
                .filter(|value| value.is_finite())
                .sum();
            peak = peak.max(sum);
            sum
        };
        let on_grid = axis.spacing()
            * (0..axis.points)
                .map(|cell| value(axis.coordinate(cell)))
                .sum::<f64>();
        if axis.points == 1 || !whole.uses(along) {
            return Profile {
                on_grid,
                exact: on_grid,
                peak: 0.0,
            };
        }
        let face = |cell: usize| axis.min + cell as f64 * axis.spacing();
        let mut cell = |cell: usize| {
            let ends = [face(cell), face(cell + 1)];
            let first = lobatto(&mut value, ends);
            integral(&mut value, ends, first, 1e-12 * on_grid.max(first), 36)
        };
        let exact = (0..axis.points).map(&mut cell).sum();
        Profile {
            on_grid,
            exact,
            peak,
        }
    }
}

fn lobatto(value: &mut dyn FnMut(f64) -> f64, [start, end]: [f64; 2]) -> f64 {
    let (middle, half) = (0.5 * (start + end), 0.5 * (end - start));
    let inner = half * (3.0f64 / 7.0).sqrt();
    let sum = 9.0 * (value(start) + value(end))
        + 49.0 * (value(middle - inner) + value(middle + inner))
        + 64.0 * value(middle);
    half * sum / 90.0
}

/// Halves an interval until that no longer changes its `whole` integral.
fn integral(
    value: &mut dyn FnMut(f64) -> f64,
    [start, end]: [f64; 2],
    whole: f64,
    tolerance: f64,
    depth: u32,
) -> f64 {
    let middle = 0.5 * (start + end);
    let halves = [[start, middle], [middle, end]].map(|half| (half, lobatto(value, half)));
    let sum = halves[0].1 + halves[1].1;
    let tolerance = tolerance.max(1e-11 * sum);
    if depth == 0 || (sum - whole).abs() <= tolerance {
        return sum;
    }
    halves
        .into_iter()
        .map(|(half, whole)| integral(value, half, whole, tolerance, depth - 1))
        .sum()
}

/// The shapes of a species that its grid does not resolve.
pub fn narrow(species: &Species) -> impl Iterator<Item = Finding> {
    shapes(species).filter_map(|shape| {
        let is_narrow = |(axis, own): &(&Axis, Profile)| {
            own.exact < FEWEST_CELLS * axis.spacing() * own.peak
                || (own.on_grid - own.exact).abs() > MOST_MISSED * own.exact
        };
        let (axis, own) = shape
            .axes
            .iter()
            .zip(shape.profiles(&|_| 1.0, None))
            .find(is_narrow)?;
        Some(Finding::NarrowShape {
            key: shape.given.key.clone(),
            axis_key: species.unknown.axis_key(axis),
            share: own.on_grid / own.exact,
        })
    })
}

/// Scales each outflow that a source or an inflow reads, so that the grid gives back what the formula means.
pub fn give_back_exactly(plasma: &mut Plasma) {
    /// So large an outflow outweighs all else in a formula, in any units.
    const FLOOD: f64 = 1e60;
    for species in &mut plasma.species {
        let of_shape = |shape: Shape| {
            let inputs = &shape.given.inputs;
            let base = |place: usize| f64::from(inputs[place].is_moment());
            let factor = |own: usize| {
                let flooded = |place| if place == own { FLOOD } else { base(place) };
                let profiles = if inputs[own].is_moment() {
                    Vec::new()
                } else {
                    shape.profiles(&flooded, Some(&base))
                };
                let factor: f64 = profiles.iter().map(|one| one.exact / one.on_grid).product();
                if factor.is_normal() && (factor - 1.0).abs() > EXACT {
                    factor
                } else {
                    1.0
                }
            };
            (
                shape.given.key.clone(),
                (0..inputs.len()).map(factor).collect(),
            )
        };
        let found: Vec<(String, Vec<f64>)> = shapes(species).map(of_shape).collect();
        let gains = species.source.iter_mut().map(|own| &mut own.gain);
        for given in gains.chain(&mut species.inflows).flatten() {
            if let Some((_, factors)) = found.iter().find(|(key, _)| *key == given.key) {
                given.factors.clone_from(factors);
            }
        }
    }
}
