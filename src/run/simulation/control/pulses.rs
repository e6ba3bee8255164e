//! Whether the stages of a step see all that a term does between two switches.

use super::term::Term;
use crate::case::Case;
use crate::formula::Interval;
use crate::formula::Variables;

/// The moments of a step at which a term is looked at: Lobatto's, which keep time with no wave.
const INNER: f64 = 0.172_673_164_646_011_43;
const MOMENTS: [f64; 5] = [0.0, INNER, 0.5, 1.0 - INNER, 1.0];

/// A node hides a pulse if it reaches this far beyond its values at those moments.
const OVERREACH: f64 = 0.1;
const MOST_ENCLOSURES: usize = 1000;

/// What a step must achieve. Each is a part of the term's size.
#[derive(Clone, Copy)]
pub struct Standard {
    /// The departure from a parabola; 0.02 is 1.4 radians of a sine.
    curve: f64,
    /// The errors of Simpson's rule, of the midpoint rule, and of the value at one end.
    simpson: f64,
    bend: f64,
    slope: f64,
    /// Of the most that the term ever is. Less is taken for nothing.
    negligible: f64,
    /// Whether a power of time may rise from zero, where it looks the same at every step.
    forgives_onset: bool,
}

impl Standard {
    /// A step that fails even this has missed something.
    pub const LEAST: Self = Self {
        curve: 0.2,
        simpson: f64::INFINITY,
        forgives_onset: true,
        bend: f64::INFINITY,
        slope: f64::INFINITY,
        negligible: 1e-2,
    };

    /// For the scheme of a case to integrate the term to a part in a thousand or so.
    pub fn of(case: &Case) -> Self {
        let up_to = |order, most| {
            if case.numerics.order <= order {
                most
            } else {
                f64::INFINITY
            }
        };
        // A composition has far better stages for that than IDC's three.
        let simpson = if case.numerics.scheme.corrections > 0 {
            2e-4
        } else {
            3e-3
        };
        Self {
            curve: 0.02,
            simpson,
            bend: up_to(2, 1e-3),
            slope: up_to(1, 3e-3),
            negligible: 1e-12,
            forgives_onset: false,
        }
    }

    pub fn forgiving(self) -> Self {
        Self {
            forgives_onset: true,
            ..self
        }
    }
}

/// Room for the judging of one term.
pub struct Judge {
    /// Of each node, over the moments.
    seen: Vec<Interval>,
    values: [Vec<f64>; 5],
}

impl Judge {
    pub fn new(term: &Term) -> Self {
        Self {
            seen: term.enclosures[0]
                .nodes()
                .map(|_| Interval::point(0.0))
                .collect(),
            values: [(); 5].map(|()| vec![0.0; term.points.len()]),
        }
    }

    pub fn is_resolved(
        &mut self,
        term: &mut Term,
        times @ [start, end]: [f64; 2],
        standard: Standard,
    ) -> bool {
        let floor = standard.negligible * term.largest;
        if term.enclose(0, term.domain, times).magnitude() <= floor {
            return true;
        }
        for (part, values) in MOMENTS.into_iter().zip(&mut self.values) {
            term.table.fill_at(start + part * (end - start), values);
        }
        let size = self
            .values
            .iter()
            .flatten()
            .fold(floor, |size, value| size.max(value.abs()));
        if self.hides_pulse(term, term.domain, times)
            || !self.is_smooth(term, times, size, standard)
        {
            return false;
        }
        // A pulse that moves is always somewhere in the domain, and only its points can tell.
        let exceeds =
            |term: &mut Term, place| term.enclose(0, place, times).magnitude() > 2.0 * size;
        !exceeds(term, term.domain)
            || !(0..term.points.len()).any(|point| {
                let place = term.points[point].map(Interval::point);
                exceeds(term, place) && self.hides_pulse(term, place, times)
            })
    }

    fn is_smooth(
        &mut self,
        term: &mut Term,
        times: [f64; 2],
        size: f64,
        standard: Standard,
    ) -> bool {
        let ([mut simpson, mut curve, mut bend, mut slope], mut is_monotone) = ([0.0f64; 4], true);
        for point in 0..term.points.len() {
            let values @ [first, early, middle, late, last] =
                self.values.each_ref().map(|values| values[point]);
            let (rise, sag) = (last - first, first + last - 2.0 * middle);
            let off_parabola =
                |value: f64, part: f64| (value - middle - part * (rise + 2.0 * part * sag)).abs();
            simpson = simpson
                .max((49.0 / 180.0 * (early + late - 2.0 * middle) - 7.0 / 60.0 * sag).abs());
            curve = curve
                .max(off_parabola(early, INNER - 0.5))
                .max(off_parabola(late, 0.5 - INNER));
            (bend, slope) = (bend.max(sag.abs() / 6.0), slope.max(0.5 * rise.abs()));
            is_monotone &= values.is_sorted() || values.iter().rev().is_sorted();
        }
        // The points may have only the far tails of something that lies between them.
        let everywhere = self
            .seen
            .last()
            .map(|bounds| 0.01 * bounds.magnitude())
            .filter(|size| size.is_finite());
        let size = size.max(everywhere.unwrap_or(0.0));
        let for_curve = curve / standard.curve;
        let for_rules = (simpson / standard.simpson)
            .max(bend / standard.bend)
            .max(slope / standard.slope);
        let needed = if for_rules <= 0.01 * term.largest {
            for_curve
        } else {
            for_curve.max(for_rules)
        };
        // Beside a zero no step is short enough, so the size that the term goes on to have counts too.
        needed <= size
            || !size.is_finite()
            || (is_monotone && standard.forgives_onset
                || for_curve.max(simpson / standard.simpson) <= size)
                && needed <= self.lasting_size(term, times)
    }

    /// What the term keeps up over the next hundreds of such steps. A pulse, or an explosion, keeps
    /// up nothing.
    fn lasting_size(&mut self, term: &mut Term, [start, end]: [f64; 2]) -> f64 {
        let mut sizes = [167.0, 211.0, 263.0, 307.0, 359.0].map(|steps| {
            term.table
                .fill_at(start + steps * (end - start), &mut self.values[0]);
            self.values[0]
                .iter()
                .fold(0.0, |size: f64, value| size.max(value.abs()))
        });
        sizes.sort_unstable_by(f64::total_cmp);
        if sizes[4] < 1e3 * sizes[1] {
            sizes[1]
        } else {
            0.0
        }
    }

    fn overreaches(&self, term: &mut Term, place: Variables<Interval>, times: [f64; 2]) -> bool {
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
        term: &mut Term,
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
        term: &mut Term,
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
