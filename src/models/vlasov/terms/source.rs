//! `f_t = gain - loss·f`, point by point.

use crate::case::{Case, Species};
use crate::kernels::memory::matrix::Upcoming;
use crate::kernels::relaxation::decay;
use crate::kernels::simd::Simd;
use crate::models::sampler::Driven;
use crate::parallel::{Phase, Slab, World};
use crate::stepping::Span;

pub struct Source {
    pub gain: Option<Driven>,
    pub loss: Option<Driven>,
    /// A row of whichever is absent.
    zeros: Vec<f64>,
}

/// What a rule knows at one point.
#[derive(Clone, Copy)]
pub struct Point {
    /// Of the slab that is updated, and of the other one.
    pub own: f64,
    pub other: f64,
    pub gain: f64,
    pub loss: f64,
}

impl Source {
    pub fn of(world: &World, case: &Case, species: &Species) -> Option<Self> {
        let (given, unknown) = (species.source.as_ref()?, &species.unknown);
        let (gain, loss) = (given.gain.as_ref(), given.loss.as_ref());
        Some(Self {
            gain: gain.map(|gain| Driven::separated(world, case, unknown, &gain.formula)),
            loss: loss.map(|loss| Driven::new(world, case, unknown, &loss.formula)),
            zeros: vec![0.0; species.unknown.columns.points()],
        })
    }

    pub fn rates_at(&mut self, world: &World, time: f64) -> GainAndLoss<'_> {
        let Self { gain, loss, zeros } = self;
        world.timed(Phase::StiffTerms, || GainAndLoss {
            factor: gain.as_mut().map_or(1.0, |gain| gain.factor_at(time)),
            gain: gain.as_mut().map(|gain| gain.feed(time)),
            loss: loss.as_mut().map(|loss| loss.at(time)),
            zeros,
        })
    }

    /// Calls `job` with the rates at a `time`, and each row of `slab`.
    fn each_row(
        &mut self,
        slab: &mut Slab,
        time: f64,
        job: impl Fn(GainAndLoss, usize, &mut [f64]) + Sync,
    ) {
        let world = slab.world().clone();
        let rates = self.rates_at(&world, time);
        let mut workers = world.plain_workers(slab.rows().len() * rates.zeros.len());
        world.timed(Phase::StiffTerms, || {
            slab.update_rows(&mut workers, |(), row, line| job(rates, row, line))
        });
    }

    pub fn update(
        &mut self,
        slab: &mut Slab,
        other: Option<&Slab>,
        time: f64,
        rule: impl Fn(Point) -> f64 + Sync,
    ) {
        self.each_row(slab, time, |rates, row, line| {
            rates.update(row, line, other, &rule)
        });
    }

    /// The most that it adds to a value in a `span`, or zero if that is surely `harmless`.
    pub fn influx(&mut self, span: Span, harmless: f64) -> f64 {
        let (Some(gain), h) = (&mut self.gain, span.length) else {
            return 0.0;
        };
        if h * gain.bound(span) <= harmless {
            return 0.0;
        }
        let at = |time| {
            let factor = gain.factor_at(time);
            let (gain, loss) = (gain.at(time), self.loss.as_mut().map(|loss| loss.at(time)));
            let of_row = |row| {
                gain.row(row)
                    .iter()
                    .zip(loss.map_or(&self.zeros[..], |loss| loss.row(row)))
            };
            let added = gain
                .rows()
                .flat_map(of_row)
                .map(|(gain, loss)| h * (factor * gain).abs() / (1.0 + h * loss));
            gain.world().max([added.fold(0.0, f64::max)])[0]
        };
        [0.0, 0.5, 1.0]
            .map(|part| span.at(part))
            .map(at)
            .into_iter()
            .fold(0.0, f64::max)
    }

    /// A bound on its rate for an `f` of this `scale`, as far as one is known.
    pub fn pace(&mut self, time: f64, scale: f64) -> f64 {
        let [gain, loss] = [&mut self.gain, &mut self.loss].map(|part| {
            part.as_mut()
                .map_or(0.0, |part| part.bound(Span::new(time, 0.0)))
        });
        let known = [gain / scale, loss]
            .into_iter()
            .filter(|rate| rate.is_finite());
        known.fold(0.0, f64::max)
    }

    pub fn add_rate(&mut self, rate: &mut Slab, f: &Slab, time: f64) {
        self.update(rate, Some(f), time, |at| {
            at.own + (at.gain - at.loss * at.other)
        });
    }

    pub fn relax(&mut self, f: &mut Slab, span: Span) {
        let h = span.length;
        self.update(f, None, span.at(1.0), |at| {
            (at.own + h * at.gain) / (1.0 + h * at.loss)
        });
    }

    pub fn advance(&mut self, f: &mut Slab, span: Span) {
        self.each_row(f, span.at(0.5), |rates, row, line| {
            rates.advance(row, line, span.length)
        });
    }
}

/// The gain and the loss at one time.
#[derive(Clone, Copy)]
pub struct GainAndLoss<'a> {
    /// Of the gain.
    factor: f64,
    gain: Option<&'a Slab>,
    loss: Option<&'a Slab>,
    zeros: &'a [f64],
}

impl GainAndLoss<'_> {
    /// Their rows from `row` on.
    pub fn upcoming(self, row: usize) -> impl Iterator<Item = Upcoming> {
        self.gain
            .into_iter()
            .chain(self.loss)
            .map(move |slab| slab.upcoming(row))
    }

    fn update(
        self,
        row: usize,
        line: &mut [f64],
        other: Option<&Slab>,
        rule: &impl Fn(Point) -> f64,
    ) {
        let [other, gain, loss] =
            [other, self.gain, self.loss].map(|slab| slab.map_or(self.zeros, |slab| slab.row(row)));
        let factor = self.factor;
        Simd::chosen().run(
            #[inline(always)]
            move |_| {
                for (own, ((&other, &gain), &loss)) in
                    line.iter_mut().zip(other.iter().zip(gain).zip(loss))
                {
                    *own = rule(Point {
                        own: *own,
                        other,
                        gain: factor * gain,
                        loss,
                    });
                }
            },
        );
    }

    /// Advances one row by a time `h`. It keeps `f` from falling below zero, if the gain does not.
    pub fn advance(self, row: usize, line: &mut [f64], h: f64) {
        if self.loss.is_none() {
            return self.update(row, line, None, &move |at| at.own + h * at.gain);
        }
        self.update(row, line, None, &move |at| {
            let [left, gained] = decay(h * at.loss);
            left * at.own + gained * h * at.gain
        });
    }
}
