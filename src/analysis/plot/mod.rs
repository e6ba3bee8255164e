//! Pictures of a run, drawn with no display and no system font.

mod canvas;
mod cascade;
mod chart;
mod heatmap;
mod histories;
mod plane;
mod profiles;
mod scale;
mod snapshots;
mod spectrum;

pub use snapshots::Style;

use std::path::PathBuf;

use super::fit::Fit;
use super::results::Results;
use crate::error::Error;
use crate::error::Result;
use crate::run::Reporter;
use crate::storage::Gallery;
use crate::suggest::did_you_mean;

/// Draws the snapshots of the first run, and the histories and cuts of all, into the first's
/// `plots/`.
pub fn plot(
    runs: &[Results],
    fit: Option<&Fit>,
    style: &Style,
    reporter: &mut dyn Reporter,
) -> Result<Vec<PathBuf>> {
    let mut gallery = Gallery::open(runs[0].folder.plots(), &style.only)?;
    let labels = labels(runs);
    let labelled: Vec<_> = labels.iter().map(String::as_str).zip(runs).collect();
    histories::draw(&labelled, fit, &mut gallery)?;
    snapshots::draw(&labelled, style, &mut gallery, reporter)?;
    profiles::draw(&runs[0], &mut gallery)?;
    cascade::draw(&runs[0], &mut gallery)?;
    if let Some(name) = style
        .only
        .iter()
        .find(|name| !gallery.subjects.contains(*name))
    {
        return Err(Error::input(format!(
            "--only: this run has no picture called `{name}`\nhelp: {}",
            did_you_mean(name, &gallery.subjects)
        )));
    }
    Ok(gallery.written)
}

/// The shortest ends of the folders' paths that tell them apart. A single run needs no label.
fn labels(runs: &[Results]) -> Vec<String> {
    let ends = |parts: usize| -> Vec<String> {
        let end = |run: &Results| {
            let path = run
                .folder
                .path
                .canonicalize()
                .unwrap_or(run.folder.path.clone());
            path.iter()
                .skip(path.iter().count().saturating_sub(parts))
                .collect::<PathBuf>()
                .display()
                .to_string()
        };
        runs.iter().map(end).collect()
    };
    let are_distinct = |labels: &Vec<String>| {
        (0..labels.len()).all(|index| !labels[..index].contains(&labels[index]))
    };
    (0..4)
        .map(ends)
        .find(are_distinct)
        .unwrap_or_else(|| ends(1))
}
