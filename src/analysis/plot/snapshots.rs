//! Pictures of the snapshots: one for each, an animation of all, and cuts through the last.

use crate::parallel::World;
use crate::run::verify;
use std::path::PathBuf;

use indexmap::IndexMap;

use super::chart::{Curve, Panel, chart};
use super::heatmap::{Animation, ColourMap, heatmap};
use super::plane::{Plane, Subject};
use crate::analysis::results::Results;
use crate::error::Result;
use crate::figures::rounded;
use crate::run::Reporter;
use crate::storage::{DataFile, Gallery, Series};

/// More stills than this get a word on how to draw fewer.
const MANY_STILLS: usize = 100;

#[derive(Default)]
pub struct Style {
    /// The pictures to draw, or none for all.
    pub only: Vec<String>,
    /// Of the colours of the snapshots.
    pub is_logarithmic: bool,
    /// The most stills of a mesh.
    pub frames: Option<usize>,
}

/// A plane of one snapshot.
struct Still {
    step: u64,
    path: PathBuf,
    subject: Subject,
}

impl Still {
    fn read(&self, offset: f64) -> Result<Plane> {
        Ok(Plane::read(&DataFile::open(&self.path)?, &self.subject)?.less(offset))
    }
}

/// The stills of each name, oldest first.
fn stills(run: &Results, reporter: &mut dyn Reporter) -> Result<IndexMap<String, Vec<Still>>> {
    let mut stills: IndexMap<_, Vec<_>> = IndexMap::new();
    for file in run.folder.list(Series::Snapshots)? {
        let path = run.folder.file(file);
        // Of a larger file a picture reads only a small part.
        const MOST_BYTES_VERIFIED: u64 = 1 << 28;
        let is_small = path
            .metadata()
            .is_ok_and(|file| file.len() <= MOST_BYTES_VERIFIED);
        let verified = if is_small {
            verify(&World::alone(), &path)
        } else {
            Ok(())
        };
        for subject in passing_over(
            verified.and_then(|()| Subject::all_in(&DataFile::open(&path)?)),
            reporter,
        )
        .unwrap_or_default()
        {
            stills.entry(subject.name.clone()).or_default().push(Still {
                step: file.step,
                path: path.clone(),
                subject,
            });
        }
    }
    Ok(stills)
}

/// One damaged snapshot must not cost the pictures of the rest.
fn passing_over<T>(read: Result<T>, reporter: &mut dyn Reporter) -> Option<T> {
    read.inspect_err(|error| reporter.warn(&format!("passing over a snapshot: {error}")))
        .ok()
}

pub fn draw(
    runs: &[(&str, &Results)],
    style: &Style,
    gallery: &mut Gallery,
    reporter: &mut dyn Reporter,
) -> Result<()> {
    let of_runs = runs
        .iter()
        .map(|run| stills(run.1, reporter))
        .collect::<Result<Vec<_>>>()?;
    let count: usize = of_runs[0]
        .iter()
        .filter(|(name, _)| gallery.wants(name))
        .map(|(_, series)| series.len())
        .sum();
    if count > MANY_STILLS && style.frames.is_none() {
        reporter.note(&format!("drawing {count} stills; --frames 20 would draw fewer, and --only names the pictures to draw"));
    }
    for (name, series) in &of_runs[0] {
        let first = series.iter().find_map(|still| still.read(0.0).ok());
        let offset = first.as_ref().map_or(0.0, Plane::large_offset);
        let neutral = first
            .and_then(|plane| plane.image.mean())
            .filter(|_| runs[0].1.legend().is_mean_neutral)
            .unwrap_or(0.0);
        if gallery.wants(name) {
            let (last, count) = (
                series.len() - 1,
                style.frames.unwrap_or(usize::MAX).min(series.len()),
            );
            // They are evenly spread, and end with the last.
            let shown: Vec<_> = (0..count)
                .rev()
                .map(|back| &series[last - back * last / (count - 1).max(1)])
                .collect();
            draw_series(
                name,
                &shown,
                (!style.is_logarithmic).then_some(Baseline { offset, neutral }),
                gallery,
                reporter,
            )?;
        }
        let last_of = |(run, stills): (&(_, _), &IndexMap<_, Vec<Still>>)| {
            Some((run.0, stills.get(name)?.last()?.read(offset).ok()?))
        };
        let planes: Vec<(&str, Plane)> = runs.iter().zip(&of_runs).filter_map(last_of).collect();
        if !planes.is_empty() && !series[0].subject.is_perturbation {
            gallery.save(
                &format!("cuts_{name}.png"),
                &chart(&[0, 1].map(|side| cut(&planes, side))).to_png(),
            )?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Baseline {
    /// Taken off all values, so that small variations on a large background show.
    offset: f64,
    /// The value that stands for nothing.
    neutral: f64,
}

/// Reads each plane twice, since all must be seen before their common colour map is known. With no
/// `baseline` it draws magnitudes, on a logarithmic scale.
fn draw_series(
    name: &str,
    series: &[&Still],
    baseline: Option<Baseline>,
    gallery: &mut Gallery,
    reporter: &mut dyn Reporter,
) -> Result<()> {
    let read = |still: &Still| match baseline {
        Some(baseline) => still.read(baseline.offset),
        None => still.read(0.0).map(|plane| Plane {
            name: format!("|{}|", plane.name),
            image: plane.image.abs(),
            ..plane
        }),
    };
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for plane in series.iter().filter_map(|still| read(still).ok()) {
        (low, high) = plane.image.fold((low, high), |(low, high), &value| {
            (low.min(value), high.max(value))
        });
    }
    let map = baseline.map_or_else(
        || ColourMap::logarithmic(low, high),
        |own| ColourMap::spanning(low, high, own.neutral - own.offset),
    );
    let mut animation = None;
    for still in series {
        let Some(picture) = passing_over(read(still), reporter)
            .map(|plane| heatmap(&plane.title(), &plane.name, &plane.axes, &plane.image, &map))
        else {
            continue;
        };
        gallery.save(&format!("{name}_{:08}.png", still.step), &picture.to_png())?;
        animation
            .get_or_insert_with(|| Animation::new(&picture, &map))
            .add(&picture);
    }
    animation.map_or(Ok(()), |animation| {
        gallery.save(&format!("{name}.gif"), &animation.finish())
    })
}

fn cut(planes: &[(&str, Plane)], side: usize) -> Panel {
    let curve = |(run, plane): &(&str, Plane)| Curve {
        label: format!(
            "{run}{}t = {}",
            if run.is_empty() { "" } else { ", " },
            plane.rounded_time()
        ),
        points: plane.cuts[side]
            .iter()
            .enumerate()
            .map(|(index, &value)| (plane.axes[side].coordinate(index), value))
            .collect(),
        is_guide: false,
    };
    let (first, fixed) = (&planes[0].1, &planes[0].1.axes[1 - side]);
    Panel {
        x_name: first.axes[side].name.into(),
        y_name: format!(
            "{} at {} = {}",
            first.name,
            fixed.name,
            rounded(fixed.middle(), 3)
        ),
        is_logarithmic: false,
        curves: planes.iter().map(curve).collect(),
    }
}
