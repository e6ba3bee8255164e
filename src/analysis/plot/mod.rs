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

use std::path::PathBuf;

use super::fit::Fit;
use super::results::Results;
use crate::error::Result;
use crate::run::Reporter;
use crate::storage::Gallery;

/// Draws the snapshots of the first run, and the histories and cuts of all, into the first's
/// `plots/`.
pub fn plot(
    runs: &[Results],
    fit: Option<&Fit>,
    reporter: &mut dyn Reporter,
) -> Result<Vec<PathBuf>> {
    let mut gallery = Gallery::open(runs[0].folder.plots())?;
    let labels = labels(runs);
    let labelled: Vec<_> = labels.iter().map(String::as_str).zip(runs).collect();
    histories::draw(&labelled, fit, &mut gallery)?;
    snapshots::draw(&labelled, &mut gallery, reporter)?;
    profiles::draw(&runs[0], &mut gallery)?;
    cascade::draw(&runs[0], &mut gallery)?;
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
