//! Finds the moment at which a condition, a rounding or a kink of a term takes another branch.

use super::term::ChangingTerm;
use crate::formula::{Interval, Switch, Variables};

/// Of one search. Bounds that stay too wide, as where a curve touches a level, could take millions.
const MOST_ENCLOSURES: usize = 500;

struct Search<'a> {
    term: &'a mut ChangingTerm,
    place: Variables<Interval>,
    /// Whether it is for the nodes of time alone, or for the others.
    is_uniform: bool,
    least: Switch,
    enclosures: usize,
}

impl Search<'_> {
    fn may_switch(&mut self, times: [f64; 2]) -> bool {
        self.enclosures += 1;
        self.term.enclose(0, self.place, times);
        self.open_switches().next().is_some()
    }

    fn open_switches(&self) -> impl Iterator<Item = usize> {
        let all = self.term.enclosures[0].open_switches(&self.term.formula, self.term.time);
        all.filter(|&(_, switch, is_uniform)| switch >= self.least && is_uniform == self.is_uniform)
            .map(|(node, ..)| node)
    }

    /// Whether any of the open switches has other branches at the two ends.
    fn ends_differ(&mut self, times: [f64; 2]) -> bool {
        let mut earlier = 0;
        loop {
            let Some(node) = self.open_switches().nth(earlier) else {
                return false;
            };
            let [first, last] = times.map(|time| {
                self.term.enclose(1, self.place, [time; 2]);
                self.term.enclosures[1].branches(&self.term.formula, node)
            });
            if first != last {
                return true;
            }
            earlier += 1;
        }
    }

    /// The first number after `start` that is on another branch.
    fn first(&mut self, times @ [start, end]: [f64; 2]) -> Option<f64> {
        let middle = 0.5 * (start + end);
        let is_leaf = middle <= start || middle >= end;
        if !self.may_switch(times)
            || (is_leaf || self.enclosures > MOST_ENCLOSURES) && !self.ends_differ(times)
        {
            None
        } else if is_leaf {
            Some(end)
        } else {
            self.first([start, middle])
                .or_else(|| self.first([middle, end]))
        }
    }
}

impl ChangingTerm {
    fn search(
        &mut self,
        place: Variables<Interval>,
        is_uniform: bool,
        least: Switch,
    ) -> Search<'_> {
        Search {
            term: self,
            place,
            is_uniform,
            least,
            enclosures: 0,
        }
    }

    /// The first switch of time alone between two times, of the `least` kind or a sharper one.
    pub fn first_switch(&mut self, times: [f64; 2], least: Switch) -> Option<f64> {
        self.search(self.domain, true, least).first(times)
    }

    /// The first time at which a switch that moves through space passes one of the term's points.
    pub fn first_passage(&mut self, times: [f64; 2]) -> Option<f64> {
        if !self
            .search(self.domain, false, Switch::Kink)
            .may_switch(times)
        {
            return None;
        }
        (0..self.points.len()).fold(None, |first, point| {
            let place = self.points[point].map(Interval::point);
            self.search(place, false, Switch::Kink)
                .first([times[0], first.unwrap_or(times[1])])
                .or(first)
        })
    }
}
