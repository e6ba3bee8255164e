//! What is judged of a run, and how far two runs are apart in that.

use super::fit::Fit;
use super::results::Results;
use crate::case::{Case, FieldLaw, MeshKind};
use crate::error::{Error, Result};
use crate::grid::Block;
use crate::interpolation;
use crate::models::layout;
use crate::run::{Reporter, Simulation};
use crate::storage::{Clock, History, RunFolder};

/// A time, with the field and the density then.
type Sample = (f64, [Vec<f64>; 2]);

/// The field is looked at so many times after the start.
const SAMPLES: f64 = 10.0;

#[derive(Clone, Default)]
pub struct Judged {
    /// If not the field.
    pub column: Option<String>,
    /// The window, if it is the fitted complex frequency of a column.
    pub fit: Option<[Option<f64>; 2]>,
}

/// Its values are on rank 0 alone.
#[derive(Default)]
pub struct Trace {
    pub clocks: Vec<Clock>,
    /// At some times, the values of all components of the field, and then those of the densities.
    samples: Vec<Sample>,
    history: History,
    case: Option<Case>,
}

/// Makes a trace as a run goes.
pub struct Tracer<'a> {
    pub trace: Trace,
    pub warnings: Vec<String>,
    judged: &'a Judged,
    outer: &'a mut dyn Reporter,
    pub is_stopped: bool,
    must_stop: &'a dyn Fn() -> bool,
}

impl<'a> Tracer<'a> {
    pub fn new(
        judged: &'a Judged,
        outer: &'a mut dyn Reporter,
        must_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        Self {
            trace: Trace::default(),
            warnings: Vec::new(),
            judged,
            outer,
            is_stopped: false,
            must_stop,
        }
    }
}

/// All meshes of some kinds end to end, each times a factor.
fn values_of(simulation: &mut Simulation, kinds: &[(MeshKind, f64)]) -> Vec<f64> {
    let mut values = Vec::new();
    for &(kind, factor) in kinds {
        for mesh in simulation.meshes(kind) {
            let all = layout::gathered(&simulation.world, &mesh);
            values.extend(
                all.iter()
                    .filter(|_| simulation.world.is_root())
                    .map(|value| factor * value),
            );
        }
    }
    values
}

impl Reporter for Tracer<'_> {
    fn note(&mut self, _: &str) {}

    fn warn(&mut self, message: &str) {
        self.warnings.push(message.into());
    }

    fn progress(&mut self, _: Clock, _: f64) {}

    fn look(&mut self, simulation: &mut Simulation) -> bool {
        let (trace, time, end) = (&mut self.trace, simulation.time(), simulation.case.end);
        let tenths = |time: f64| (SAMPLES * time / end + 1e-9).floor();
        if self.judged.column.is_some() || self.judged.fit.is_some() {
            trace.history.rows.push(simulation.measure().to_vec());
        } else if trace
            .clocks
            .last()
            .is_none_or(|last| tenths(last.time) < tenths(time))
        {
            let plasma = simulation.case.plasma();
            let has_field = plasma.is_none_or(|plasma| plasma.field != FieldLaw::None);
            let mut field = Vec::from_iter(has_field.then_some((MeshKind::Field, 1.0)));
            field.extend(
                plasma
                    .and_then(|plasma| plasma.light_speed())
                    .map(|speed| (MeshKind::Magnetic, speed)),
            );
            let density = Vec::from_iter(plasma.map(|_| (MeshKind::Density, 1.0)));
            trace.samples.push((
                time,
                [field, density].map(|kinds| values_of(simulation, &kinds)),
            ));
        }
        if trace.clocks.is_empty() {
            (trace.case, trace.history.columns) = (
                Some(simulation.case.clone()),
                simulation.columns.names.clone(),
            );
        }
        trace.clocks.push(simulation.clock);
        self.outer.progress(simulation.clock, end);
        self.is_stopped |= !simulation.is_finished()
            && simulation.world.max([f64::from((self.must_stop)())]) == [1.0];
        !self.is_stopped
    }
}

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1) as f64;
    values.fold(0.0, f64::hypot) / count.sqrt()
}

fn relative(gap: f64, size: f64) -> f64 {
    if gap == 0.0 { 0.0 } else { gap / size }
}

impl Trace {
    fn space(&self) -> &Block {
        &self.case.as_ref().expect("a run").grid.space
    }

    fn results(&self) -> Results {
        Results {
            folder: RunFolder::new(""),
            history: self.history.clone(),
            case: self.case.clone(),
        }
    }

    /// Which of the two in a sample is judged.
    fn kind(&self) -> usize {
        let mut field = self.samples.iter().flat_map(|(_, [field, _])| field);
        usize::from(field.all(|&value| value == 0.0))
    }

    pub fn fit(&self, judged: &Judged) -> Result<Option<Fit>> {
        judged
            .fit
            .map(|window| Fit::new(&self.results(), judged.column.as_deref(), window))
            .transpose()
    }

    /// What is judged, in words.
    pub fn subject(&self, judged: &Judged) -> String {
        match (&judged.column, judged.fit) {
            (_, Some(_)) => "the fitted complex frequency".into(),
            (Some(column), _) => column.clone(),
            _ => ["the field", "the density"][self.kind()].into(),
        }
    }

    /// Whether what is judged stays as it began, so that it says nothing of the rest.
    pub fn is_idle(&self) -> bool {
        let mut all = self.samples.iter().map(|(_, values)| &values[self.kind()]);
        let Some(first) = all.next() else {
            return false;
        };
        let size = root_mean_square(first.iter().copied());
        all.all(|later| {
            root_mean_square(later.iter().zip(first).map(|(a, b)| a - b)) <= 1e-12 * size
        })
    }

    /// At some times, how far `other` is from this, over the largest size of this.
    pub fn distances(&self, other: &Self, judged: &Judged) -> Result<Vec<(f64, f64)>> {
        if let Some((ours, theirs)) = self.fit(judged)?.zip(other.fit(judged)?) {
            let gap =
                (ours.frequency - theirs.frequency).hypot(ours.growth_rate - theirs.growth_rate);
            return Ok(vec![(
                ours.to,
                relative(gap, ours.frequency.hypot(ours.growth_rate)),
            )]);
        }
        if let Some(column) = &judged.column {
            let [ours, theirs] = [
                self.results().column(column)?,
                other.results().column(column)?,
            ];
            if !ours.iter().any(|value| value.is_finite()) {
                return Err(Error::input(format!(
                    "{column} is never finite\nhelp: judge another column"
                )));
            }
            let size = ours
                .iter()
                .filter(|value| value.is_finite())
                .fold(0.0, |most: f64, value| most.max(value.abs()));
            let pairs = self.clocks.iter().zip(ours.iter().zip(theirs));
            return Ok(pairs
                .map(|(clock, (a, b))| {
                    (
                        clock.time,
                        if a.is_finite() {
                            relative((a - b).abs(), size)
                        } else {
                            0.0
                        },
                    )
                })
                .collect());
        }
        let kind = self.kind();
        let sizes = self
            .samples
            .iter()
            .map(|(_, values)| root_mean_square(values[kind].iter().copied()));
        let size = sizes.fold(0.0, f64::max);
        let [coarse, fine] = if other.space().points() < self.space().points() {
            [other, self]
        } else {
            [self, other]
        };
        let distance = |((time, rough), (_, exact)): (&Sample, &Sample)| {
            let rough = interpolation::refined(rough[kind].clone(), coarse.space(), fine.space());
            (
                *time,
                relative(
                    root_mean_square(rough.iter().zip(&exact[kind]).map(|(a, b)| a - b)),
                    size,
                ),
            )
        };
        Ok(coarse
            .samples
            .iter()
            .zip(&fine.samples)
            .map(distance)
            .collect())
    }
}
