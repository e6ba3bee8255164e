//! Whether the stages of a step see all that a term does between two switches.

use super::term::ChangingTerm;
use crate::formula::{Interval, Variables};

/// The moments of a step at which a term is looked at: Lobatto's, which keep time with no wave.
const INNER: f64 = 0.172_673_164_646_011_43;
const MOMENTS: [f64; 5] = [0.0, INNER, 0.5, 1.0 - INNER, 1.0];
/// A node hides a pulse if it reaches this far beyond its values at those moments.
const OVERREACH: f64 = 0.1;
const MOST_ENCLOSURES: usize = 1000;

/// Of a term's size: how far it may depart in a step from a constant, from a line and from a parabola.
#[derive(Clone, Copy)]
pub struct Thresholds {
    departures: [f64; 3],
    /// Of the most that the term ever is. Less is taken for nothing.
    negligible: f64,
}

impl Thresholds {
    /// A step that fails even these has missed something.
    pub const LEAST: Self = Self {
        departures: [f64::INFINITY, f64::INFINITY, 0.2],
        negligible: 1e-2,
    };

    /// For a scheme of this `order` to integrate a term to a part in a thousand or so.
    pub fn of(order: usize) -> Self {
        let up_to = |most_order, most| {
            if order <= most_order {
                most
            } else {
                f64::INFINITY
            }
        };
        Self {
            departures: [up_to(1, 3e-3), up_to(2, 1e-3), 1e-2],
            negligible: 1e-12,
        }
    }
}

/// The workspace for one term.
pub struct ResolutionCheck {
    /// Of each node, over the moments.
    seen: Vec<Interval>,
    values: [Vec<f64>; 5],
}

impl ResolutionCheck {
    pub fn new(term: &ChangingTerm) -> Self {
        Self {
            seen: vec![Interval::point(0.0); term.enclosures[0].nodes().count()],
            values: [(); 5].map(|()| vec![0.0; term.points.len()]),
        }
    }

    /// The sizes of a term at the moments of a step, in rising order.
    pub fn sample(&mut self, term: &mut ChangingTerm, [start, end]: [f64; 2]) -> [f64; 5] {
        let mut sizes = std::array::from_fn(|moment| {
            let (time, values) = (
                start + MOMENTS[moment] * (end - start),
                &mut self.values[moment],
            );
            term.table.fill_at(time.min(end), values);
            values.iter().fold(0.0, |size: f64, at| size.max(at.abs()))
        });
        sizes.sort_unstable_by(f64::total_cmp);
        sizes
    }

    /// A cusp, or the onset of a power, looks the same at every length of step. So a term that is
    /// monotone passes too if its error is small beside a `mass`, a size times a duration.
    pub fn is_resolved(
        &mut self,
        term: &mut ChangingTerm,
        times: [f64; 2],
        thresholds: Thresholds,
        mass: f64,
    ) -> bool {
        let floor = thresholds.negligible * term.largest;
        if term.enclose(0, term.domain, times).magnitude() <= floor {
            return true;
        }
        let size = self.sample(term, times)[4].max(floor);
        if self.hides_pulse(term, term.domain, times) {
            return false;
        }
        let (departures, is_monotone) = self.departures();
        let [slope, bend, curve] =
            [0, 1, 2].map(|degree| departures[degree] / thresholds.departures[degree]);
        // The points may have only the far tails of something that lies between them.
        let between = self.seen.last().map_or(0.0, |all| 0.01 * all.magnitude());
        let near = size.max(if between.is_finite() { between } else { 0.0 });
        let is_smooth = curve <= near && slope.max(bend) <= near.max(0.01 * term.largest);
        let is_slight = is_monotone && slope.max(bend).max(curve) * (times[1] - times[0]) <= mass;
        // A pulse that moves is always somewhere in the domain, and only its points can tell.
        let exceeds =
            |term: &mut ChangingTerm, place| term.enclose(0, place, times).magnitude() > 2.0 * size;
        (is_smooth || is_slight || size.is_infinite())
            && (!exceeds(term, term.domain)
                || !(0..term.points.len()).any(|point| {
                    let place = term.points[point].map(Interval::point);
                    exceeds(term, place) && self.hides_pulse(term, place, times)
                }))
    }

    /// The largest of the samples from each kind of polynomial, and whether all are monotone.
    fn departures(&self) -> ([f64; 3], bool) {
        let ([mut slope, mut bend, mut curve], mut is_monotone) = ([0.0f64; 3], true);
        for point in 0..self.values[0].len() {
            let values @ [first, early, middle, late, last] =
                self.values.each_ref().map(|values| values[point]);
            let (rise, sag) = (last - first, first + last - 2.0 * middle);
            let off =
                |value: f64, part: f64| (value - middle - part * (rise + 2.0 * part * sag)).abs();
            curve = curve.max(off(early, INNER - 0.5).max(off(late, 0.5 - INNER)));
            (bend, slope) = (bend.max(sag.abs() / 6.0), slope.max(0.5 * rise.abs()));
            is_monotone &= values.is_sorted() || values.iter().rev().is_sorted();
        }
        ([slope, bend, curve], is_monotone)
    }

    fn overreaches(
        &self,
        term: &mut ChangingTerm,
        place: Variables<Interval>,
        times: [f64; 2],
    ) -> bool {
        term.enclose(0, place, times);
        term.enclosures[0]
            .nodes()
            .zip(&self.seen)
            .any(|((bounds, is_live), seen)| {
                let margin = OVERREACH * seen.magnitude();
                is_live && (bounds.low < seen.low - margin || bounds.high > seen.high + margin)
            })
    }

    fn hides_pulse(
        &mut self,
        term: &mut ChangingTerm,
        place: Variables<Interval>,
        times @ [start, end]: [f64; 2],
    ) -> bool {
        self.seen
            .fill(Interval::new(f64::INFINITY, f64::NEG_INFINITY));
        for part in MOMENTS {
            term.enclose(0, place, [start + part * (end - start); 2]);
            for (seen, (bounds, _)) in self.seen.iter_mut().zip(term.enclosures[0].nodes()) {
                *seen = seen.join(bounds);
            }
        }
        self.finds_pulse(term, place, times, &mut 0)
    }

    /// Bounds may be too wide, so they only lead the search, and a moment must bear them out.
    fn finds_pulse(
        &self,
        term: &mut ChangingTerm,
        place: Variables<Interval>,
        times @ [start, end]: [f64; 2],
        enclosures: &mut usize,
    ) -> bool {
        let middle = 0.5 * (start + end);
        *enclosures += 2;
        *enclosures < MOST_ENCLOSURES
            && start < middle
            && middle < end
            && self.overreaches(term, place, times)
            && (self.overreaches(term, place, [middle; 2])
                || [[start, middle], [middle, end]]
                    .into_iter()
                    .any(|half| self.finds_pulse(term, place, half, enclosures)))
    }
}
